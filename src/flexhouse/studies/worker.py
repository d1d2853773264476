"""Running tasks. A case that fails costs the others nothing."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import inf
from pathlib import Path

import numpy as np

from flexhouse.base.errors import InputError
from flexhouse.case import build_case
from flexhouse.control.usual import heat_key
from flexhouse.inputs.paths import controller_hashes
from flexhouse.results.glossary import INDICATORS
from flexhouse.simulation.run import Ready, made_ready, run_ready
from flexhouse.studies.store import Outcome, Series, Span, best_file, write_batch
from flexhouse.studies.tasks import CHANGED, Task, identify

_COST, _SOUND = map(list(INDICATORS).index, ("cost_eur", "meets_demand"))
_READY_STEPS = 250_000  # of the cases that wait for their runs


def run_task(task: Task, ready: Ready | None = None) -> tuple[Outcome, Series | None]:
    try:
        result = run_ready(ready or made_ready(build_case(task.overrides)))
        case = result.case
        if identify(case, result.scenario.given.hashes + controller_hashes(case.control.chosen)) != task.id:
            raise InputError(CHANGED)
    except MemoryError:
        raise  # the job's fault, not the case's: a retry gets more
    except (Exception, SystemExit) as error:
        cause = str(error)
        if not isinstance(error, InputError):
            logging.getLogger(__name__).exception("case %s", task.overrides)
            cause = f"{type(error).__name__}: {error}"
        lost = {measure_id: (np.nan, cause) for measure_id, *_ in task.measures}
        return Outcome(task.id, np.full(len(INDICATORS), np.nan), "", cause, measured=lost), None
    outcome = Outcome(task.id, np.fromiter(result.figures.values(), float), "\n".join(result.warnings), "")
    if task.measures:
        from flexhouse.studies.measuring import measure  # loads xarray

        outcome = outcome._replace(measured=measure(task.measures, result))
    if not task.series and case.habits.seed is None:  # a household's grid power is summed with its neighbours'
        return outcome, None
    axis, series = result.scenario.axis, result.series() if task.series else {"grid_kw": result.trajectory["grid_kw"]}
    outcome = outcome._replace(span=Span(axis.start, axis.step_s, axis.steps), series_names=tuple(series))
    return outcome, np.array(list(series.values()), np.float32)


def run_tasks(tasks: Iterable[Task]) -> Iterator[tuple[Outcome, Series | None]]:
    """Neighbours that share their heat side are made ready together, and then run. A run flushes the processor's
    caches, after which making a case ready takes twice as long."""
    waiting: list[tuple[Task, Ready | None]] = []
    shared, steps = None, 0
    for task in tasks:
        case = ready = None
        with suppress(Exception):  # `run_task` meets it again, and tells
            case = build_case(task.overrides)
        key = case and (case.control.kind, heat_key(case))
        if key != shared or steps > _READY_STEPS:
            while waiting:
                yield run_task(*waiting.pop(0))
            shared, steps = key, 0
        with suppress(Exception):
            ready = made_ready(case) if case else None
        waiting.append((task, ready))
        steps += ready.scenario.steps if ready else 0
    while waiting:
        yield run_task(*waiting.pop(0))


def run_batch(path: Path, tasks: Sequence[Task]) -> None:
    """Its cheapest contender runs again for its series, which takes less here than in a process that gathers."""

    def results() -> Iterator[tuple[Outcome, Series | None]]:
        best, least_eur = None, inf
        for task, (outcome, series) in zip(tasks, run_tasks(tasks), strict=True):
            if task.contends and outcome.figures[_COST] < least_eur and outcome.figures[_SOUND] == 1:
                best, least_eur = task, outcome.figures[_COST]
            yield outcome, series
        if best and not best.series and not (again := run_task(Task(best.id, best.overrides, True)))[0].error:
            write_batch(best_file(path.parent, best.id), [again])

    write_batch(path, results())

"""What a run of the workflow has to do: the simulations that the store lacks, in batches.

Making a plan writes nothing. `Plan.save` hands it to the jobs, which never read the config themselves. Each file that
it writes is named by its content, so one run cannot change the plan of another.
"""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import chain
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from flexhouse.base import user_code
from flexhouse.base.atomic import write_text
from flexhouse.base.errors import InputError, within
from flexhouse.base.hashes import digest, source_hash, with_imports
from flexhouse.case import flatten, layered
from flexhouse.studies import compiling, estimate
from flexhouse.studies.config import Config, Study
from flexhouse.studies.grid import Grid
from flexhouse.studies.search.checks import searches_of
from flexhouse.studies.store import finished, read_outcomes
from flexhouse.studies.tasks import Entry, Needs, Task, needs_of

NOTICES = ".notices"  # in a study's folder: the warnings that a run ends with

_CLUSTER_BATCH_S = 600.0
_LOCAL_BATCH_S = 4.0, 30.0  # long enough to be worth a job's start, and short enough to lose little
_SLOW_S = 1.0  # from here on, keeping a case's time series is cheaper than simulating it again for them
_SPARE_SERIES_MB = 1000.0  # for each study and run
_MEASURE_S = 0.01  # for a run's dataset, and one of the user's indicators
_TRIALS_A_KEY = 35  # about what a search takes
_TRIAL_S = 0.01  # to check a trial's case, and to keep its result


class Work(NamedTuple):
    task: Task
    steps: int
    seconds: float
    megabytes: float
    kernels: tuple[str, ...]


@dataclass
class Batch:
    cases: int
    seconds: float
    megabytes: float
    kernels: list[str]  # the jobs that have to compile them first
    is_search: bool = False  # whose number of cases is then a guess


@dataclass
class PlannedStudy:
    name: str
    megabytes: float
    seconds: float = 0.0  # of the simulation that gathering may have to repeat
    cases: int = 0
    identity: str = ""  # changes whenever the study's datasets would
    digest: str = ""  # names its order
    batches: list[str] = field(default_factory=list)
    figure_code: list[str] = field(default_factory=list)  # the fingerprints of the user's figures
    searches: int = 0


@dataclass
class Plan:
    results_dir: str
    studies: dict[str, PlannedStudy] = field(default_factory=dict)  # by folder
    batches: dict[str, Batch] = field(default_factory=dict)  # those still to run
    orders: dict[str, Any] = field(default_factory=dict)  # what each job is told, by file name
    id: str = ""

    def save(self) -> Path:
        store = store_of(self.results_dir)
        for name, order in self.orders.items():
            write_text(store / name, json.dumps(order))
        studies, batches = ({k: asdict(v) for k, v in part.items()} for part in (self.studies, self.batches))
        write_text(file := store / f"plan-{self.id}.json", json.dumps([self.results_dir, self.id, studies, batches]))
        return file

    @classmethod
    def saved(cls, file: Path) -> "Plan":
        """The plan of the run under way, for a job on a cluster node."""
        try:
            results_dir, plan_id, studies, batches = json.loads(file.read_text())
        except OSError as error:
            raise InputError(f"This job's plan, {file}, cannot be read: {error.strerror}. Run again.") from None
        planned = {folder: PlannedStudy(**study) for folder, study in studies.items()}
        return cls(results_dir, planned, {name: Batch(**batch) for name, batch in batches.items()}, id=plan_id)


def store_of(results_dir: str) -> Path:
    return Path(results_dir, ".store")


def folder_for(name: str) -> str:
    """A study's name if that is safe as a folder, and otherwise its safe characters with a hash."""
    if re.fullmatch(r"\w[\w-]{0,59}", name) and name not in ("logs", "validation"):
        return name
    return f"{re.sub(r'[^0-9A-Za-z]+', '_', name).strip('_')[:40] or 'study'}-{digest(name)[:6]}"


def identity_of(name: str, grid: Grid, needs: Needs) -> str:
    searching = with_imports("studies/search/job.py") if grid.study.search else ()  # this names a search's batch too
    code = source_hash("__init__.py", *with_imports("studies/gather.py"), *searching)  # the first has the version
    return digest(name, grid.study.model_dump(), list(needs.tasks), needs.measure_ids, code)


def usable_cores(cores: int) -> int:
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, present))


def _split(works: list[Work], batch_s: float) -> Iterator[list[Work]]:
    """A batch for each work that would fill one, and for the rest consecutive batches of about equal time."""
    yield from ([work] for work in works if work.seconds >= batch_s)
    works = [work for work in works if work.seconds < batch_s]
    total_s = sum(work.seconds for work in works)
    each_s, spent_s, start = total_s / max(1, ceil(total_s / batch_s)), 0.0, 0
    for i, work in enumerate(works, 1):
        spent_s += work.seconds
        if spent_s >= each_s or i == len(works):
            yield works[start:i]
            spent_s, start = 0.0, i


def _works(grid: Grid, entries: Iterable[Entry], estimator: estimate.Estimator) -> Iterator[Work]:
    household = None
    alike: dict[Any, Any] = {}
    for task, case, number in entries:
        steps = estimator.steps(grid, case, number)
        seconds = estimate.seconds(case, steps, case.control.kind, task.series) + _MEASURE_S * len(task.measures)
        seconds += estimate.HOUSEHOLD_S * (case.habits.seed not in (None, household))
        household = case.habits.seed
        demands = seconds, estimate.megabytes(case, steps), compiling.needed_by(case)
        yield Work(task, steps, *alike.setdefault(demands, demands))


def _lacking(needs: Needs, done: Mapping[str, tuple[str, bool]]) -> Iterator[Entry]:
    """The tasks that have to run, each for no more than the store lacks."""
    tasks = needs.tasks
    unsure = (i for i in tasks if i not in done or i in tasks.with_series or i in tasks.measures)
    for task, case, number in tasks.in_running_order(unsure):
        if task.id in done or task.measures:
            series = task.series and not done.get(task.id, ("", False))[1]
            task = task._replace(series=series, measures=tuple(m for m in task.measures if m.id not in done))
        if task.id not in done or task.series or task.measures:
            yield task, case, number


def _figure_code(study: Study) -> Iterator[str]:
    for name, figure in study.figures.items():
        with within(f"figures.{name}"):
            user_code.check(figure.function)
            yield user_code.fingerprint(figure.function)


def _sparing_slow_series(works: list[Work], candidates: set[str]) -> list[Work]:
    """Any candidate may turn out best. The slowest keep their series, so that they need not run again for them."""
    kept, room_mb = set(), _SPARE_SERIES_MB
    for work in sorted(
        (w for w in works if w.seconds >= _SLOW_S and w.task.id in candidates), key=lambda w: -w.seconds
    ):
        if (size_mb := estimate.series_megabytes(work.steps)) <= room_mb:
            room_mb -= size_mb
            kept.add(work.task.id)
    return [work._replace(task=work.task._replace(series=True)) if work.task.id in kept else work for work in works]


def _has_one_series(grid: Grid) -> bool:
    """Whether at most the best case has its time series kept."""
    return grid.study.timeseries in ("best", "none") and len(grid.scenario_weights) == 1


def _entered(work: Work, contending: set[str]) -> Task:
    task = work.task
    return Task(*task[:-1], True) if task.id in contending and work.seconds < _SLOW_S else task


def _local_batch_s(total_s: float, cores: int) -> float:
    """All cores get as many batches, so that none waits for the last."""
    shortest_s, longest_s = _LOCAL_BATCH_S
    rounds = max(2, ceil(total_s / cores / longest_s))
    return max(total_s / (rounds * cores - 0.5), shortest_s)


def _grid(config: Config, name: str) -> Grid:
    study = config.studies[name]
    keys = study.model_dump(exclude={"house"} - study.model_fields_set)  # its default depends on the data
    return Grid(study.model_validate({**keys, "set": layered(flatten(config.set), flatten(study.set))}))


def outline(config: Config) -> Plan:
    """A plan that knows only its studies' folders and sizes. It is quick, and enough to declare the rules."""
    plan = Plan(config.results_dir)
    for name in config.studies:
        with within(f"study '{name}'"):
            if (folder := folder_for(name)).lower() in map(str.lower, plan.studies):
                raise InputError("another study's name differs only in letter case; rename one.")
            plan.studies[folder] = PlannedStudy(name, 1000 + 0.01 * _grid(config, name).size)
    return plan


def _is_sound(batch: Path) -> bool:
    with suppress(InputError):
        return not any(o.error or any(error for _, error in o.measured.values()) for o in read_outcomes(batch))
    return False


def _plan_searches(
    plan: Plan, study: PlannedStudy, grid: Grid, needs: Needs, estimator: estimate.Estimator, uncompiled: set[str]
) -> list[str]:
    """A batch for each combination, named by the study and its first trials, from which all further ones follow."""
    search, store, batches = grid.study.search, store_of(plan.results_dir), [""] * grid.combinations
    assert search
    trials = min(search.max_trials, _TRIALS_A_KEY * len(search.keys))
    for combination, first, priced in searches_of(grid, needs):
        batch = digest(study.identity, combination)
        while (file := store / f"{batch}.zip").exists() and not _is_sound(file):
            batch = digest(batch)
        batches[combination] = batch
        ids = dict.fromkeys(i for ids in (needs.ids, needs.optimum_ids) for n in first if (i := ids[n]))
        works = list(_works(grid, (needs.tasks[i] for i in ids), estimator))
        cases = trials * len(grid.scenario_weights)
        seconds = cases * (sum(work.seconds for work in works) / len(first) + _TRIAL_S)
        megabytes = max(work.megabytes for work in works)
        # Gathering runs cases again for their series: those that are named, or the best.
        study.seconds = study.seconds + seconds if grid.with_series.any() else max(study.seconds, seconds / trials)
        study.megabytes = max(study.megabytes, 1000 + megabytes)
        study.searches += 1
        if not file.exists():
            label = f"{study.name}, {grid.combination_label(combination)}" if grid.combinations > 1 else study.name
            order = {"study": grid.study.model_dump(), "first": first[0], "priced": priced, "label": label}
            kernels = uncompiled & {kind for work in works for kind in work.kernels}
            plan.orders[f"{batch}.json"] = order
            plan.batches[batch] = Batch(cases, estimate.START_S + seconds, megabytes, sorted(kernels), True)
    return batches


def _order(plan: Plan, study: PlannedStudy, grid: Grid, **more: Any) -> None:
    """What gathering and drawing are told."""
    order: dict[str, Any] = {"name": study.name, "study": grid.study.model_dump(), "batches": study.batches}
    order |= {"figure_code": study.figure_code, "one_series": _has_one_series(grid), **more}
    study.digest = digest(order)
    plan.orders[f"study-{study.digest}.json"] = order


def make_plan(config: Config, cores: int, on_cluster: bool) -> Plan:
    """Validate every case and its input files, and batch what is not in the store yet."""
    plan, store, estimator = outline(config), store_of(config.results_dir), estimate.Estimator()
    done = finished(store)
    uncompiled = compiling.lacking(store)
    for study in plan.studies.values():
        with within(f"study '{study.name}'"):
            grid = _grid(config, study.name)
            needs = needs_of(grid, estimator)
            study.figure_code, lacking = list(_figure_code(grid.study)), _lacking(needs, done)
            if grid.study.search:
                study.identity = identity_of(study.name, grid, needs)
                searches = _plan_searches(plan, study, grid, needs, estimator, uncompiled)
                study.batches = sorted(filter(None, searches))
                _order(plan, study, grid, searches=searches)
                continue
            candidates = set(filter(None, needs.ids)) if grid.study.timeseries == "best" else set()
            candidates -= {task_id for task_id, (_, has_series) in done.items() if has_series}
            works = _sparing_slow_series(list(_works(grid, lacking, estimator)), candidates)
            local_s = _local_batch_s(sum(work.seconds for work in works), usable_cores(cores))
            contending = candidates if _has_one_series(grid) and not needs.priced else set()
            for part in _split(works, config.batch_seconds or (_CLUSTER_BATCH_S if on_cluster else local_s)):
                tasks = [_entered(work, contending) for work in part]
                batch = digest([(task.id, task.series, *(m.id for m in task.measures)) for task in tasks])
                while (store / f"{batch}.zip").exists():  # damaged, or its cases failed: try them again
                    batch = digest(batch)
                plan.orders[f"{batch}.json"] = tasks
                plan.batches[batch] = Batch(
                    cases=len(tasks),
                    seconds=estimate.START_S + sum(work.seconds for work in part),
                    megabytes=max(work.megabytes for work in part),
                    kernels=sorted(uncompiled & {kind for work in part for kind in work.kernels}),
                )
                kept = (batch, False), (batch, True)
                done |= {task.id: kept[task.series] for task in tasks if task.series or task.id not in done}
                done |= {measure.id: kept[False] for task in tasks for measure in task.measures}
            if on_cluster:  # only there do resources bind, and finding them reads the input files
                again = _works(grid, (needs.tasks[i] for i in candidates if not done[i][1]), estimator)
                demands = {(work.seconds, work.megabytes) for work in again} | {(0.0, 0.0)}
                study.seconds = max(seconds for seconds, _ in demands)
                study.megabytes += max(megabytes for _, megabytes in demands)

        study.cases, study.identity = sum(map(bool, needs.ids)), identity_of(study.name, grid, needs)
        study.batches = sorted({done[i][0] for i in chain(needs.tasks, *needs.measure_ids.values()) if i})
        _order(plan, study, grid)
    jobs = compiling.jobs({kind for each in plan.batches.values() for kind in each.kernels})
    for each in plan.batches.values():
        each.kernels = sorted({jobs[kind] for kind in each.kernels})
    plan.id = digest(plan.results_dir, list(plan.orders), sorted(uncompiled), on_cluster)
    return plan

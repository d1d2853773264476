"""From the store to a study's files."""

import json
from itertools import chain
from pathlib import Path

from flexhouse.base.atomic import write_text
from flexhouse.base.errors import InputError
from flexhouse.results.datasets import write_netcdf
from flexhouse.studies.config import Study
from flexhouse.studies.estimate import Estimator
from flexhouse.studies.expected import best_cases, scenario_dims
from flexhouse.studies.grid import Grid
from flexhouse.studies.optimum import beaten_in
from flexhouse.studies.outcomes import Outcomes
from flexhouse.studies.plan import NOTICES, identity_of
from flexhouse.studies.search.found import search_warnings_in
from flexhouse.studies.store import (
    Measured,
    Outcome,
    best_file,
    read_outcomes,
    read_series,
    read_tried,
    series_reader,
    write_batch,
)
from flexhouse.studies.summary import failures, summarize
from flexhouse.studies.table import choice_table, write_csv
from flexhouse.studies.tasks import CHANGED, Task, needs_of
from flexhouse.studies.timeseries import gather_series, write_series
from flexhouse.studies.totals import with_totals


def _with_series(task: Task, store: Path) -> tuple[Outcome, Path]:
    """Which case is best is known only now. Unless its batch foresaw that, it runs once more for its series."""
    path = best_file(store, task.id)
    try:
        return read_outcomes(path)[0], path
    except InputError:
        from flexhouse.studies.worker import run_task  # loads numba

        outcome, series = run_task(task._replace(series=True, measures=()))
        if outcome.error:
            raise InputError(outcome.error) from None
        write_batch(path, [(outcome, series)])
        return outcome, path


def gather_study(order_file: Path, folder: Path) -> str | None:
    """Write the study's files. Return its identity, or None if a case failed, since a later run may mend that."""
    order, store = json.loads(order_file.read_text()), order_file.parent
    grid = Grid(Study.model_validate(order["study"]))
    if grid.study.search:
        grid = grid.having_tried([read_tried(store / f"{batch}.zip") if batch else [] for batch in order["searches"]])
    needs = needs_of(grid, Estimator())
    outcomes = Outcomes(needs)
    files: dict[str, Path] = {}  # of those with series
    measured: Measured = {}
    for path in (store / f"{batch}.zip" for batch in order["batches"]):
        for outcome in read_outcomes(path):
            if outcome.measured:
                measured |= {i: new for i, new in outcome.measured.items() if i not in measured or measured[i][1]}
            is_needed = outcome.id in needs.tasks.places
            if is_needed and (outcome.id not in outcomes or outcome.has_series or outcomes[outcome.id].error):
                outcomes.put(outcome)
                if outcome.span:
                    files[outcome.id] = path
    if len(outcomes) < len(needs.tasks) or any(i and i not in measured for i in chain(*needs.measure_ids.values())):
        raise InputError(CHANGED)

    summary = summarize(order["name"], grid, needs, outcomes, measured)
    summary, of_totals = with_totals(summary, grid, needs, outcomes, series_reader(files))
    numbers = [number for number in grid.with_series.nonzero()[0].tolist() if needs.ids[number]]
    if grid.study.timeseries == "best":
        numbers = sorted(best_cases(summary))
    chosen = {number: outcomes[needs.ids[number]] for number in numbers if not outcomes[needs.ids[number]].error}
    for number, outcome in chosen.items():
        if not outcome.has_series:
            chosen[number], files[outcome.id] = _with_series(needs.tasks[outcome.id][0], store)
    write_series(gather_series(summary, chosen, lambda i: read_series(files[i], i)), folder / "timeseries.nc")
    write_netcdf(summary, folder / "summary.nc")
    write_csv(summary, folder / "summary.csv")
    if scenario_dims(summary):
        write_csv(summary, folder / "choices.csv", choice_table)
    else:
        (folder / "choices.csv").unlink(missing_ok=True)
    notices = needs.warnings + of_totals
    notices += beaten_in(summary.attrs["warnings"]) + search_warnings_in(summary.attrs["warnings"])
    write_text(folder / NOTICES, "".join(f"{order['name']}: {line}\n" for line in notices))
    failed = failures(grid, needs, outcomes, measured)
    write_text(folder / ".failures", "".join(f"{order['name']}: {line}\n" for line in failed))
    if grid.study.search:  # which is known by its first trials, before it has run
        grid = Grid(Study.model_validate(order["study"]))
        needs = needs_of(grid, Estimator())
    return None if failed else identity_of(order["name"], grid, needs)

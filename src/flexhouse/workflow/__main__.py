"""The workflow's jobs: `python -m flexhouse.workflow JOB ARGUMENTS`. Each imports only what it needs."""

import gc
import io
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from flexhouse.base.errors import InputError
from flexhouse.base.process import collect_seldom, load_kernels_directly
from flexhouse.workflow import products


def _run_a_day(kind: str) -> None:
    from flexhouse.case import build_case
    from flexhouse.case.controls import CONTROLLERS
    from flexhouse.control import controller
    from flexhouse.plant.scenario import prepare
    from flexhouse.simulation.run import run_case

    day = {"time.end": "2013-01-02", "battery.capacity_kwh": 5, "appliances.shift": True}
    if kind == "reference":
        for heating in ("demand", "building"):
            run_case(build_case(day | {"control.kind": "price_rules", "space_heating.kind": heating}))
        run_case(build_case(day | {"control.kind": "self_consumption", "appliances.shift": False}))
    elif kind == "modern":
        run_case(build_case(day | {"control.kind": "price_rules", "house": "air_source", "ev.capacity_kwh": 60}))
    elif CONTROLLERS[kind].NEEDS:  # what it needs is the user's, who steps the house from outside
        from flexhouse.control.stepping import Stepper

        Stepper(prepare(build_case(day)))
    else:
        controller(kind)(prepare(build_case(day | {"control.kind": kind})))


def compile_kernels(kinds: str, store: str = "") -> None:
    """Fill the kernel cache."""
    from flexhouse.base.atomic import write_text
    from flexhouse.studies import compiling

    for kind in kinds.split(compiling.AND):
        _run_a_day(kind)
        for note in compiling.notes(Path(store), kind) if store else []:
            with suppress(InputError):  # a cache may be read-only
                write_text(note, "")


def simulate(output: str) -> None:
    from flexhouse.studies.tasks import Task
    from flexhouse.studies.worker import run_batch

    load_kernels_directly()
    tasks = json.loads(Path(output).with_suffix(".json").read_text())
    if isinstance(tasks, dict):
        from flexhouse.studies.search.job import run_search

        return run_search(tasks, Path(output))
    run_batch(Path(output), [Task(*task) for task in tasks])


def gather(order: str, folder: str) -> None:
    if json.loads(Path(order).read_text()).get("one_series"):
        _without_dask()
    from flexhouse.studies.gather import gather_study

    products.datasets(Path(folder), gather_study(Path(order), Path(folder))).stamp()


def _without_dask() -> None:
    """Xarray imports it if it can, only to find that no array is dask's."""
    if "xarray" not in sys.modules:  # else it has seen dask, and counts on it
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]


def _chapter(folder: Path) -> dict[str, Any]:
    """It is kept, so that the report need not load the datasets again, nor their libraries."""
    from flexhouse.base.atomic import write_text
    from flexhouse.report import rendered_chapter

    product = products.chapter(folder)
    if product.is_current():
        return dict(json.loads(product.outputs[0].read_text()))
    chapter = rendered_chapter(folder)
    write_text(product.outputs[0], json.dumps(chapter))
    product.stamp()
    return chapter


def draw(folder: str, order: str = "", workers: str = "1") -> None:
    """The user's code is taken from the order, which this run has written from its config."""
    told = json.loads(Path(order).read_text()) if order else {"figure_code": []}
    if not told["figure_code"]:
        _without_dask()
    from flexhouse.base.atomic import write_text
    from flexhouse.figures import draw_study
    from flexhouse.studies.config import Study

    failed = draw_study(Path(folder), Study.model_validate(told["study"]).figures if order else None, int(workers))
    write_text(Path(folder, "figures", ".failures"), text := "".join(f"{line}\n" for line in failed))
    sys.stderr.write(text)
    product = products.figures(Path(folder), told["figure_code"])
    product._replace(recipe=None if failed else product.recipe).stamp()
    gc.collect()  # a large study is not held twice
    products.chapter(Path(folder)).stamp_file.unlink(missing_ok=True)  # no stamp tells why a figure failed
    with suppress(Exception):  # the report's job tries again and fails, which loses no figure
        _chapter(Path(folder))


def report(page: str, *summaries: str) -> None:
    _without_dask()
    from flexhouse.report import write_page

    folders = [Path(file).parent for file in summaries]
    write_page([_chapter(folder) for folder in folders], Path(page))
    products.report(Path(page), folders).stamp()


def validate(page: str, *summaries: str) -> None:
    from flexhouse.validation import write_validation

    write_validation([Path(file) for file in summaries], Path(page))
    products.validation(Path(page), [Path(file).parent for file in summaries]).stamp()


def check(*failure_files: str) -> None:
    files = [file for own in map(Path, failure_files) for file in (own, own.parent / "figures" / own.name)]
    lines = [line for file in files if file.exists() for line in file.read_text(encoding="utf-8").splitlines()]
    if lines:
        more = [f"... and {len(lines) - 20} more."] if len(lines) > 20 else []
        kept = "The other results are written; summary.csv has the cause for each failed case in its column `error`."
        raise InputError("\n".join([f"{len(lines)} failed.", *lines[:20], *more, kept]))


def main(job: str, *arguments: str) -> None:
    for pool in ("OMP", "OPENBLAS", "MKL", "NUMBA"):  # Snakemake runs a job on each core already
        os.environ[f"{pool}_NUM_THREADS"] = "1"
    os.environ["MPLBACKEND"] = "Agg"  # users' figures open no window
    if isinstance(sys.stdout, io.TextIOWrapper):  # what users print reaches the log even if the job is killed
        sys.stdout.reconfigure(line_buffering=True)
    collect_seldom()
    jobs = {job.__name__: job for job in (compile_kernels, simulate, gather, draw, report, validate, check)}
    try:
        jobs[job](*arguments)
    except InputError as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])

"""One run of the workflow. All that reaches into Snakemake's own objects is here.

Snakemake has no hook that fires in a module, or once the executor is known but the jobs are not. So a `Run` wraps two
of the workflow's methods.
"""

import atexit
import gc
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from snakemake import benchmark
from snakemake.logging import logger

from flexhouse.base.atomic import replacing
from flexhouse.base.errors import InputError, within
from flexhouse.base.hashes import digest
from flexhouse.studies.plan import NOTICES, make_plan, outline, store_of, usable_cores
from flexhouse.workflow import console, products
from flexhouse.workflow.claims import claiming
from flexhouse.workflow.settings import Settings

# A resource of the rules. `--cores 16` on a machine with 2 would start 16 jobs, each slower and all in memory at once.
CORES = "flexhouse_cores"
_SAMPLE_S = 2.0  # between two readings of a job's memory for its benchmark file: each takes Snakemake some 20 ms


@contextmanager
def stopping_plainly() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")


def plan_variable(workflow: Any) -> str:
    """The environment variable that names a job's plan. Each module has its own."""
    return "FLEXHOUSE_PLAN" + (workflow.modifier.namespace or "").encode().hex()


def _cancel_reminders() -> None:
    """The scheduler leaves timers behind, for which Python would wait a second before it exits."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer) and "JobScheduler." in getattr(thread.function, "__qualname__", ""):
            thread.cancel()


class Run:
    def __init__(self, workflow: Any, settings: Settings) -> None:
        self._workflow, self._settings = workflow, settings
        self._variable, self._is_main = plan_variable(workflow), workflow.modifier.is_main_snakefile()
        with within(settings.name):
            self.plan = outline(settings.config)
        self._results = Path(self.plan.results_dir)
        self._page, self._validation = self._results / "report.html", self._results / "validation.md"
        self._folders = [self._results / folder for folder in self.plan.studies]
        self._until_the_end = ExitStack()
        self._wanted: set[Path] = set()
        benchmark.BENCHMARK_INTERVAL_SHORT = _SAMPLE_S
        atexit.register(gc.freeze)  # spares a last scan of all objects
        workflow._build_dag = partial(self._build_dag, workflow._build_dag)
        workflow.execute = partial(self._execute, workflow.execute)

    @property
    def _headlines(self) -> list[Path]:
        """The results that a user looks at, the most telling first."""
        of_studies = [folder / name for name in ("figures", "summary.nc") for folder in self._folders]
        return [self._validation, self._page, *of_studies]

    def _execute(self, execute: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        with self._until_the_end as stack:
            if self._is_main:  # the screen of a workflow that uses this one as a module is its own
                stack.enter_context(console.brief(self._workflow))
            stack.callback(_cancel_reminders)
            outcome = execute(*args, **kwargs)
        ready = [file for file in self._headlines if file in self._wanted and file.exists()]
        if ready and not self._workflow.dryrun:
            for folder in self._folders:
                if folder / "summary.nc" in self._wanted:
                    console.warn_of(folder / NOTICES)
            alike = [file for file in ready if file.name == ready[0].name or file == self._page]
            console.say(f"done. Open {', '.join(map(str, alike))}")
        return outcome

    def _build_dag(self, build_dag: Callable[[], None]) -> None:
        workflow, resources = self._workflow, self._workflow.resource_settings
        # A dry run replaces the executor. Only the threads that were chosen for it tell that it was a cluster's.
        meant_for_cluster = workflow.dryrun and workflow.execution_settings.use_threads and resources.nodes
        on_cluster, cores = bool(workflow.non_local_exec or meant_for_cluster), resources.cores or 1
        with stopping_plainly(), within(self._settings.name):
            vars(self.plan).update(vars(make_plan(self._settings.config, cores, on_cluster)))  # the rules hold it
        if not on_cluster and CORES not in workflow.global_resources:
            workflow.register_resource(CORES, usable_cores(cores))
        store = store_of(self.plan.results_dir)
        batches = {store / f"{name}.zip" for study in self.plan.studies.values() for name in study.batches}
        current = self._currency()
        workflow.dag.forcefiles.update(str(file) for file, is_current in current.items() if not is_current)
        if workflow.executor_plugin is None:  # it only describes the workflow, as for --report
            return build_dag()
        ours = {*current, *batches, store / "checked"}
        self._forget(ours)
        build_dag()

        self._wanted = ours & {Path(file) for job in workflow.dag.jobs for file in job.output}
        due = ours & {Path(file) for job in workflow.dag.needrun_jobs() for file in job.output}
        new = {file: self.plan.batches[file.stem] for file in due & batches if file.stem in self.plan.batches}
        if due and not (workflow.dryrun or workflow.touch):
            with stopping_plainly():
                self._until_the_end.enter_context(claiming(self._results, self._wanted, due))
                self._hand_over()
            progress = console.Progress(new, set(self._headlines))
            logger.addHandler(progress)
            self._until_the_end.callback(logger.removeHandler, progress)
        elif len(workflow.dag) and not workflow.dryrun:  # the jobs of other rules parse the Snakefile too
            with stopping_plainly():
                self._hand_over()
        if self._settings.note:
            console.say(self._settings.note)
        console.announce(self.plan, new.values(), resources.nodes if on_cluster else usable_cores(cores))

    def _currency(self) -> dict[Path, bool]:
        """For each output, whether it is current. Snakemake itself renews those that follow from a stale one."""
        made = [products.report(self._page, self._folders), products.validation(self._validation, self._folders)]
        for folder, study in zip(self._folders, self.plan.studies.values(), strict=True):
            simulated = self.plan.batches.keys().isdisjoint(study.batches)
            made.append(products.datasets(folder, study.identity if simulated else None))
            made.append(products.figures(folder, study.figure_code))
        verdicts = ((product.outputs, product.is_current()) for product in made)
        return {file: is_current for files, is_current in verdicts for file in files}

    def _forget(self, files: set[Path]) -> None:
        """Keep Snakemake's records of these files from repeating work. They are whole if they exist."""
        records = self._workflow.persistence

        def is_ours(job: Any) -> bool:
            return any(Path(file) in files for file in job.output)

        def unchanged_if_ours(changed: Callable[..., Any]) -> Callable[..., Any]:
            return lambda job, *args, **kwargs: [] if is_ours(job) else changed(job, *args, **kwargs)

        async def incomplete(job: Any, recorded: Any = records.incomplete) -> Any:
            return [] if is_ours(job) else await recorded(job)

        records.incomplete = incomplete
        for name in ("params_changed", "input_changed", "code_changed", "software_stack_changed"):
            setattr(records, name, unchanged_if_ours(getattr(records, name)))

    def _hand_over(self) -> None:
        """Give the jobs the plan. Each also starts a Snakemake that loads the config files, so it gets copies."""
        saved, given = self.plan.save(), self._workflow.config_settings
        os.environ[self._variable] = os.fsencode(saved.absolute()).hex()  # executors quote values carelessly
        self._workflow.register_envvars(self._variable)
        given.configfiles = [_copied(file, saved.parent) for file in given.configfiles]


def _copied(file: Path, store: Path) -> Path:
    content = file.read_bytes()
    copy = store.absolute() / f"config-{digest(content.hex())}{file.suffix}"
    with replacing(copy) as partial_file:
        partial_file.write_bytes(content)
    return copy

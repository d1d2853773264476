"""From Snakemake's settings to a plan."""

import sys
from pathlib import Path
from typing import Any

from flexhouse.errors import InputError, within
from flexhouse.studies.config import config_name, load_config
from flexhouse.studies.plan import Plan, make_plan, usable_cores


def plan_run(workflow: Any, default_config: str) -> Plan:
    """Validate the config and plan the run, or stop with a plain message.

    The config files are read again here, because Snakemake would merge them and misread some values.
    """
    default, settings = Path(workflow.basedir, default_config), workflow.config_settings
    files = [Path(file) for file in settings.configfiles]
    on_cluster, cores = workflow.resource_settings.nodes is not None, workflow.resource_settings.cores or 1
    try:
        config = load_config(default, files, settings.config)
        if workflow.remote_exec:
            return Plan.saved(config.results_dir)
        with within(config_name(default, files)):
            return make_plan(config, cores, on_cluster)
    except InputError as error:
        sys.exit(f"Error: {error}")


def announcement(plan: Plan, workflow: Any) -> str:
    """How much there is to do, and about how long it takes."""
    cases, new = sum(s.cases for s in plan.studies.values()), sum(b.cases for b in plan.batches.values())
    text = f"flexhouse: {_counted(cases, 'case', 'cases')} in {_counted(len(plan.studies), 'study', 'studies')}; "
    if not new:
        return text + "all are simulated already."
    resources, each_s = workflow.resource_settings, [batch.seconds for batch in plan.batches.values()]
    seconds = max(sum(each_s) / (resources.nodes or usable_cores(resources.cores or 1)), *each_s)
    length = f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
    batches = _counted(len(each_s), "batch", "batches")
    return text + f"{_counted(new, 'simulation', 'simulations')} to run in {batches}, about {length} without figures."


def _counted(count: int, one: str, several: str) -> str:
    return f"{count:,} {one if count == 1 else several}"


def save(plan: Plan) -> None:
    """Hand the plan to the jobs, or stop with a plain message."""
    try:
        plan.save()
    except InputError as error:
        sys.exit(f"Error: {error}")

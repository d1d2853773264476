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


def announcement(plan: Plan, cores: int) -> str:
    """How much there is to do, and about how long it takes."""
    cases, new = sum(s.cases for s in plan.studies.values()), sum(b.cases for b in plan.batches.values())
    text = f"flexhouse: {cases:,} cases in {len(plan.studies)} {'study' if len(plan.studies) == 1 else 'studies'}; "
    if not new:
        return text + "all are simulated already."
    seconds = sum(batch.seconds for batch in plan.batches.values()) / min(usable_cores(cores), len(plan.batches))
    length = f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
    return text + f"{new:,} simulations to run in {len(plan.batches)} batches, about {length}."


def save(plan: Plan) -> None:
    """Hand the plan to the jobs, or stop with a plain message."""
    try:
        plan.save()
    except InputError as error:
        sys.exit(f"Error: {error}")

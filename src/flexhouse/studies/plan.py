"""What a run of the workflow has to do: the simulations that the store lacks, in batches.

Making a plan writes nothing. `Plan.save` hands it to the jobs, which never read the config themselves.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from math import ceil
from pathlib import Path
from typing import Any

from flexhouse.atomic import write_text
from flexhouse.case import Case, flatten
from flexhouse.errors import InputError, within
from flexhouse.sources import source_hash
from flexhouse.studies import estimate
from flexhouse.studies.config import Config
from flexhouse.studies.grid import Grid
from flexhouse.studies.store import finished
from flexhouse.studies.tasks import Task, needs_of

Entry = tuple[Task, Case, int]

_CLUSTER_BATCH_S = 600.0
_LOCAL_BATCH_S = 4.0, 30.0  # long enough to be worth a job's start, and short enough to lose little
_GATHERING_CODE = "studies", "datasets.py", "investment.py", "glossary.py", "__init__.py"


@dataclass
class Batch:
    cases: int
    seconds: float
    megabytes: float
    kernels: list[str]


@dataclass
class PlannedStudy:
    name: str
    digest: str  # changes whenever the study's datasets would
    cases: int
    megabytes: float
    batches: list[str]


@dataclass
class Plan:
    results_dir: str
    studies: dict[str, PlannedStudy] = field(default_factory=dict)  # by folder
    batches: dict[str, Batch] = field(default_factory=dict)  # those still to run
    orders: dict[str, Any] = field(default_factory=dict)  # what each job is told, by file name

    def save(self) -> None:
        store = store_of(self.results_dir)
        for partial in Path(self.results_dir).glob("*/.*.partial"):  # left by a run that was killed
            partial.unlink(missing_ok=True)
        for name, order in self.orders.items():
            write_text(store / name, json.dumps(order))
        studies = {folder: asdict(study) for folder, study in self.studies.items()}
        write_text(store / "plan.json", json.dumps([studies, {k: asdict(b) for k, b in self.batches.items()}]))

    @classmethod
    def saved(cls, results_dir: str) -> "Plan":
        """The plan of the run under way, for a job on a cluster node."""
        studies, batches = json.loads((store_of(results_dir) / "plan.json").read_text())
        planned = {folder: PlannedStudy(**study) for folder, study in studies.items()}
        return cls(results_dir, planned, {name: Batch(**batch) for name, batch in batches.items()})


def store_of(results_dir: str) -> Path:
    return Path(results_dir, ".store")


def _digest(*parts: Any) -> str:
    return hashlib.blake2b(json.dumps(parts).encode(), digest_size=10).hexdigest()


def folder_for(name: str) -> str:
    """A study's name if that is safe as a folder, and otherwise its safe characters with a hash."""
    if re.fullmatch(r"\w[\w-]{0,59}", name) and name not in ("logs", "validation"):
        return name
    return f"{re.sub(r'[^0-9A-Za-z]+', '_', name).strip('_')[:40] or 'study'}-{_digest(name)[:6]}"


def in_running_order(entries: Iterable[Entry]) -> list[Entry]:
    """Cases that share inputs, and within those a reference, side by side."""
    return sorted(entries, key=lambda entry: (entry[1].data.digest, entry[1].time.digest, entry[1].house_key))


def usable_cores(cores: int) -> int:
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, present))


def _split(timed: list[tuple[Entry, int, float]], batch_s: float) -> Iterator[list[tuple[Entry, int, float]]]:
    """Consecutive batches of about equal time."""
    total_s = sum(seconds for _, _, seconds in timed)
    each_s, spent_s, start = total_s / max(1, ceil(total_s / batch_s)), 0.0, 0
    for i, (_, _, seconds) in enumerate(timed, 1):
        spent_s += seconds
        if spent_s >= each_s or i == len(timed):
            yield timed[start:i]
            spent_s, start = 0.0, i


def make_plan(config: Config, cores: int, on_cluster: bool) -> Plan:
    """Validate every case and its input files, and batch what is not in the store yet."""
    plan, store, estimator = Plan(config.results_dir), store_of(config.results_dir), estimate.Estimator()
    done = finished(store)
    for name, study in config.studies.items():
        with within(f"study '{name}'"):
            grid = Grid(study.model_validate({**study.model_dump(), "set": flatten(config.set) | flatten(study.set)}))
            needs = needs_of(grid)
            lacking = [e for i, e in needs.tasks.items() if i not in done or (e[0].series and not done[i][1])]
            timed = []
            for entry in in_running_order(lacking):
                steps = estimator.steps(grid, *entry[1:])
                timed.append((entry, steps, estimate.seconds(*entry[:2], steps)))
        fair_share_s = sum(seconds for _, _, seconds in timed) / (2 * usable_cores(cores))
        local_s = min(max(fair_share_s, _LOCAL_BATCH_S[0]), _LOCAL_BATCH_S[1])
        for part in _split(timed, config.batch_seconds or (_CLUSTER_BATCH_S if on_cluster else local_s)):
            tasks = [entry[0] for entry, _, _ in part]
            batch = _digest([(task.id, task.series) for task in tasks])
            while (store / f"{batch}.zip").exists():  # damaged, or its cases failed: try them again
                batch = _digest(batch)
            plan.orders[f"{batch}.json"] = tasks
            plan.batches[batch] = Batch(
                cases=len(tasks),
                seconds=estimate.START_S + sum(seconds for _, _, seconds in part),
                megabytes=max(estimate.megabytes(entry[1], steps) for entry, steps, _ in part),
                kernels=sorted({"reference"} | {e[1].control.kind for e, _, _ in part} & {"dp", "mpc"}),
            )
            done |= {task.id: (batch, task.series) for task in tasks}

        folder, batches = folder_for(name), sorted({done[task_id][0] for task_id in needs.tasks})
        if folder.lower() in map(str.lower, plan.studies):
            raise InputError(f"study '{name}': another study's name differs only in letter case; rename one.")
        order = {"name": name, "study": grid.study.model_dump(), "batches": batches}
        digest = _digest(order, list(needs.tasks), source_hash(*_GATHERING_CODE))
        plan.orders[f"study-{digest}.json"] = order
        cases = sum(map(bool, needs.ids))
        plan.studies[folder] = PlannedStudy(name, digest, cases, 1000 + 0.01 * grid.size, batches)
    return plan

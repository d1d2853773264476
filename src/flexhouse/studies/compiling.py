"""Which kernels a run has to compile before its batches, and in which jobs."""

import sys
from importlib.metadata import version
from pathlib import Path

from flexhouse.base.hashes import cache_home, digest, kernel_hash
from flexhouse.case import Case
from flexhouse.case.controls import CONTROLLERS

AND = "__"  # joins the kinds in a job's name
_RULES = "reference", "modern"
_OTHERS = tuple(kind for kind, controller in CONTROLLERS.items() if controller.COMPILES)


def needed_by(case: Case) -> tuple[str, ...]:
    """The rules are compiled a second time for houses with a mapped heat pump, layers or a car."""
    layered = case.tank.layers > 1 or case.hot_water_tank.layers > 1
    return case.control.kind, *_RULES[: 1 + bool(case.heat_pump.mapped or layered or case.ev.capacity_kwh)]


def notes(store: Path, kind: str) -> list[Path]:
    """Files that tell later runs that these kernels are in the cache: for this results folder, and for all others."""
    name = f"kernels-{kernel_hash()}-{kind}"
    return [store / name, cache_home() / f"{name}-{digest(sys.version, version('numba'))}"]


def lacking(store: Path) -> set[str]:
    return {kind for kind in (*_RULES, *_OTHERS) if not any(map(Path.exists, notes(store, kind)))}


def jobs(kinds: set[str]) -> dict[str, str]:
    """The job of each kind. Every process has to compile the plant's step anew, so there are two at most."""
    groups = ([kind for kind in group if kind in kinds] for group in (_RULES, _OTHERS))
    return {kind: AND.join(group) for group in groups for kind in group}

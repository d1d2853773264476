"""Finished simulations on disk: one zip of arrays for each batch.

The store is a private cache. A batch that is missing or damaged is simply simulated again.
"""

import json
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.atomic import replacing
from flexhouse.base.errors import InputError

_DAMAGE = (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)


Measured = dict[str, tuple[float, str]]  # by the id of a user's indicator in one case: its value, and why it failed


class Span(NamedTuple):
    start: int
    step_s: int
    steps: int

    @property
    def end(self) -> int:
        return self.start + self.step_s * self.steps

    @property
    def edges(self) -> Ints:
        return self.start + self.step_s * np.arange(self.steps + 1, dtype=np.int64)


class Outcome(NamedTuple):
    """One simulation. `figures` follows `glossary.INDICATORS`."""

    id: str
    figures: Floats
    warnings: str
    error: str
    span: Span | None = None  # these two only if its time series are kept, or a household's grid power
    series_names: tuple[str, ...] = ()
    measured: Mapping[str, tuple[float, str]] = MappingProxyType({})

    @property
    def has_series(self) -> bool:
        """All of them, and not only the grid power that every household keeps."""
        return len(self.series_names) > 1


Series = np.ndarray  # single precision, a row for each of `series_names`, of which the first is grid_kw


def write_batch(path: Path, results: Iterable[tuple[Outcome, Series | None]], tried: Any = None) -> None:
    """Write results as they come, so that no more than one case's series are in memory. A search adds its points."""
    outcomes = []
    with replacing(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for outcome, series in results:
            outcomes.append(outcome)
            if series is not None:
                with archive.open(f"{outcome.id}.npy", "w", force_zip64=True) as member:
                    np.save(member, series)
        with archive.open("figures.npy", "w") as member:
            np.save(member, np.array([outcome.figures for outcome in outcomes]))
        index = [(o.id, o.warnings, o.error, o.span, o.series_names, *o.measured.items()) for o in outcomes]
        archive.writestr("index.json", json.dumps(index))
        if tried is not None:
            archive.writestr("tried.json", json.dumps(tried))


def best_file(store: Path, task_id: str) -> Path:
    """A batch of one case with its series, which may be the best of its study."""
    return store / "best" / f"{task_id}.zip"


def _read(path: Path, member: str, opened: Callable[[Path], zipfile.ZipFile] | None = None) -> Any:
    try:
        with nullcontext(opened(path)) if opened else zipfile.ZipFile(path) as archive, archive.open(member) as file:
            return json.load(file) if member.endswith(".json") else np.load(file)
    except _DAMAGE:
        raise InputError(f"{path} is damaged. Delete it and run again; its cases will be simulated anew.") from None


def read_outcomes(path: Path) -> list[Outcome]:
    pairs = zip(_read(path, "index.json"), _read(path, "figures.npy"), strict=True)
    return [
        Outcome(task_id, figures, warnings, error, span and Span(*span), tuple(names), dict(measured))
        for (task_id, warnings, error, span, names, *measured), figures in pairs
    ]


def read_tried(path: Path) -> list[list[int | float | str]]:
    return list(_read(path, "tried.json"))


def read_series(path: Path, task_id: str) -> Series:
    series: Series = _read(path, f"{task_id}.npy")
    return series


def series_reader(files: Mapping[str, Path]) -> Callable[[str], Series]:
    """For reading thousands. Opening a batch reads its whole index, so the last ones stay open."""
    opened = lru_cache(maxsize=64)(zipfile.ZipFile)
    return lambda task_id: _read(files[task_id], f"{task_id}.npy", opened)


def finished(folder: Path) -> dict[str, tuple[str, bool]]:
    """For each simulation and measure that succeeded, its batch and whether that holds time series for it."""
    found: dict[str, tuple[str, bool]] = {}
    for path in sorted(folder.glob("*.zip")):
        try:
            outcomes = read_outcomes(path)
        except InputError:
            continue
        kept = (path.stem, False), (path.stem, True)
        for outcome in outcomes:
            if not outcome.error and (outcome.has_series or outcome.id not in found):
                found[outcome.id] = kept[outcome.has_series]
            found |= {name: kept[False] for name, (_, error) in outcome.measured.items() if not error}
    return found

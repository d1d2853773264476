"""The time series of a study's selected cases, as one dataset. It is lazy if there are several."""

from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from flexhouse.base.arrays import Ints
from flexhouse.results.datasets import describe, time_coords, write_netcdf
from flexhouse.results.glossary import SERIES
from flexhouse.studies.store import Outcome, Series

_CHUNK_VALUES = 8_000_000


def _chunk(outcomes: Sequence[Outcome], load: Callable[[str], Series], names: list[str], edges: Ints) -> Series:
    """Some cases on the common axis. A longer step repeats its value; outside its period a case is NaN."""
    block = np.full((len(names), len(outcomes), len(edges) - 1), np.nan, np.float32)
    for i, outcome in enumerate(outcomes):
        assert outcome.span
        own = np.searchsorted(edges, outcome.span.edges)
        for name, values in zip(outcome.series_names, load(outcome.id), strict=True):
            block[names.index(name), i, own[0] : own[-1]] = np.repeat(values, np.diff(own))
    return block


def _lazily(outcomes: Sequence[Outcome], load: Callable[[str], Series], names: list[str], edges: Ints) -> Any:
    import dask  # slow to import
    import dask.array as da

    size = max(1, _CHUNK_VALUES // (len(names) * len(edges)))
    blocks = []
    for first in range(0, len(outcomes), size):
        some = outcomes[first : first + size]
        block = dask.delayed(lambda some=some: _chunk(some, load, names, edges), pure=False)()
        blocks.append(da.from_delayed(block, (len(names), len(some), len(edges) - 1), np.float32))
    return da.concatenate(blocks, axis=1)


def gather_series(summary: xr.Dataset, chosen: dict[int, Outcome], load: Callable[[str], Series]) -> xr.Dataset:
    """Dimensions `case` and `time`. `chosen` is keyed by case number, and `load` reads one case's series."""
    cost, outcomes = summary["cost_eur"], list(chosen.values())
    summed = [np.unique(summary["time_bounds"]).astype("M8[s]").astype(np.int64)] if "time" in summary.dims else []
    summary = summary.drop_dims(["time", "duration_h"], errors="ignore")  # the households' sums, whose axis is kept
    numbers = np.array(list(chosen), np.int64)
    coords: dict[Any, Any] = {"case": ("case", numbers, {"long_name": "Row-major number of the case in the summary"})}
    for name, coord in summary.coords.items():
        coords[name] = "case", coord.variable.set_dims(dict(cost.sizes)).to_numpy().ravel()[numbers], coord.attrs
    if not outcomes:
        return xr.Dataset({}, coords, summary.attrs)
    edges = reduce(np.union1d, [span.edges for span in {outcome.span for outcome in outcomes} if span] + summed)
    names = [name for name in SERIES if any(name in outcome.series_names for outcome in outcomes)]
    stacked = (_lazily if len(outcomes) > 1 else _chunk)(outcomes, load, names, edges)
    variables = {name: (("case", "time"), stacked[i], describe(name)) for i, name in enumerate(names)}
    return xr.Dataset(variables, coords | time_coords(edges), summary.attrs)


def write_series(series: xr.Dataset, path: Path) -> None:
    """With one chunk in memory at a time."""
    if not series.chunks:
        return write_netcdf(series, path)
    import dask

    with dask.config.set(scheduler="synchronous"):
        write_netcdf(series, path)

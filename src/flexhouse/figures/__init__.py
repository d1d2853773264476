"""Datasets -> plots. Nothing here simulates.

A kind of figure is a module in `KINDS`, with `applies(study)` and a `draw(study)` that yields `Plot`s.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

import xarray as xr

from flexhouse.atomic import write_text
from flexhouse.figures import (
    best_buy,
    case_bars,
    durations,
    effects,
    example_week,
    fronts,
    optimum_gap,
    pairs,
    power_price,
    price_categorization,
    size_maps,
    strategies,
)
from flexhouse.figures.page import Plot, finish, save, theme
from flexhouse.figures.study import Study


class Kind(Protocol):
    def applies(self, study: Study) -> bool: ...

    def draw(self, study: Study) -> Iterator[Plot]: ...


KINDS: tuple[Kind, ...] = (
    price_categorization,
    size_maps,
    strategies,
    optimum_gap,
    case_bars,
    best_buy,
    effects,
    pairs,
    fronts,
    durations,
    power_price,
    example_week,
)


def plots(study: Study) -> list[Plot]:
    """The finished figures that suit a study, in reading order. There are none if no case has a result."""
    if study.cases.empty:
        return []
    with theme():
        return [finish(plot, study.synthetic) for kind in KINDS if kind.applies(study) for plot in kind.draw(study)]


def draw_study(folder: Path) -> None:
    """Write figures/<name>.png, figures/<name>.pdf and figures/captions.json from the folder's two datasets."""
    with (
        xr.open_dataset(folder / "summary.nc", engine="netcdf4", decode_timedelta=False) as summary,
        xr.open_dataset(folder / "timeseries.nc", engine="netcdf4", decode_timedelta=False) as series,
    ):
        drawn = plots(Study(summary, series))
    for plot in drawn:
        save(plot, folder / "figures")
    captions = {plot.name: plot.caption for plot in drawn}
    write_text(folder / "figures" / "captions.json", json.dumps(captions, ensure_ascii=False, indent=2) + "\n")

"""The effect of each dimension on the cost, for any study."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from flexhouse.figures.factors import Factor, by_importance
from flexhouse.figures.labels import fit
from flexhouse.figures.page import BLUE, SKY, WIDTH_IN, Plot, sound_page
from flexhouse.figures.study import Study

_MOST_PANELS = 8
_MOST_NAMES, _MOST_NUMBERS = 25, 200
_MOST_MARKERS = 25


def applies(study: Study) -> bool:
    """A lone dimension of names has its bars already."""
    found = by_importance(study)
    return len(found) > 1 or any(factor.values is not None for factor, _ in found)


def _costs(factor: Factor, cost: pd.Series) -> pd.DataFrame:
    return cost.groupby(factor.codes).agg(["mean", "min", "max"])


def _along_numbers(ax: Axes, factor: Factor, study: Study) -> None:
    factor = factor.binned(factor.sample_bins or _MOST_NUMBERS)
    assert factor.values is not None
    costs = _costs(factor, study.sound[study.objective])
    ax.fill_between(factor.values, costs["min"], costs["max"], color=SKY, alpha=0.4, linewidth=0)
    ax.plot(factor.values, costs["mean"], color=BLUE, marker="o" if len(costs) <= _MOST_MARKERS else "", ms=3.5)
    ax.set(xlabel=fit(factor.title, 50, 2), ylabel=study.objective_title)
    ax.locator_params(axis="x", nbins=5)


def _along_names(ax: Axes, factor: Factor, study: Study) -> None:
    costs = _costs(factor, study.sound[study.objective]).nsmallest(_MOST_NAMES, "mean")
    costs = costs if len(factor.labels) > _MOST_NAMES else costs.sort_index()
    rows = range(len(costs))
    ax.hlines(rows, costs["min"], costs["max"], color=SKY, alpha=0.4, linewidth=6)
    ax.plot(costs["mean"], rows, "o", color=BLUE, ms=3.5)
    ax.set_yticks(rows, [fit(factor.labels[code], 24) for code in costs.index])
    ax.set(xlabel=study.objective_title, ylim=(len(costs) - 0.5, -0.5))
    ax.locator_params(axis="x", nbins=4)


def _height_in(factor: Factor) -> float:
    return 2.1 if factor.values is not None else max(1.5, 0.9 + 0.14 * min(len(factor.labels), _MOST_NAMES))


def draw(study: Study) -> Iterator[Plot]:
    found = by_importance(study)
    shown, cost = found[:_MOST_PANELS], study.sound[study.objective]
    across = min(2, len(shown))
    rows = [shown[first : first + across] for first in range(0, len(shown), across)]
    heights = [max(_height_in(factor) for factor, _ in row) for row in rows]
    figure = sound_page(study, 0.3 + sum(heights), WIDTH_IN if across > 1 else 4.5)
    panels = figure.subfigures(len(rows), across, squeeze=False, height_ratios=heights)
    margin = 0.05 * (cost.max() - cost.min()) or 1
    for panel, (factor, share) in zip(panels.flat, shown, strict=False):
        ax = panel.subplots()
        (_along_names if factor.values is None else _along_numbers)(ax, factor, study)
        (ax.set_xlim if factor.values is None else ax.set_ylim)(cost.min() - margin, cost.max() + margin)
        ax.set_title(fit(factor.name, 34) + f"\n{100 * share:.0f} % of the variance" * (len(found) > 1))
        ax.grid()
    if len(found) > 1:
        key = [Line2D([], [], color=BLUE, marker="o", ms=3.5, label="Mean"), Patch(fc=SKY, alpha=0.4, label="Range")]
        figure.legend(handles=key, loc="outside upper right", ncols=2)
        caption = (
            f"The {study.objective_name} along each dimension: its mean and range over the others, on one scale. "
            "Panels are in order of the share of the cost's variance that the dimension explains alone. "
        )
    else:
        caption = f"The {study.objective_name} against {shown[0][0].name}. "
    caption += "Sampled numbers are grouped in bins. " * any(f.sample_bins and f.values is not None for f, _ in shown)
    caption += f"Shown are {len(shown)} of {len(found)} dimensions. " * (len(shown) < len(found))
    if any(factor.values is None and len(factor.labels) > _MOST_NAMES for factor, _ in shown):
        caption += f"Of a longer list of names, the {_MOST_NAMES} cheapest are shown. "
    yield Plot("effects", caption + study.gaps_note + study.sound_notes(), figure)

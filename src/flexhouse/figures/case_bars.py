"""Bars of each case's saving and change of load against its reference."""

from collections.abc import Iterator

import numpy as np
from matplotlib.patches import Patch

from flexhouse.figures.labels import UNMET, fit, numbers
from flexhouse.figures.page import BLUE, INK, ORANGE, Plot, page
from flexhouse.figures.study import Study, ranked

_MOST_BARS = 24
_LABEL_WIDTH, _LABEL_LINES = 36, 3
_HATCH = "////"


def applies(study: Study) -> bool:
    return study.count <= _MOST_BARS or sum(length > 1 for length in study.sizes.values()) == 1


def draw(study: Study) -> Iterator[Plot]:
    cases = ranked(study.cases).head(_MOST_BARS).sort_index()
    labels = [fit(study.label(number), _LABEL_WIDTH, _LABEL_LINES) for number in cases.index]
    lines = max(label.count("\n") for label in labels) + 1
    figure = page(0.9 + len(cases) * (0.14 + 0.11 * lines))
    axes = figure.subplots(1, 2, sharey=True)
    panels = (
        ("Saving against the reference (€)", cases["saving_eur"], BLUE),
        ("Change of total load (kWh)", cases["load_kwh"] - cases["reference_load_kwh"], ORANGE),
    )
    for ax, (title, column, colour) in zip(axes, panels, strict=True):
        values = column.to_numpy()
        lengths = np.nan_to_num(values)
        bars = ax.barh(range(len(cases)), lengths, 0.7, color=colour, edgecolor=colour, linewidth=0.6)
        for bar in np.array(bars)[cases["unmet"].to_numpy()]:
            bar.set(facecolor="white", hatch=_HATCH)
        texts = [text + " †" * unmet for text, unmet in zip(numbers(values, "+"), cases["unmet"], strict=True)]
        ax.bar_label(bars, texts, padding=3, size=7)
        low, high = min(lengths.min(), 0), max(lengths.max(), 0)
        room = 0.35 * (high - low) or 1
        ax.set(xlabel=title, xlim=(low - room * (1 if low < 0 else 0.05), high + room))
        ax.axvline(0, color=INK, linewidth=0.6)
        ax.locator_params(axis="x", nbins=5)
        ax.tick_params(axis="y", length=0)
        ax.spines["left"].set_visible(False)
    axes[0].set_yticks(range(len(cases)), labels)
    axes[0].set_ylim(len(cases) - 0.5, -0.5)

    caption = (
        "Saving and change of total load of each case against its reference: the same house and sizes under the "
        "reference control. The saving is counted from the baseline tariff, so it includes any change of tariff. "
    )
    if len(cases) < len(study.cases):
        caption += f"The {len(cases)} cheapest of {len(study.cases)} cases, with those that meet the demand first. "
    if cases["unmet"].any():
        handle = Patch(facecolor="white", edgecolor=INK, hatch=_HATCH, linewidth=0.6, label=f"† {UNMET}")
        figure.legend(handles=[handle], loc="outside upper right")
        caption += "Hatched cases (†) do not meet the demand. "
    yield Plot("case_bars", caption + study.notes(), figure)

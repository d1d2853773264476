"""Bars of each case's saving and change of load against its reference, or else of its cost and load."""

from collections.abc import Iterator

import numpy as np

from flexhouse.figures.bars import MOST_BARS, bar_page
from flexhouse.figures.page import BLUE, ORANGE, Plot
from flexhouse.figures.study import Study, ranked


def applies(study: Study) -> bool:
    """A small study, or one long list of names."""
    varied = [name for name in study.varied if study.summary[name].size > 1]
    return study.count <= MOST_BARS or (len(varied) == 1 and study.summary[varied[0]].dtype.kind not in "fiu")


def draw(study: Study) -> Iterator[Plot]:
    cases = ranked(study.cases, study.objective).head(MOST_BARS).sort_index()
    panels = (
        ("Saving against the reference (€)", cases["saving_eur"], BLUE),
        ("Change of total load (kWh)", cases["load_kwh"] - cases["reference_load_kwh"], ORANGE),
    )
    caption = (
        "Saving and change of total load of each case against its reference: the same house and sizes under the "
        "reference control. The saving is counted from the baseline tariff, so it includes any change of tariff. "
    )
    alike = all(np.ptp(values) < 1e-6 for _, values, _ in panels)  # as when every case is its own reference
    if alike:
        panels = ("Electricity cost (€)", cases["cost_eur"], BLUE), ("Total load (kWh)", cases["load_kwh"], ORANGE)
        caption = "Electricity cost and total load of each case. "
    if len(cases) < len(study.cases):
        caption += f"The {len(cases)} cheapest of {len(study.cases)} cases, with those that meet the demand first. "
    caption += "Hatched cases (†) do not meet the demand. " * bool(cases["unmet"].any())
    yield Plot("case_bars", caption + study.notes(), bar_page(study, cases, panels, sign="" if alike else "+"))

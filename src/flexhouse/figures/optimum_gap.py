"""The cases of a small study, ranked by their cost above the year optimum."""

from collections.abc import Iterator

from flexhouse.figures.bars import MOST_BARS, bar_page
from flexhouse.figures.page import BLUE, GREEN, ORANGE, Plot
from flexhouse.figures.study import Study

_GAP = "optimum_gap_eur"


def applies(study: Study) -> bool:
    return study.count <= MOST_BARS and _GAP in study.cases and study.cases[_GAP].count() > 1


def draw(study: Study) -> Iterator[Plot]:
    cases = study.cases.dropna(subset=_GAP).sort_values(["unmet", _GAP], kind="stable")
    panels = (
        ("Cost above the\nyear optimum (€)", cases[_GAP], ORANGE),
        ("Saving from the\nchange of tariff (€)", cases["tariff_saving_eur"], GREEN),
        ("Saving from\ncontrol (€)", cases["control_saving_eur"], BLUE),
    )
    caption = (
        "Cases ranked by their cost above the year optimum of their own house and tariff. The saving against the "
        "reference control on the baseline tariff is the sum of the other two panels: that from the change of tariff "
        "alone, and that from control on the case's own tariff. The panels have one scale. "
    )
    caption += "Hatched cases (†) do not meet the demand, and are ranked last. " * bool(cases["unmet"].any())
    if without := len(study.cases) - len(cases):
        caption += f"Cases without an optimum, not shown: {without}. "
    yield Plot("optimum_gap", caption + study.notes(), bar_page(study, cases, panels, one_scale=True))

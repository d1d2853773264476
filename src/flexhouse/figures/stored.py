"""The time series of the few stored cases that one figure can compare."""

from typing import NamedTuple

import numpy as np

from flexhouse.figures.labels import UNMET, fit
from flexhouse.figures.study import Study, ranked

_MOST_CASES = 6


class Stored(NamedTuple):
    number: int
    values: dict[str, np.ndarray]  # NaN outside the case's own period
    label: str
    unmet: bool

    def heading(self, width: int) -> str:
        return fit(self.label, width, 3) + f"\n† {UNMET}" * self.unmet


def load(study: Study, *names: str) -> list[Stored]:
    """The cheapest stored cases in the study's order, with their grid power and those of the series that exist."""
    present = [name for name in ("grid_kw", *names) if name in study.series]
    cases = []
    for number, unmet in ranked(study.stored).head(_MOST_CASES).sort_index()["unmet"].items():
        values = {name: study.series[name].sel(case=number).to_numpy() for name in present}
        if np.isfinite(values["grid_kw"]).any():
            cases.append(Stored(number, values, study.label(number), unmet))
    return cases


def step_hours(study: Study) -> float:
    start, end = study.series["time_bounds"][0].to_numpy()
    return float((end - start) / np.timedelta64(1, "h"))


def notes(study: Study, shown: list[Stored]) -> str:
    """The end of a caption: the step, the selection and unmet demand."""
    text = f"Powers are means over steps of {60 * step_hours(study):g} min."
    if len(shown) < len(study.stored):
        text += f" Shown are {len(shown)} of the {len(study.stored)} stored cases."
    if len(study.stored) > _MOST_CASES:
        text += f" Only the {_MOST_CASES} cheapest are considered, with those that meet the demand first."
    return text + " † marks a case that does not meet the demand." * any(case.unmet for case in shown)

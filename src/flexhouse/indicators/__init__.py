"""From a trajectory to annual figures."""

from math import nan

Figures = dict[str, float]


def ratio(part: float, whole: float) -> float:
    """`part / whole`, or NaN to mark it undefined."""
    return part / whole if abs(whole) > 1e-9 else nan

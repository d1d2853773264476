"""Thermal comfort in a simulated building (Delgado et al. 2.5; Psimopoulos et al. 3)."""

from functools import lru_cache

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import kernel
from flexhouse.indicators import Figures, ratio
from flexhouse.indicators.tally import Tally
from flexhouse.inputs.axis import block_means
from flexhouse.inputs.given import Given
from flexhouse.inputs.habits import shifts
from flexhouse.inputs.modelled import occupied
from flexhouse.inputs.rooms import setpoints_c
from flexhouse.plant.lanes import plus
from flexhouse.plant.scenario import Scenario

_HEATING_DAY_BELOW_C = 10.0
_BAND_K = 1.0  # category S2
_DRIFT_LIMITS = {  # Table 4, from ASHRAE 55-2010: hours and kelvin
    "drift_15min_h": (0.25, 1.1),
    "drift_30min_h": (0.5, 1.7),
    "drift_1h_h": (1.0, 2.2),
    "drift_2h_h": (2.0, 2.8),
    "drift_4h_h": (4.0, 3.3),
}


@lru_cache(maxsize=4)
def _seasons(given: Given, late_minutes: int) -> tuple[Floats, Floats]:
    """1 in the heating season, and 1 while people are at home in it."""
    days = given.axis.day_edges
    heating_day = block_means(given.on_axis("temp_air_c"), days) < _HEATING_DAY_BELOW_C
    season = np.repeat(heating_day, np.diff(days)).astype(float)
    return season, occupied(given, late_minutes) * season


@kernel
def drift_hours(room_c: Floats, step_h: float, period_h: float, limit_k: float) -> float:
    """Time during which the room differs by more than the limit from what it was a period before."""
    whole = int(period_h / step_h + 1e-9)
    part, count = period_h / step_h - whole, 0
    later_c = room_c[whole + 1 :]
    for k in range(len(later_c)):
        before_c = room_c[k + 1] + part * (room_c[k] - room_c[k + 1])
        count += abs(later_c[k] - before_c) > limit_k
    return count * step_h


@kernel
def _off_setpoint(
    room_c: Floats, setpoint_c: Floats, judged: Floats, usual_c: float, scheduled_c: Floats, settled_c: Floats
) -> tuple[float, float]:
    """Count the judged steps outside the band, and sum the kelvins too cold.

    A room is not too warm for cooling slowly in a setback, nor too cold while it recovers from one.
    """
    steps = cold_k = 0.0
    for k in range(len(room_c)):
        above_k = room_c[k] - setpoint_c[k]
        too_warm = above_k - max(usual_c - settled_c[k], 0.0) > _BAND_K
        steps = plus(steps, judged[k] * (too_warm | (-above_k - (scheduled_c[k] - settled_c[k]) > _BAND_K)))
        cold_k = plus(cold_k, max(settled_c[k] - _BAND_K - room_c[k], 0.0))
    return steps, cold_k


@kernel
def kelvins_below(floor_c: Floats, room_c: Floats) -> float:
    """Summed over the steps."""
    total_k = 0.0
    for k in range(len(room_c)):
        total_k = plus(total_k, max(floor_c[k] - room_c[k], 0.0))
    return total_k


def mean_room_c(scenario: Scenario, room_c: Floats) -> float:
    """In the heating season."""
    season, _ = _seasons(scenario.given, shifts(scenario.case.habits).day)
    return ratio(float(np.ascontiguousarray(room_c) @ season), float(season.sum()))


def comfort_figures(scenario: Scenario, tally: Tally) -> Figures:
    if not scenario.plant.building.present:
        return {}
    house, room_c = scenario.case.building, tally.room_c
    _, judged = _seasons(scenario.given, shifts(scenario.case.habits).day)
    scheduled_c, settled_c, _ = setpoints_c(scenario.axis, house)
    off_steps, cold_k = _off_setpoint(room_c, tally.room_setpoint_c, judged, house.setpoint_c, scheduled_c, settled_c)
    drifts = {name: drift_hours(room_c, scenario.axis.step_h, *limit) for name, limit in _DRIFT_LIMITS.items()}
    penalty_kh = kelvins_below(scenario.series.min_c, room_c) * scenario.axis.step_h
    too_warm_k = room_c[room_c > house.max_c] - house.max_c
    return drifts | {
        "discomfort_share": ratio(off_steps, float(judged.sum())),
        "room_penalty_kh": penalty_kh,
        "mean_room_c": mean_room_c(scenario, room_c),
        "too_cold_kh": cold_k * scenario.axis.step_h,
        "overheating_h": len(too_warm_k) * scenario.axis.step_h,
        "overheating_kh": float(too_warm_k.sum()) * scenario.axis.step_h,
        "peak_room_c": float(room_c.max()),
    }

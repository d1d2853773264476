"""The comfort that planners keep: that of `reference`. Each step's limits follow from that step of its run alone."""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.inputs.axis import block_means
from flexhouse.plant import UNLIMITED
from flexhouse.plant.linear import Value
from flexhouse.plant.scenario import Scenario, Trajectory
from flexhouse.plant.store import Records

_FREE_FLOAT_K = 0.3  # by which a room that is warm anyway may be warmer still
_ABOVE_TAPS_K = 2.0  # a layered tank with this mean serves the taps even if it is mixed
_SERVING_C = 1.0  # a floor that asks only that the draws are met
COLDER_K = 0.01  # on average
_DIP_K, _OFFSET_K = 0.5, 0.1
_MORE_UNMET = 2e-3  # of a demand


class Comfort(NamedTuple):
    """At each step's end. Tanks are taken at their mean."""

    room_low_c: Floats
    room_high_c: Floats
    water_low_c: Floats

    def bands(self, edges: Ints) -> dict[str, tuple[Value, Value]]:
        """For a plan over these blocks."""
        ends = edges[1:] - 1
        return {
            "room_c": (self.room_low_c[ends], self.room_high_c[ends]),
            "hot_water_tank_c": (self.water_low_c[ends], np.inf),
        }


def comfort_of(scenario: Scenario, reference: Trajectory, above_k: float, below_k: float) -> Comfort:
    """What the reference has beyond its set point from the sun, or in the tank beyond `min_c`, need not be kept."""
    plant, series, room_c = scenario.plant, scenario.series, reference["room_c"]
    usual_c = np.minimum(room_c, scenario.rooms.setpoint_c + 0.5 * plant.building.band_k)
    low_c = np.maximum(usual_c - below_k, np.minimum(usual_c, series.min_c))
    top_c = min(scenario.case.building.setpoint_c + above_k, plant.building.airing_above_c)
    high_c = np.minimum(np.maximum(room_c + min(above_k, _FREE_FLOAT_K), top_c), np.maximum(series.cooling_c, room_c))
    tank, water_c = plant.water_tank, reference["hot_water_tank_c"]
    least_c = np.maximum(water_c, plant.tap_min_c + _ABOVE_TAPS_K) if tank.layered else water_c
    least_c = np.minimum(least_c, max(scenario.case.hot_water_tank.min_c, plant.tap_min_c))
    least_c = np.maximum(least_c, np.minimum(series.hygiene_c, water_c))
    return Comfort(low_c, high_c, np.minimum(least_c, tank.reach_c))


def guard(policy: Records, scenario: Scenario, comfort: Comfort) -> None:
    """Write what holds whatever the plan: the floors, and the intervals in which a peak is measured."""
    plant, tariff = scenario.plant, scenario.case.tariff
    if tariff.charges_peaks:
        edges = scenario.axis.block_edges(60 * tariff.peak_minutes)
        policy["peak_steps"] = np.arange(scenario.steps) - np.repeat(edges[:-1], np.diff(edges))
    policy["room_floor_c"] = comfort.room_low_c if plant.building.present else -UNLIMITED
    policy["room_setpoint_c"] = scenario.rooms.setpoint_c
    policy["water_floor_c"] = np.maximum(comfort.water_low_c, _SERVING_C)
    policy["tank_floor_c"] = _SERVING_C if plant.building.present else scenario.floor_c


def colder_k(scenario: Scenario, comfort: Comfort, run: Trajectory) -> Floats:
    """In each step, by how much the room is below its floor on that day. Warmth counts only as far as it offsets the
    dips of a compressor that switches, which fall at other times than the reference's."""
    days = scenario.axis.day_edges
    off_k = np.maximum(comfort.room_low_c - run["room_c"], -_OFFSET_K)
    return np.repeat(block_means(off_k, days).clip(min=0), np.diff(days))


def keeps_comfort(scenario: Scenario, comfort: Comfort, reference: Trajectory, run: Trajectory) -> bool:
    """Whether a run serves the house as well as the reference, but for rounding."""
    per_kwh = 1 / scenario.plant.step_h
    if scenario.plant.building.present:
        off_k = np.maximum(comfort.room_low_c - run["room_c"], run["room_c"] - comfort.room_high_c) - _DIP_K
        if colder_k(scenario, comfort, run).mean() + off_k.clip(min=0).mean() > COLDER_K:
            return False
    allowed_kw = {
        "unmet_hot_water_kw": _MORE_UNMET * scenario.series.hot_water_kw.sum(),
        "unmet_space_heat_kw": min(0.5 * per_kwh, _MORE_UNMET * reference["space_heat_kw"].sum()),
        "unserved_kw": 1e-4 * per_kwh,
    }
    if any(run[name].sum() > 1.005 * reference[name].sum() + kw + 1e-9 for name, kw in allowed_kw.items()):
        return False
    own_kwh, usual_kwh = (each.log.stores.steps["unmet_kwh"].sum() for each in (run, reference))
    return bool(own_kwh <= usual_kwh + 0.05)

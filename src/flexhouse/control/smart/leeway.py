"""Where a plan's levels rest on its forecast alone, the policy is left to follow what happens instead."""

from collections.abc import Mapping

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.control.planning import Plan, View
from flexhouse.control.policy import Course
from flexhouse.plant import UNLIMITED

_IDLE_KW, _AT_FLOOR_K = 1e-4, 1e-3
_CLOUD_K = 6.0  # by which a tank may fall behind a plan that counted on the sun
_SUN_HOURS, _SUN_K = 12, 3.0
_SUN_FACTOR, _SUN_EUR_KWH = 1.3, 0.015  # by which a use must beat selling, since more surplus may follow


def _beats_selling(view: View, eur_kwh: Floats) -> np.ndarray:
    return eur_kwh > _SUN_FACTOR * np.maximum(view.market.sell_eur_kwh, 0.0) + _SUN_EUR_KWH


def _at_floor(plan: Plan, view: View, name: str) -> np.ndarray:
    return plan.level(name) < view.bands[name][0] + _AT_FLOOR_K


def _tank(plan: Plan, view: View, name: str, worth_eur: Floats, block: Ints, buy_c: Floats, sun_c: Floats) -> None:
    """It buys only where the plan buys for it, and not to make up for a large draw or a cloud."""
    solution, level_c, compressor = plan.solution, plan.level(f"{name}_c"), plan.model.bus(f"{name}_compressor")
    pumps, heats = solution(compressor) > _IDLE_KW, solution(f"{name}_heater_kw") > _IDLE_KW
    buy_c -= _CLOUD_K * (solution(plan.meter.bought) < _IDLE_KW)[block]
    buy_c[(~(pumps | heats) | _at_floor(plan, view, f"{name}_c"))[block]] = 0.0
    buy_c[(heats & ~pumps & (view.market.buy_eur_kwh < 0))[block]] = UNLIMITED  # the policy's heater comes second
    kw_per_kw = compressor.terms.get((f"{name}_low_heat_kw", False), 1.0)
    takes = _beats_selling(view, worth_eur / kw_per_kw)
    soon = np.minimum(np.arange(len(level_c))[:, None] + np.arange(_SUN_HOURS), len(level_c) - 1)
    dear = np.logical_and.accumulate((worth_eur > 0)[soon], axis=1)  # heat that the plan is paid to take needs no sun
    goal_c = np.maximum((level_c[soon] * dear).max(axis=1), level_c + _SUN_K)
    sun_c[~(pumps | heats)[block]] = 0.0
    np.maximum(sun_c, (goal_c * takes)[block], out=sun_c)


def give_leeway(course: Course, plan: Plan, view: View, edges: Ints, duals: Mapping[str, Floats]) -> None:
    """In the plan's first blocks. Tanks and electric stores also take a surplus that it did not expect, if it pays."""
    steps, block = slice(edges[0], edges[-1]), np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    policy, variables = course.policy[steps], plan.model.variables
    for tank, name in (("tank", "tank"), ("water", "hot_water_tank")):
        if f"{name}_c" in variables:
            _tank(plan, view, name, duals[name], block, policy[f"{tank}_buy_c"], policy[f"{tank}_sun_c"])
    if "tank_c" in variables and course.plant.building.present:  # the heater helps a buffer only if the rooms go short
        policy["tank_heater_kw"][_at_floor(plan, view, "tank_c")[block]] = 0.0
    policy["cooling_kw"] = 0.0  # cooling for heat that does not come would leave the nights colder
    if "room_c" in variables and not course.plant.building.has_slab:
        policy["room_buy_c"][_at_floor(plan, view, "room_c")[block]] = -UNLIMITED
    for asked, (name, store) in zip(course.log.stores.steps, view.stores.items(), strict=True):
        takes = _beats_selling(view, -duals[name] * store.charge_efficiency)
        asked["sun_to_kwh"][steps][takes[block]] = store.capacity_kwh

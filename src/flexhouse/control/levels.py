"""From a plan to the levels of a policy.

A plan's powers are right only for its own model and forecast. What carries over is why each store is at its level:
because the grid is cheap, because there is a surplus, or because it balances the house.
"""

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.bill import planned
from flexhouse.control.planning import Plan
from flexhouse.control.policy import Course
from flexhouse.plant import UNLIMITED
from flexhouse.plant.linear import BATTERY_IN, BATTERY_OUT, STORES_IN, STORES_OUT
from flexhouse.plant.scenario import Scenario

_IDLE_KW = 1e-5
_SPARE_K = {"room": 0.2, "tank": 2.0, "water": 2.0}  # beyond its level, for a store that is to take all the surplus
_LATE_KWH = 0.5  # by which an electric store may fall behind its plan, to keep a peak down


class _Spread:
    """A plan's first blocks, on the steps that they cover."""

    def __init__(self, plan: Plan, edges: Ints) -> None:
        self.plan, self.edges, self.steps = plan, edges, slice(edges[0], edges[-1])
        self.block = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
        self.along = (np.arange(edges[0], edges[-1]) + 1 - edges[self.block]) / np.diff(edges)[self.block]
        solution, bus = plan.solution, plan.model.bus
        self.buys, self.sells = self.on(solution(plan.meter.bought)), self.on(solution(plan.meter.sold))
        self.curtails = self.on(solution(plan.meter.curtailed))
        self.stores_fill = self.on(solution(bus(BATTERY_IN) + bus(STORES_IN)))
        self.sunny = ~self.buys & ~self.on(solution(bus(BATTERY_OUT) + bus(STORES_OUT)))

    def on(self, kw: Floats) -> np.ndarray:
        return kw[self.block] > _IDLE_KW

    def flow(self, name: str) -> Floats:
        return self.plan.solution(name)[self.block] if name in self.plan.model.variables else np.zeros(len(self.block))

    def level(self, name: str, used: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """A state at each step's end, and at the end of that step's block, before so much is taken out there."""
        after = self.plan.level(name)
        before = np.append(self.plan.start(name), after[:-1])[self.block]
        end = after[self.block] + used
        return before + self.along * (end - before), end


def _heat(course: Course, spread: _Spread, foreseen: bool) -> None:
    policy, variables = course.policy[spread.steps], spread.plan.model.variables
    takes_all = spread.sunny & ~spread.sells & ~spread.curtails & ~spread.stores_fill
    rooms = "slab_c" if course.plant.building.has_slab else "room_c"
    for store, state in (("room", rooms), ("tank", "tank_c"), ("water", "hot_water_tank_c")):
        if state in variables:
            now_c, end_c = spread.level(state)
            policy[f"{store}_buy_c"] = now_c - _SPARE_K[store] * (spread.sunny & (not foreseen))
            policy[f"{store}_sun_c"] = np.where(spread.sunny, np.maximum(end_c, now_c), now_c)
            if store != "room":
                policy[f"{store}_sun_c"] += _SPARE_K[store] * takes_all * (end_c > now_c - 1e-9)
    if rooms in variables:  # a room that the plan leaves alone is not heated to make up for the model's errors
        idle = spread.flow("space_heat_kw") < _IDLE_KW
        policy["room_buy_c"][idle] = policy["room_sun_c"][idle] = -UNLIMITED
    policy["cooling_kw"] = spread.flow("cooling_kw")
    policy["tank_heater_kw"] = 1.1 * spread.flow("tank_heater_kw")
    policy["water_heater_kw"] = 1.1 * spread.flow("hot_water_tank_heater_kw")


def write_battery(course: Course, plan: Plan, edges: Ints) -> None:
    if "battery_kwh" not in plan.model.variables:
        return
    spread = _Spread(plan, edges)
    policy, (now_kwh, end_kwh) = course.policy[spread.steps], spread.level("battery_kwh")
    spills = (spread.sells | spread.curtails) & ~spread.buys
    gives = spread.on(plan.solution(plan.model.bus(BATTERY_OUT)))
    policy["battery_buy_kwh"] = np.where(spread.buys & ~gives, now_kwh, 0.0)
    policy["battery_cover_kwh"] = np.where(spread.buys, np.minimum(now_kwh, end_kwh), 0.0)
    policy["battery_sun_kwh"] = np.where(spills | spread.curtails, np.maximum(now_kwh, end_kwh), UNLIMITED)
    policy["battery_spill_kwh"] = np.where(spread.curtails, np.maximum(now_kwh, end_kwh), UNLIMITED)
    policy["battery_sell_kwh"] = np.where(spills & gives, now_kwh, UNLIMITED)


def _stores(course: Course, scenario: Scenario, spread: _Spread) -> None:
    for i, (name, store) in enumerate(scenario.stores.items()):
        asked, used_kwh = course.log.stores.steps[i, spread.steps], store.used_kwh[spread.steps]
        in_block_kwh = np.bincount(spread.block, used_kwh).astype(float)[spread.block]
        now_kwh, end_kwh = spread.level(f"{name}_stored_kwh", in_block_kwh)
        takes, gives = (spread.flow(f"{name}_{way}_kw") > _IDLE_KW for way in ("in", "out"))
        # In a block that it spends partly away, it does all that it is to do at once.
        present = np.bincount(spread.block, asked["charge_kw"] < asked["charge_kw"].max(initial=0))[spread.block] == 0
        gone_kwh = np.cumsum(used_kwh) - used_kwh
        gone_kwh -= gone_kwh[spread.edges[spread.block] - spread.edges[0]]
        now_kwh, end_kwh = np.where(present & (in_block_kwh == 0), now_kwh, end_kwh) - gone_kwh, end_kwh - gone_kwh
        floor_kwh = np.maximum(np.where(takes, now_kwh - _LATE_KWH, 0.0), asked["due_kwh"])
        asked["buy_to_kwh"] = np.maximum(np.where(takes, now_kwh, 0.0), floor_kwh)
        asked["sun_to_kwh"] = np.where(takes, end_kwh, 0.0)
        asked["cover_to_kwh"] = np.where(gives, end_kwh, UNLIMITED)
        asked["sell_to_kwh"] = np.where(gives & (spread.sells | spread.stores_fill), now_kwh, UNLIMITED)
        course.stores_floor_kwh[i, spread.steps] = floor_kwh


def write_levels(course: Course, scenario: Scenario, plan: Plan, edges: Ints, foreseen: bool = False) -> None:
    """The levels of all but the battery, and the peak, for the plan's first blocks: as many as `edges` bound.

    Unless the plan has `foreseen` each step's surplus, heat stores that count on one wait for it.
    """
    spread = _Spread(plan, edges)
    _heat(course, spread, foreseen)
    _stores(course, scenario, spread)
    peak_kw = planned.peak_kw(plan.solution, plan.meter)
    course.policy["peak_kw"][spread.steps] = np.minimum(peak_kw[spread.block], UNLIMITED)

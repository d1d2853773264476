"""Electric stores such as a car: what a plan is told of them, and how they follow it."""

from collections.abc import Iterator

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.control.charging import on_surplus
from flexhouse.control.mpc.held import first_value
from flexhouse.control.planning import Plan
from flexhouse.plant import UNLIMITED
from flexhouse.plant.record import Log
from flexhouse.plant.scenario import Scenario
from flexhouse.plant.store import Store, in_blocks

_GIVEN = "charge_kw", "discharge_kw", "due_kwh", "used_kwh"


class Stores:
    """Until a plan asks otherwise, each charges from a surplus, and from the grid as late as is safe."""

    def __init__(self, scenario: Scenario, edges: Ints) -> None:
        self.stores, self.hours = scenario.stores, scenario.plant.step_h
        self.asked = [on_surplus(scenario, store) for store in self.stores.values()]
        self.floors_kwh = [
            np.minimum(asked.buy_to_kwh, store.capacity_kwh) * (store.charge_kw > 0)
            for asked, store in zip(self.asked, self.stores.values(), strict=True)
        ]
        ends = edges[1:] - 1
        self.table = np.empty((len(self.stores), len(_GIVEN) + 1, len(ends)))  # the last axis is the period's intervals
        for rows, store, floor_kwh in zip(self.table, self.stores.values(), self.floors_kwh, strict=True):
            blocks = in_blocks(store, edges)
            rows[:] = *(getattr(blocks, name) for name in _GIVEN), floor_kwh[ends] - store.used_kwh[ends]

    def held_kwh(self, log: Log, step: int) -> list[float]:
        """What each holds before this step."""
        if not (step and self.stores):
            return [store.start_kwh for store in self.stores.values()]
        return list(log.stores.steps["kwh"][: len(self.stores), step - 1])

    def stocked(self, table: Floats, held_kwh: Floats) -> Iterator[tuple[str, Store, Floats]]:
        """Each over a stretch of `self.table`, from what it holds now; and the least that it should hold."""
        for (name, store), (*given, floor_kwh), kwh in zip(self.stores.items(), table, held_kwh, strict=True):
            yield name, store._replace(start_kwh=kwh, **dict(zip(_GIVEN, given, strict=True))), floor_kwh

    def follow(self, plan: Plan, log: Log, first: int, last: int) -> None:
        """Each moves the planned energy, evenly over the steps in which it is there."""
        for i, ((name, store), kwh) in enumerate(zip(self.stores.items(), self.held_kwh(log, first), strict=True)):
            now, floor_kwh = log.stores.steps[i, first:last], self.floors_kwh[i][first:last]
            there = store.charge_kw[first:last] > 0
            kw = first_value(plan, f"{name}_in_kw") * store.charge_efficiency
            kw -= first_value(plan, f"{name}_out_kw") / store.discharge_efficiency
            moved_kwh = kw * self.hours * (last - first) * np.cumsum(there) / max(there.sum(), 1)
            used_kwh = np.cumsum(store.used_kwh[first:last]) - store.used_kwh[first:last]
            level_kwh = np.maximum(kwh + moved_kwh - used_kwh, floor_kwh)
            now["buy_to_kwh"], now["sun_to_kwh"] = level_kwh if kw > 0 else floor_kwh, 0.0
            now["cover_to_kwh"] = now["sell_to_kwh"] = level_kwh if kw < 0 else UNLIMITED

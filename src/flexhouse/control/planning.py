"""One plan over blocks of steps: the components' descriptions, the bill and the comfort in one programme.

Nothing here, or in a planner that uses it, names a component but to write its level into the policy.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.bill import planned
from flexhouse.bill.planned import Market, Meter
from flexhouse.bill.programme import Programme, Solution
from flexhouse.plant.circuits import Around
from flexhouse.plant.description import describe
from flexhouse.plant.linear import Model, Sum, Value
from flexhouse.plant.model import Plant, Series, State
from flexhouse.plant.scenario import Scenario
from flexhouse.plant.store import Store

_UNMET_EUR_KWH = 20.0
_OFF_BAND_EUR_KWH = 5.0


class View(NamedTuple):
    """What a planner takes the coming blocks to be. The plant has a block as its step."""

    plant: Plant
    series: Series  # with the appliances in its load
    stores: Mapping[str, Store]  # each starting from what it holds now
    around: Around
    market: Market
    bands: Mapping[str, tuple[Value, Value]]  # for some of the model's services, the floor and ceiling to keep


class Plan(NamedTuple):
    model: Model
    meter: Meter
    solution: Solution

    def _parts(self, name: str) -> list[str]:
        return [part for part in (name, name.removesuffix("c") + "beyond_c") if part in self.model.variables]

    def level(self, name: str) -> Floats:
        """A state at each block's end, with what a heater added beyond the compressor's reach."""
        return self.solution(Sum({(part, False): 1.0 for part in self._parts(name)}))

    def start(self, name: str) -> float:
        return sum(self.model.variables[part].start or 0.0 for part in self._parts(name))

    @property
    def basis(self) -> Any:
        basis = self.solution.highs.getBasis()
        return basis if basis.valid else None


def keep_comfort(
    programme: Programme, bands: Mapping[str, tuple[Value, Value]], unmet_eur_kwh: float, off_band_eur_kwh: float
) -> None:
    """Pay for unmet demand, and in each step for the heat by which a service is off its band, or below its floor."""
    model = programme.model
    for name in model.shortfalls:
        programme.pay(Sum({(name, False): 1.0}), unmet_eur_kwh * model.hours)
    for name, service in model.services.items():
        floor_c, ceiling_c = bands.get(name, (service.floor_c, np.inf))
        off = programme.flow(f"{name}_below", cost=off_band_eur_kwh * service.kwh_k)
        if np.isfinite(ceiling_c).any():
            off -= programme.flow(f"{name}_above", cost=off_band_eur_kwh * service.kwh_k)
        programme.hold(service.temperature + off, floor_c, ceiling_c)


def assemble(scenario: Scenario, state: State, view: View) -> tuple[Programme, Meter]:
    """The programme, to which a planner may add before it solves it with `planned.solve`."""
    programme = Programme(describe(view.plant, state, view.series, view.stores, view.around))
    keep_comfort(programme, view.bands, _UNMET_EUR_KWH, _OFF_BAND_EUR_KWH)
    return programme, planned.meter(programme, scenario, view.market)


def plan(scenario: Scenario, state: State, view: View, basis: Any = None) -> Plan | None:
    """Use it within `own_threads`."""
    programme, meter = assemble(scenario, state, view)
    solution = planned.solve(programme, scenario, view.market, meter, basis)
    return Plan(programme.model, meter, solution) if solution else None

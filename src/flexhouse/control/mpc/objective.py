"""One plan: the components' descriptions and the bill, with Gelleschus et al.'s objective (eqs. 10-15)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.bill import planned
from flexhouse.bill.programme import Affine
from flexhouse.control.mpc.held import switches_within_a_step
from flexhouse.control.mpc.integrality import MixedProgramme
from flexhouse.control.mpc.outlook import Outlook
from flexhouse.control.mpc.recording import Recorded
from flexhouse.control.mpc.solver import Solver
from flexhouse.control.mpc.stores import Stores
from flexhouse.control.planning import Plan, keep_comfort
from flexhouse.plant.building import Rooms
from flexhouse.plant.circuits import Around
from flexhouse.plant.description import describe
from flexhouse.plant.linear import BATTERY_IN, BATTERY_OUT, Sum, Value
from flexhouse.plant.model import Plant, Series, State, build_plant
from flexhouse.plant.record import Log
from flexhouse.plant.scenario import Scenario

_UNMET_EUR_KWH = 50.0
_LATE_EUR_KWH = 2.0  # for each hour in which a store is behind the charging that its next trip needs
# A flat tariff leaves many plans equally good. Buying later and selling later, as prices tilted by this
# much over the horizon prefer, keeps room for forecast errors and makes the choice independent of the solver.
_TILT_EUR_KWH = 1e-3
_MARGIN_K = 0.3  # above the comfort limit: a slab cannot make up for a wrong forecast in time
_TOO_COLD = 30.0  # times the discomfort: no overshoot in tomorrow's sun is worth a room below its comfort limit
_WARM_K = 0.25  # above the heating's band, from where the rooms are planned for cooling


class _Assembled(NamedTuple):
    programme: MixedProgramme
    market: planned.Market
    meter: planned.Meter


def with_constant_efficiencies(scenario: Scenario, interval_h: float) -> Plant:
    """The plant as eqs. 16 and 17 have it: its efficiencies are the means over its loads."""
    plant = build_plant(scenario.case, interval_h, scenario.plant.timed)
    pump = plant.pump if plant.pump.mapped else plant.pump._replace(part_load_gain=0.0)
    return plant._replace(pump=pump, battery=plant.battery._replace(tabulated=False))


def _around(plant: Plant, state: State, series: Series) -> Around:
    """The present temperatures, and the heat that would hold them."""
    same, water_kw = np.ones(len(series.load_kw)), series.hot_water_kw
    heat_kw = series.space_heat_kw + water_kw * plant.preheat_effectiveness
    if plant.building.present:
        lost_kw = plant.building.loss_kw_k * (state.rooms.air_c - series.outdoor_c)
        lost_kw -= series.gains_kw + series.structure_kw + series.slab_kw
        heat_kw = heat_kw + np.maximum(lost_kw, 0.0) * (series.supply_c > 0)
    temperatures = state.tank_c * same, state.water_tank_c * same, state.rooms.air_c * same
    return Around(*temperatures, 0.0 * same, heat_kw, water_kw * plant.water_tank.present)


def _rooms(scenario: Scenario, state: State, outlook: Outlook) -> tuple[Series, tuple[Floats, Floats]]:
    """The rooms are planned for heating or for cooling, each within the band around its own set point."""
    series, band_k, setpoint_c = outlook.series, scenario.case.control.mpc.room_band_k, outlook.setpoint_c
    if not scenario.plant.building.present:
        return series, (setpoint_c, setpoint_c)
    off = np.zeros(len(setpoint_c))
    if scenario.cools and state.rooms.air_c > min(setpoint_c[0] + band_k + _WARM_K, series.cooling_c[0] - _WARM_K):
        series = series._replace(supply_c=off, cooling_eer=np.maximum(series.cooling_eer, 1.0))
        return series, (series.cooling_c - band_k, series.cooling_c)
    floor_c = np.maximum(setpoint_c - band_k, np.minimum(series.min_c + _MARGIN_K, setpoint_c))
    floor_c = np.maximum(floor_c, series.min_c)
    return series._replace(cooling_kw=off), (floor_c, np.maximum(setpoint_c + band_k, floor_c))


@lru_cache(maxsize=4)
def _above_peak(first: int, peak: int, steps: int) -> Affine:
    """A flow from the column `first` on, less the column `peak`."""
    step = np.arange(steps)
    columns = np.append(first + step, np.full(steps, peak))
    return Affine(np.tile(step, 2), columns, np.repeat([1.0, -1.0], steps), np.zeros(steps))


def _weigh_peak(programme: MixedProgramme, power: Sum, weight: float) -> None:
    """Eqs. 12 and 13."""
    if weight:
        first, peak = programme.columns_of(power).item(0), programme.columns(1, cost=weight).item(0)
        programme.hold(_above_peak(first, peak, programme.steps), high=0.0)


@lru_cache(maxsize=1)
def _tilt_eur_kw(steps: int, hours: float) -> Floats:
    return _TILT_EUR_KWH * (1 - np.arange(steps) / max(steps - 1, 1)) * hours


def _make_mixed_integer(programme: MixedProgramme, plant: Plant) -> None:
    buses, pump, battery = programme.model.buses, plant.pump, plant.battery
    if pump.min_kw and not pump.cycles:
        for name in buses:
            if name.endswith("_compressor") and not (name == "tank_compressor" and switches_within_a_step(plant)):
                programme.off_or_above(buses[name], pump.min_kw, pump.max_kw)
    if BATTERY_IN in buses:
        programme.not_both(buses[BATTERY_IN], buses[BATTERY_OUT], max(battery.max_charge_kw, battery.max_discharge_kw))


class Planner:
    """One plan differs from the next only in its numbers, so their assembly is recorded and repeated."""

    def __init__(self, scenario: Scenario, interval_h: float, stores: Stores, solver: Solver) -> None:
        self._scenario, self._stores, self._solver = scenario, stores, solver
        self._plant, self._assembled = with_constant_efficiencies(scenario, interval_h), Recorded(self._assemble)

    def _assemble(
        self, table: Floats, stores_table: Floats, levels: Floats, edges: Ints, past_kw: Floats
    ) -> _Assembled:
        scenario, plant, settings = self._scenario, self._plant, self._scenario.case.control.mpc
        state = State(levels[0], levels[1], Rooms(*levels[2:5]), levels[5], 0)
        outlook, stocked = Outlook.of(table), list(self._stores.stocked(stores_table, levels[6:]))
        series, room_band = _rooms(scenario, state, outlook)
        model = describe(
            plant, state, series, {name: store for name, store, _ in stocked}, _around(plant, state, series)
        )
        programme = MixedProgramme(model, self._solver, settings.integrality == "exact")
        bands: dict[str, tuple[Value, Value]] = {"room_c": room_band}
        if water := model.services.get("hot_water_tank_c"):
            bands["hot_water_tank_c"] = np.maximum(water.floor_c, scenario.case.hot_water_tank.min_c), np.inf
            programme.pay(water.temperature, -outlook.reserve_eur_kwh * water.kwh_k * model.hours)
        discomfort_eur_kwh = settings.discomfort_eur_kwh * model.hours  # eqs. 14 and 15
        if room := model.services.get("room_c"):  # a kelvin stands for an hour's heat loss, whatever the interval
            room = model.services["room_c"] = room._replace(kwh_k=plant.building.loss_kw_k)
            cold = programme.flow("room_too_cold", cost=_TOO_COLD * discomfort_eur_kwh * room.kwh_k)
            programme.hold(room.temperature + cold, low=room.floor_c)
        keep_comfort(programme, bands, _UNMET_EUR_KWH, discomfort_eur_kwh)
        for name, _, floor_kwh in stocked:
            late = programme.flow(f"{name}_late_kwh", cost=_LATE_EUR_KWH * model.hours)
            programme.hold(late + Sum({(f"{name}_stored_kwh", False): 1.0}), low=floor_kwh)
        market = planned.Market(edges, series.pv_kw, outlook.buy_eur_kwh, outlook.sell_eur_kwh, past_kw)
        meter = planned.meter(programme, scenario, market)
        programme.pay(meter.bought + meter.sold, _tilt_eur_kw(model.steps, model.hours))
        _weigh_peak(programme, meter.bought, settings.import_peak_eur_kw)
        _weigh_peak(programme, meter.sold, settings.export_peak_eur_kw)
        _make_mixed_integer(programme, scenario.plant)
        programme.close(like=table)
        return _Assembled(programme, market, meter)

    def plan(self, now: int, edges: Ints, table: Floats, state: State, log: Log, past_kw: Floats) -> Plan | None:
        """From the interval `now`, with what `outlooks` gives. A plan holds until the next is made."""
        stores, held_kwh = (
            self._stores.table[:, :, now : now + len(edges) - 1],
            self._stores.held_kwh(log, len(past_kw)),
        )
        levels = np.array([state.tank_c, state.water_tank_c, *state.rooms, state.battery_kwh, *held_kwh])
        programme, market, meter = self._assembled((table, stores, levels), edges, past_kw)
        settled = planned.solve(programme, self._scenario, market, meter)
        solution = programme.integral(settled) if settled else None
        return Plan(programme.model, meter, solution) if solution else None

"""Heat, electric stores and the peak: one programme on the expected course of things, turned into levels."""

from typing import Any

import numpy as np

from flexhouse.base.arrays import Ints
from flexhouse.bill import planned
from flexhouse.bill.programme import Programme
from flexhouse.control.levels import write_levels
from flexhouse.control.planning import Plan, View, assemble
from flexhouse.control.policy import Course
from flexhouse.control.smart.expectation import Expectation
from flexhouse.control.smart.history import Blocks
from flexhouse.control.smart.leeway import give_leeway
from flexhouse.control.smart.outlook import Outlook
from flexhouse.control.smart.shadow import Shadow
from flexhouse.control.smart.timetable import latest_kwh
from flexhouse.control.smart.worth import Worth
from flexhouse.inputs.axis import block_means
from flexhouse.plant import UNLIMITED
from flexhouse.plant.linear import BATTERY_IN, BATTERY_OUT, DEMAND, HEATING, STORES_IN, Sum
from flexhouse.plant.model import State
from flexhouse.plant.record import Record
from flexhouse.plant.store import Store

_HOURS = 42
_HASTE_EUR_KWH = 2e-5  # for each hour: at equal prices a car charges early, and has time in hand
_THRIFT_EUR_KWH = 0.001  # so that no heat is planned only because the sun is expected to be free
_OFTEN, _DAILY = (0, 4, 8, 16, 20), (0,)  # hours after the publication of prices
_SUN_HOURS, _SURPRISE = 6, 0.1  # kW for each kWp
_BUFFER_EUR_K = 0.02  # for each hour that a buffer tank is planned below the heating curve
_BUSY_DAYS = 14
_TANK_TOLL, _ROOM_TOLL = 0.01, 0.5  # of the cost of heat: for each hour that a tank holds it, and as the rooms get it
_ROUGH_COP = 3.0


def _toll(programme: Programme, view: View, free_c: float) -> None:
    """A building and its buffer store heat only for a gain that outweighs the errors of model and forecast.

    The buffer's heat is free up to `free_c`, or it would be emptied into rooms that have no use for it.
    """
    plant, eur_kwh = view.plant, float(np.abs(view.market.buy_eur_kwh).mean()) / _ROUGH_COP
    if plant.tank.present:
        added = programme.flow("tank_added_k", cost=_TANK_TOLL * plant.tank.kwh_k * eur_kwh)
        programme.hold(Sum({("tank_c", False): 1.0}) - added, high=free_c)
    programme.pay(Sum({("space_heat_kw", False): 1.0}), _ROOM_TOLL * eur_kwh)


class HousePlanner:
    def __init__(self, shadow: Shadow, hours: Blocks, course: Course) -> None:
        scenario, plant = shadow.scenario, shadow.scenario.plant
        self.scenario, self.hours, self.course = scenario, hours, course
        self.shadow, self.planned, self.pv_kw = shadow, False, np.zeros(hours.count)  # the PV that plans counted on
        self.expectation, self.outlook = Expectation(shadow, hours, course), Outlook(*np.zeros((4, scenario.steps)))
        often = plant.building.present or scenario.stores or scenario.case.tariff.charges_peaks
        self.hours_due: tuple[int, ...] = _OFTEN if often else _DAILY
        self.kept = int(np.diff(self.hours_due, append=24).max()) + 1  # blocks, since a day can have 25 hours
        self.worth = Worth(len(self.hours_due))
        self.bases: dict[tuple[int, int, int], Any] = {}  # by time of day and shape

    def _solved(self, state: State, view: View) -> Plan | None:
        scenario, edges = self.scenario, view.market.edges
        programme, meter = assemble(scenario, state, view)
        programme.pay(programme.model.bus(HEATING), _THRIFT_EUR_KWH)
        programme.pay(programme.model.bus(STORES_IN), _HASTE_EUR_KWH * np.arange(programme.steps))
        if view.plant.building.present:
            _toll(programme, view, min(state.tank_c, self.shadow.run["tank_c"][edges[0] - 1]))
        if view.plant.building.present and view.plant.tank.present:  # as `Shadow.guard` will hold it
            heated = self.shadow.run["space_heat_kw"][self.hours.edges[self.hours.at(edges[0]) - 23] : edges[0]].any()
            below = programme.flow("tank_below_k", cost=_BUFFER_EUR_K * heated)
            programme.hold(Sum({("tank_c", False): 1.0}) + below, view.bands["tank_c"][0])
        if edges[-1] < scenario.steps:
            self.worth.credit(programme)
        key = int(scenario.axis.minute[edges[0]]), programme.size, programme.height
        if not (solution := planned.solve(programme, scenario, view.market, meter, self.bases.get(key))):
            return None
        made = Plan(programme.model, meter, solution)
        self.bases[key] = made.basis
        return made

    def plan(self, state: State, first: int) -> None:
        """Write the outlook and the levels from this step on. If the solver fails, the floors keep the comfort."""
        now, course = self.hours.at(first), self.course
        edges = self.hours.edges[now : now + _HOURS + 1]
        steps, lengths = slice(first, edges[-1]), np.diff(edges)
        self.expectation.watch(state, first)
        stores = self.expectation.stores(first, int(edges[-1]))
        view = self.expectation.view(now, len(lengths), stores)
        machines_kw = block_means(course.machines_kw[steps], edges - first)
        steered_kw = np.zeros(len(lengths))
        if self._needs_plan(view) and (made := self._solved(state, view)):
            bus, kept = made.model.bus, edges[: self.kept + 1]
            steered_kw = made.solution(bus(DEMAND) - bus(BATTERY_IN) + bus(BATTERY_OUT)) - view.series.load_kw
            duals = made.solution.duals(np.arange(made.solution.programme.height))
            worth_eur = {name: duals[rows] for name, rows in made.solution.programme.rows_at.items()}
            self.worth.learn(made.model, worth_eur)
            self.planned, self.pv_kw[now : now + len(lengths)] = True, view.series.pv_kw
            write_levels(course, self.scenario, made, kept)
            give_leeway(course, made, view, kept, worth_eur)
            self.shadow.correct(course, first, int(kept[-1]))
            self._secure_stores(stores, kept)
            course.policy["peak_kw"][steps] = np.repeat(
                planned.peak_kw(made.solution, made.meter).clip(max=UNLIMITED), lengths
            )
        household_kw = view.series.load_kw - machines_kw - view.series.pv_kw
        expected = household_kw, steered_kw, view.market.buy_eur_kwh, view.market.sell_eur_kwh
        for each, values in zip(self.outlook, expected, strict=True):
            each[steps] = np.repeat(values, lengths)

    def misjudged_the_sun(self, first: int) -> bool:
        """Whether the next hours' PV now looks so unlike the last plan's that a new one is worth its time."""
        now, pv_kw = self.hours.at(first), self.expectation.pv_kw
        if not self.planned or now + _SUN_HOURS > self.hours.count:
            return False
        outcomes_kw = self.hours.sunshine(pv_kw, now, _SUN_HOURS)
        off_kw = outcomes_kw.mean() - self.pv_kw[now : now + _SUN_HOURS].mean()
        return bool(abs(off_kw) > _SURPRISE * self.scenario.case.pv.kwp)

    def _needs_plan(self, view: View) -> bool:
        plant, heats = view.plant, view.series.space_heat_kw.any() or view.series.hot_water_kw.any()
        return bool(heats or plant.tank.present or plant.water_tank.present or self.hours_due == _OFTEN)

    def _secure_stores(self, stores: dict[str, Store], edges: Ints) -> None:
        """They meet what is due even if the rest of the house draws as much as in its busy hours of late."""
        scenario, log, first, kept = self.scenario, self.course.log, int(edges[0]), slice(edges[0], edges[-1])
        if not stores:
            return
        past = self.hours.edges[max(self.hours.at(first) - 24 * _BUSY_DAYS, 0) : self.hours.at(first) + 1]
        steps = slice(past[0], first)
        others_kw = Record(*log.rows[steps].T).load_kw - log.stores.steps["kw"][:, steps].clip(min=0.0).sum(axis=0)
        busy_kw = float(np.quantile(block_means(others_kw, past - past[0]), 0.95))
        for i, store in enumerate(stores.values()):
            limit_kw = scenario.series.device_limit_kw[first : first + len(store.charge_kw)]
            free_kw = np.minimum(scenario.plant.import_limit_kw, limit_kw) - busy_kw
            floor_kwh = latest_kwh(store, free_kw, scenario.plant.step_h)[: edges[-1] - first]
            self.course.stores_floor_kwh[i, kept] = floor_kwh
            for name in ("cover_to_kwh", "sell_to_kwh"):
                log.stores.steps[name][i, kept] = np.maximum(log.stores.steps[name][i, kept], floor_kwh)

"""The period as linear programmes: one for each month and a few days more, carried out before the next is made."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.bill import prices
from flexhouse.bill.curtailment import curtail_below_kw
from flexhouse.bill.planned import Market
from flexhouse.case.controls import block_minutes
from flexhouse.control.comfort import Comfort, colder_k, guard
from flexhouse.control.levels import write_battery, write_levels
from flexhouse.control.optimal.rival import Rival
from flexhouse.control.planning import View, plan
from flexhouse.control.policy import SLAB_GUARD, Course, follow_policy, idle_policy
from flexhouse.control.shifting import placed
from flexhouse.inputs.axis import DAY_S, block_means, resampled, run_edges
from flexhouse.plant.appliances import appliance_kw
from flexhouse.plant.circuits import Around
from flexhouse.plant.description import around_of
from flexhouse.plant.model import Series, build_plant
from flexhouse.plant.scenario import Scenario, Trajectory
from flexhouse.plant.store import Store, in_blocks, needed_kwh

_SHORTEST_BLOCK_MINUTES = 15
_LONG_DAYS, _SHORT_DAYS = (7, 3), (4, 2)  # that a plan is followed for, and that it looks beyond
_BALANCED_KW = 0.05
_MISSED_K, _WATER_MARGIN_K = 0.01, 4.0


def _block_minutes(scenario: Scenario) -> int:
    """A building is slow to plan and slow to respond, so it is planned in hours unless the bill is finer."""
    hours = scenario.axis.block_edges(3600)
    hourly = np.array_equal(np.repeat(scenario.buy_eur_kwh[hours[:-1]], np.diff(hours)), scenario.buy_eur_kwh)
    tariff = scenario.case.tariff
    if hourly and scenario.plant.building.present and not (tariff.charges_peaks and tariff.peak_minutes < 60):
        return 60
    return block_minutes(_SHORTEST_BLOCK_MINUTES, scenario.axis.step_s // 60)


def _early(scenario: Scenario, store: Store, due: np.ndarray, hours: int) -> Store:
    """In the hours before the steps that are `due`, only half the power is counted on: the fuse may leave no more."""
    before = np.flatnonzero(due)[:, None] - np.arange(hours * 3600 // scenario.axis.step_s)
    charge_kw = store.charge_kw.copy()
    charge_kw[before.clip(min=0)] *= 0.5
    return store._replace(charge_kw=charge_kw)


class Windows:
    """Each `run` is linear around the mean of the runs before it, and starts from their solutions."""

    def __init__(self, scenario: Scenario, comfort: Comfort, reference: Trajectory) -> None:
        self.scenario, self.comfort, minutes = scenario, comfort, _block_minutes(scenario)
        self.edges, self.day = scenario.axis.block_edges(60 * minutes), DAY_S // (60 * minutes)
        self.plant = build_plant(scenario.case, minutes / 60, scenario.plant.timed)
        self.series = Series(*resampled(scenario.series, self.edges))
        self.prices = resampled(prices(scenario), self.edges)
        self.marginal_eur_kwh = np.array(self.prices[0])  # of more load in each block, by the last run's plans
        self.around, self.runs = self._around(reference), 0
        self.forced_kw = self._forced_kw(reference)
        self.overshot_kw = np.zeros(scenario.steps)  # above the planned peaks; later plans hold that much in reserve
        self.foreseen, self.aim, self.reference = len(self.edges) > scenario.steps, comfort, reference
        self.guarded = np.zeros(scenario.steps, bool)
        self.stores = {
            name: _early(scenario, each, each.due_kwh, 0 if self.foreseen else 1)
            for name, each in scenario.stores.items()
        }
        self.bases: dict[int, Any] = {}

    def _around(self, run: Trajectory) -> Around:
        scenario = self.scenario
        return Around(*resampled(around_of(scenario.plant, scenario.state, scenario.series, run.log), self.edges))

    def _forced_kw(self, run: Trajectory) -> Floats:
        """What the plant draws in a legionella cycle, whatever is planned."""
        return run["water_heater_kw"] * (self.scenario.series.hygiene_c > 0)

    def _spans(self) -> Iterator[tuple[int, int, int]]:
        """In blocks: where each plan starts, up to where it is followed, and where it ends."""
        scenario = self.scenario
        by_month = scenario.case.tariff.charges_peaks or not (scenario.plant.building.present or self.plant.step_h < 1)
        days, ahead = _LONG_DAYS if by_month or scenario.stores else _SHORT_DAYS  # a car can wait for days
        cuts = np.searchsorted(self.edges, run_edges(scenario.axis.month if by_month else scenario.axis.day // days))
        for first, stop in pairwise(cuts.tolist()):
            yield first, stop, min(stop + ahead * self.day, int(cuts[-1]))

    def _view(self, course: Course, first: int, last: int, extra_kw: Floats) -> View:
        edges, inside, stores = self.edges[first : last + 1], slice(first, last), {}
        for (name, store), steps in zip(self.stores.items(), course.log.stores.steps, strict=True):
            start_kwh = float(steps["kwh"][edges[0] - 1]) if first else store.start_kwh
            stores[name] = in_blocks(store._replace(start_kwh=start_kwh), edges)
        series = Series(*(each[inside] for each in self.series))
        past_kw = course.log.rows[: edges[0], 0]
        return View(
            self.plant,
            series._replace(load_kw=series.load_kw + extra_kw[inside]),
            stores,
            Around(*(each[inside] for each in self.around)),
            Market(edges, series.pv_kw, self.prices[0][inside], self.prices[1][inside], past_kw),
            self.aim.bands(edges),
        )

    def _keep_up(self, course: Course, least: Sequence[Floats], first: int, last: int) -> None:
        for asked, floor_kwh, least_kwh in zip(course.log.stores.steps, course.stores_floor_kwh, least, strict=True):
            for level_kwh in (asked["buy_to_kwh"], floor_kwh):
                level_kwh[first:last] = np.maximum(level_kwh[first:last], least_kwh[first:last])

    def _aim_higher(self, run: Trajectory) -> None:
        """On days on which the plant fell short of the comfort, later plans keep a margin, and charge stores earlier.
        Where it then falls short again, the reference's thermostats guard the rooms."""
        scenario, days, (room_c, high_c, water_c) = self.scenario, self.scenario.axis.day_edges, self.aim
        if scenario.plant.building.present:
            off_k = colder_k(scenario, self.comfort, run)
            self.guarded |= (off_k > _MISSED_K) & (room_c > self.comfort.room_low_c)
            room_c = np.minimum(room_c + 1.5 * off_k, high_c)
        more_kw = block_means(run["unmet_hot_water_kw"] - self.reference["unmet_hot_water_kw"], days)
        tank, lacked = scenario.plant.water_tank, np.repeat(more_kw > 1e-4, np.diff(days))
        water_c = np.maximum(water_c, np.minimum(water_c + _WATER_MARGIN_K * lacked, min(tank.max_c, tank.reach_c) - 1))
        self.aim = Comfort(room_c, high_c, water_c)
        more_kwh = run.log.stores.steps["unmet_kwh"] - self.reference.log.stores.steps["unmet_kwh"]
        for (name, store), kwh in zip(self.stores.items(), more_kwh, strict=True):
            self.stores[name] = _early(scenario, store, kwh > 1e-6, 2 * self.runs)

    def moved(self, run: Trajectory, starts: Sequence[Ints]) -> list[Ints]:
        """Better starts for the appliances. Where stores held the grid power at zero, their margin sets the price.

        So it does where they fill up to a peak: they would give way to an appliance, and the margin says at what cost.
        """
        scenario, marginal = self.scenario, np.repeat(self.marginal_eur_kwh, np.diff(self.edges))
        (buy, sell), balanced = prices(scenario), np.abs(run["grid_kw"]) < _BALANCED_KW
        net_kw, within = run["grid_kw"] - run["curtailed_kw"] - run.appliance_kw, np.clip(marginal, sell, buy)
        buy, sell = np.where(balanced, 0.5 * (within + buy), buy), np.where(balanced, within, sell)
        if self.runs and scenario.case.tariff.charges_peaks:
            net_kw = np.minimum(net_kw, np.maximum(scenario.series.load_kw - scenario.series.pv_kw, 0.0))
            buy = np.maximum(buy, marginal)
        return placed(scenario, net_kw, buy, sell, starts=starts)

    def run(self, starts: Sequence[Ints], rival: Rival | None = None) -> Trajectory | None:
        """None if the rival wins. Use it in `own_threads`. Where the solver fails, the policy keeps the comfort."""
        scenario, state, policy = self.scenario, self.scenario.state, idle_policy(self.scenario.steps)
        guard(policy, scenario, self.comfort)
        policy["tank_floor_c"][self.guarded] = scenario.floor_c[self.guarded]
        if (house := scenario.plant.building).has_slab:
            policy["room_floor_c"][self.guarded] = scenario.rooms.setpoint_c[self.guarded] + SLAB_GUARD * house.band_k
        policy["curtail_below_kw"] = curtail_below_kw(scenario)
        machines_kw, log = appliance_kw(scenario.steps, scenario.runs, starts), scenario.empty_log()
        floors_kwh = np.array(log.stores.steps["buy_to_kwh"])
        course = Course(scenario.plant, scenario.series, machines_kw, policy, floors_kwh, log)
        extra_kw = block_means(machines_kw + self.forced_kw + self.overshot_kw, self.edges)
        unsolved, hours = 0, scenario.plant.step_h
        least_kwh = [needed_kwh(each, each.charge_kw * each.charge_efficiency * hours) for each in self.stores.values()]
        alike: dict[int, Any] = {}  # by length: a first plan starts from the last one of its shape
        for first, stop, last in self._spans():
            basis = self.bases.get(first, alike.get(last - first))
            if made := plan(scenario, state, self._view(course, first, last, extra_kw), basis):
                self.bases[first] = alike[last - first] = made.basis
                write_levels(course, scenario, made, self.edges[first : stop + 1], self.foreseen)
                self._keep_up(course, least_kwh, self.edges[first], self.edges[stop])
                write_battery(course, made, self.edges[first : stop + 1])
                duals = made.solution.duals(made.meter.balance)
                self.marginal_eur_kwh[first:stop] = duals[: stop - first] / self.plant.step_h
            unsolved += not made
            state = follow_policy(course, state, int(self.edges[first]), int(self.edges[stop]))
            if rival and stop < last and rival.has_won(log.rows, int(self.edges[first]), int(self.edges[stop])):
                return None
        warnings = [f"The solver failed on {unsolved} plans, so this is no true optimum."] * bool(unsolved)
        run = Trajectory(log, machines_kw, state, warnings=warnings)
        self.runs += 1
        weight, aired_kw = 1 / (1 + self.runs / 2), self.around.aired_kw
        means = (old + weight * (new - old) for old, new in zip(self.around, self._around(run), strict=True))
        self.around, self.forced_kw = Around(*means)._replace(aired_kw=aired_kw), self._forced_kw(run)
        self.overshot_kw += np.maximum(run["grid_kw"] - policy["peak_kw"], 0.0)
        self._aim_higher(run)
        return run

"""The comfort to keep, from a model of the house under `reference` that runs beside the real one."""

from dataclasses import replace

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import kernel
from flexhouse.control import reference
from flexhouse.control.comfort import comfort_of, guard
from flexhouse.control.policy import Course
from flexhouse.control.thermostats import Rules, follow, follow_steps, offer, thermostats_of, usual_schedule
from flexhouse.plant.building import Building, Rooms, building_step
from flexhouse.plant.model import Series, State, at, weather
from flexhouse.plant.record import Record
from flexhouse.plant.scenario import Scenario
from flexhouse.plant.store import Levels, Records

_COLDER_K = 0.4  # by which the next hour may be colder outdoors, beyond a fall like that of the last
_OFFSET_K = 0.1  # how far a warmer step can make up for a colder one
_MOST_MARGIN_K = 0.5


def supply_c(scenario: Scenario, outdoor_c: Floats, steps: Ints | slice) -> Floats:
    """By the heating curve, whether or not heat will be needed."""
    heating = scenario.case.space_heating
    if heating.kind == "none":
        return np.zeros_like(outdoor_c)
    on = np.ones(13)
    on[list(heating.off_months)] = 0.0
    return np.interp(outdoor_c, *np.transpose(heating.supply_curve)) * on[scenario.axis.month[steps]]


def tank_floor_c(scenario: Scenario, outdoor_c: Floats, steps: Ints | slice, per_hour: int) -> Floats:
    """A given demand goes short at once if the tank lags the heating curve. A building's own mass bridges that."""
    if not scenario.plant.building.present:
        before_c = outdoor_c[(np.arange(len(outdoor_c)) - per_hour).clip(min=0)]
        outdoor_c = outdoor_c - np.maximum(before_c - outdoor_c, 0.0) - _COLDER_K
    return supply_c(scenario, outdoor_c, steps)


@kernel
def _replay_slab(
    house: Building, rooms: Rooms, series: Series, heat_kw: Floats, cooling_kw: Floats, out_c: Floats
) -> None:
    for k in range(len(out_c)):
        rooms = building_step(house, rooms, weather(at(series, k)), heat_kw[k], cooling_kw[k])[0]
        out_c[k] = rooms.slab_c


class Shadow:
    """`reference` reads the heating curve up to an hour ahead. Here a margin takes the place of that."""

    def __init__(self, scenario: Scenario) -> None:
        floor_c = tank_floor_c(scenario, scenario.series.outdoor_c, slice(None), round(1 / scenario.plant.step_h))
        self.scenario, settings = replace(scenario, floor_c=floor_c), scenario.case.control.smart
        self._schedule = usual_schedule(self.scenario)
        if reads_ahead := scenario.plant.variable_condensing and scenario.plant.tank.present:
            self._schedule = self._schedule._replace(tank_c=floor_c)
        self.run = follow(self.scenario, self._schedule, offer([]), scenario.usual_starts)
        self.reference = reference.run(scenario) if reads_ahead else self.run
        # The plant runs a legionella cycle by itself. As a floor, the heater would have to keep pace with the shadow's.
        no_cycle = replace(scenario, series=scenario.series._replace(hygiene_c=np.zeros(scenario.steps)))
        self.comfort = comfort_of(no_cycle, self.run, settings.room_above_k, settings.room_below_k)
        self._margin_k, self._compared = 0.0, 0

    def guard(self, policy: Records) -> None:
        """Write the floors. Heat that takes hours to reach the air cannot wait until a forecast has proved wrong, so a
        slab is kept as warm as the shadow's, and a buffer tank on the heating curve."""
        scenario, run, house = self.scenario, self.run, self.scenario.plant.building
        guard(policy, scenario, self.comfort)
        if house.present and scenario.plant.tank.present:
            policy["tank_least_c"] = np.minimum(scenario.floor_c, run["tank_c"]) * (run["space_heat_kw"] > 0)
        elif scenario.plant.tank.layered:  # its top serves, so its mean may be below the heating curve
            policy["tank_floor_c"] = np.minimum(policy["tank_floor_c"], run["tank_c"])
        if scenario.plant.preheat_effectiveness and scenario.case.tariff.charges_peaks:  # a top-up could set the peak
            policy["tank_least_c"] = np.maximum(
                policy["tank_least_c"], np.minimum(run["tank_c"], scenario.plant.delivery_c)
            )
        if house.present and house.has_slab:
            slab_c, heat_kw = np.empty(scenario.steps), np.array(run["space_heat_kw"])
            cooling_kw = np.array(run["cooling_kw"]) if scenario.cools else np.zeros(scenario.steps)
            _replay_slab(house, scenario.state.rooms, scenario.series, heat_kw, cooling_kw, slab_c)
            policy["room_least_c"] = slab_c - scenario.case.control.smart.room_below_k

    def correct(self, course: Course, first: int, stop: int) -> None:
        """Before these steps, compare the rooms with their floor. Dips, as while the compressor heats water, are made
        up for by a margin."""
        scenario, policy, low_c = self.scenario, course.policy[first:stop], self.comfort.room_low_c
        if not scenario.plant.building.present:
            return
        since, self._compared = slice(self._compared, first), first
        off_k = np.maximum(low_c[since] - Record(*course.log.rows[since].T).room_c, -_OFFSET_K)
        self._margin_k = min(max(self._margin_k + float(off_k.mean()), 0.0), _MOST_MARGIN_K)
        if not scenario.plant.building.has_slab:
            policy["room_least_c"] = np.minimum(
                low_c[first:stop] + self._margin_k, self.comfort.room_high_c[first:stop]
            )

    def follow(self, course: Course, state: State, first: int, stop: int) -> State:
        """Run the real house in the same way for these steps."""
        scenario = self.scenario
        for name in Levels._fields if scenario.stores else ():
            course.log.stores.steps[name][:, first:stop] = self.run.log.stores.steps[name][:, first:stop]
        rules = Rules(scenario.series, course.machines_kw, thermostats_of(scenario), self._schedule, offer([]))
        return follow_steps(scenario.plant, state, rules, first, stop, course.log)

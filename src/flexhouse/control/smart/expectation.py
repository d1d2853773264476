"""What a plan for the house takes the coming hours to be."""

import numpy as np

from flexhouse.bill.planned import Market
from flexhouse.control.planning import View
from flexhouse.control.policy import Course
from flexhouse.control.smart.history import Blocks
from flexhouse.control.smart.shadow import Shadow, supply_c, tank_floor_c
from flexhouse.control.smart.timetable import Timetable
from flexhouse.inputs.axis import block_means
from flexhouse.plant.circuits import Around
from flexhouse.plant.description import around_of
from flexhouse.plant.model import Series, State, build_plant
from flexhouse.plant.record import Log
from flexhouse.plant.store import Store, in_blocks

_USUAL_DAYS = 7
_AROUND_DAYS = 7
_WEATHER, _USE, _CHANCE = (12.0, 48.0), (1.0, 12.0), (0.1, 0.1)
_MEMORIES_H = {  # see `Blocks.expected`
    "pv_kw": _USE,
    "load_kw": _USE,
    "hot_water_kw": _CHANCE,
    "space_heat_kw": (6.0, 48.0),
    "cooling_kw": _WEATHER,
    "cooling_eer": _WEATHER,
    "outdoor_c": _WEATHER,
    "source_c": _WEATHER,
    "gains_kw": _USE,
    "structure_kw": _USE,
    "slab_kw": _USE,
    "room_low_k": (3.0, 12.0),
    "room_high_c": (3.0, 12.0),
    "water_low_c": _CHANCE,
}
_LEAST = {"load_kw": 0.0, "hot_water_kw": 0.0, "space_heat_kw": 0.0, "cooling_kw": 0.0, "cooling_eer": 1.0}
_BY_THE_CLOCK = "heater_kw", "min_c", "cooling_c", "hygiene_c", "device_limit_kw"


class Expectation:
    def __init__(self, shadow: Shadow, hours: Blocks, course: Course) -> None:
        scenario, comfort = shadow.scenario, shadow.comfort
        self.scenario, self.hours, self.course = scenario, hours, course
        self.plant = build_plant(scenario.case, 1.0, scenario.plant.timed)
        named = scenario.series._asdict() | comfort._asdict()
        named["room_low_k"] = comfort.room_low_c - scenario.rooms.setpoint_c
        self.measured, self.clocked = (
            hours.means([named[name] for name in each]) for each in (_MEMORIES_H, _BY_THE_CLOCK)
        )
        self.pv_kw, self.load_kw = self.measured[:2]
        self.timetables = {name: Timetable(store, scenario.plant.step_h) for name, store in scenario.stores.items()}
        self.around, self.watched = np.zeros((len(Around._fields), hours.count)), (scenario.state, 0)

    def watch(self, state: State, step: int) -> None:
        """Note how the heat side has run up to this step. Plans are linear around that of the last days."""
        (before, first), log = self.watched, self.course.log
        steps, blocks = slice(first, step), slice(self.hours.at(first), self.hours.at(step))
        series = Series(*(each[steps] for each in self.scenario.series))
        around = around_of(self.scenario.plant, before, series, Log(log.rows[steps], log.extras[steps], log.stores))
        edges = self.hours.edges[blocks.start : blocks.stop + 1] - first
        self.around[:, blocks] = np.add.reduceat(around, edges[:-1], axis=1) / np.diff(edges)
        self.watched = state, step

    def stores(self, first: int, end: int) -> dict[str, Store]:
        """In steps."""
        return {
            name: timetable.expected(first, end, float(steps["kwh"][first - 1]))
            for (name, timetable), steps in zip(self.timetables.items(), self.course.log.stores.steps, strict=True)
        }

    def view(self, now: int, count: int, stores: dict[str, Store]) -> View:
        scenario, hours, course = self.scenario, self.hours, self.course
        edges = hours.edges[now : now + count + 1]
        expected = hours.expected(self.measured, np.array(list(_MEMORIES_H.values())), now, count, _USUAL_DAYS)
        named = dict(zip((*_MEMORIES_H, *_BY_THE_CLOCK), (*expected, *self.clocked[:, now : now + count]), strict=True))
        named |= {name: np.maximum(named[name], least) for name, least in _LEAST.items()}
        named["pv_kw"] = hours.sunshine(self.pv_kw, now, count).mean(axis=0)
        named["load_kw"] = hours.load(self.load_kw, now, count)[0]
        named["load_kw"] += block_means(course.machines_kw[edges[0] : edges[-1]], edges - edges[0])
        named["supply_c"] = supply_c(scenario, named["outdoor_c"], edges[:-1])
        low_c = named.pop("room_low_k") + scenario.rooms.setpoint_c[edges[1:] - 1]
        bands = {
            "room_c": (low_c, np.maximum(named.pop("room_high_c"), low_c)),
            "hot_water_tank_c": (np.minimum(named.pop("water_low_c"), self.plant.water_tank.reach_c), np.inf),
            "tank_c": (tank_floor_c(scenario, named["outdoor_c"], edges[:-1], 1), np.inf),
        }
        usual = hours.days(self.around, now, _AROUND_DAYS).mean(axis=1)[:, np.arange(count) % 24]
        buy, sell = hours.prices(now, count)
        market = Market(edges, named["pv_kw"], buy, sell, course.log.rows[: edges[0], 0])
        in_hours = {name: in_blocks(store, edges - edges[0]) for name, store in stores.items()}
        return View(self.plant, Series(**named), in_hours, Around(*usual), market, bands)

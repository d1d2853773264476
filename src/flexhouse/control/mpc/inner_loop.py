"""Between two plans: the planned powers are held, and thermostats step in where a forecast was wrong."""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import called, clip, inline, kernel
from flexhouse.control.thermostats import backup_kw
from flexhouse.plant import UNLIMITED
from flexhouse.plant.building import heat_to_reach_kw, thermostat_kw
from flexhouse.plant.heat import Heat, heat_step, open_valve_kw, thermostat_cooling_kw, water_tank_duty
from flexhouse.plant.model import Exchange, Heating, Now, Plant, Series, State, at, weather
from flexhouse.plant.record import Log
from flexhouse.plant.scenario import Scenario
from flexhouse.plant.step import advance
from flexhouse.plant.tank import Charge, shortest_run_k

_SUPPLY_RISE_K_H = 2.0  # the heating tank is ready for this
_SLAB_SLACK = 0.7  # of the thermostat's band: a slab answers too slowly to be held at a floor


class Guards(NamedTuple):
    """What the thermostats keep to at the end of each step."""

    tank_c: Floats
    room_c: Floats
    heater_room_c: Floats  # below this, with the auxiliary heater
    water_tank_c: float  # once the taps are at risk, the hot-water tank is heated to this


class Held(NamedTuple):
    """A plan's first interval, in floats alone, which a kernel takes quickly."""

    tank_kw: float
    tank_heater_kw: float
    tank_c: float  # at which the compressor stops
    water_kw: float
    water_heater_kw: float
    room_kw: float
    cooling_kw: float
    grid_kw: float  # before curtailment


class Course(NamedTuple):
    """What stays the same through a run."""

    plant: Plant
    series: Series
    machines_kw: Floats
    guards: Guards
    setpoint_c: Floats
    curtail_below_kw: Floats
    log: Log


def guards_of(scenario: Scenario) -> Guards:
    case, series, rooms = scenario.case, scenario.series, scenario.rooms
    room_c = np.maximum(np.minimum(rooms.setpoint_c, rooms.settled_c) - case.control.mpc.room_band_k, series.min_c)
    heater_c = np.clip(rooms.settled_c - case.heat_pump.heater_below_k, series.min_c, room_c)
    tank_c = scenario.floor_c
    if case.control.mpc.forecast == "real":  # the next step's supply temperature is not known yet
        last_on = np.maximum.accumulate(np.arange(scenario.steps) * (series.supply_c > 0))
        lately = np.arange(scenario.steps) - last_on < 24 / scenario.plant.step_h
        tank_c = (
            (series.supply_c[last_on] + _SUPPLY_RISE_K_H * scenario.plant.step_h)
            * lately
            * (series.supply_c[last_on] > 0)
        )
        tank_c = np.minimum(tank_c, np.maximum(series.supply_c, min(case.tank.max_c, scenario.plant.tank.reach_c)))
    return Guards(tank_c, room_c, heater_c, case.hot_water_tank.min_c)


@called
def _heat(plant: Plant, state: State, now: Now, asked: Heating) -> Heat:
    return heat_step(plant, state, now, asked)


@inline
def _with_taps_served(plant: Plant, state: State, now: Now, asked: Heating, stop_c: float) -> Heating:
    """The compressor starts if the tank would get too cold for the taps, and the heater if that is not enough."""
    heat = _heat(plant, state, now, asked)
    if heat.unmet_hot_water_kw > 1e-9 or heat.water_tank.temperature_c < plant.tap_min_c:
        alone = water_tank_duty(plant, state, now).compressor_kw == 0.0
        for heater_kw in (UNLIMITED if alone else asked.water_tank.heater_kw, UNLIMITED):
            water = Charge(UNLIMITED, heater_kw, 1.0, max(stop_c, plant.tap_min_c))
            asked = Heating(asked.tank, water, asked.room_kw, asked.cooling_kw, asked.room_setpoint_c)
            if _heat(plant, state, now, asked).unmet_hot_water_kw <= 1e-9:
                break
    return asked


@inline
def _with_demand_served(plant: Plant, state: State, now: Now, asked: Heating, floor_c: float) -> Heating:
    """The plan if it keeps the supply temperature; else a thermostat at that; else all that the compressor has."""
    for stop_c in (floor_c + shortest_run_k(plant.tank, plant.pump, floor_c, now.source_c), UNLIMITED):
        heat = _heat(plant, state, now, asked)
        if heat.tank.temperature_c >= floor_c - 1e-9:
            break
        tank = Charge(UNLIMITED, backup_kw(plant, state, now, 0.0, heat.water_tank.busy_kw, floor_c), 1.0, stop_c)
        asked = Heating(tank, asked.water_tank, asked.room_kw, asked.cooling_kw, asked.room_setpoint_c)
    return asked


@inline
def _needed_kw(plant: Plant, state: State, now: Now, floor_c: float) -> float:
    house, open_kw = plant.building, open_valve_kw(plant, state, now)
    if house.has_slab:
        return thermostat_kw(house, state.rooms, weather(now), floor_c - _SLAB_SLACK * house.band_k, open_kw)
    return clip(heat_to_reach_kw(house, state.rooms, weather(now), floor_c), 0.0, open_kw)


@inline
def _with_rooms_served(plant: Plant, state: State, now: Now, asked: Heating, guards: Guards, k: int) -> Heating:
    needed_kw = _needed_kw(plant, state, now, guards.room_c[k])
    if needed_kw == 0.0:
        return asked
    water, room_kw, room_c = asked.water_tank, max(asked.room_kw, needed_kw), asked.room_setpoint_c
    asked = Heating(asked.tank, water, room_kw, 0.0, room_c)
    if _heat(plant, state, now, asked).tank.space_kw >= needed_kw - 1e-6:
        return asked
    asked = Heating(Charge(UNLIMITED, asked.tank.heater_kw, 1.0, now.supply_c), water, room_kw, 0.0, room_c)
    heat = _heat(plant, state, now, asked)
    lacking_kw = _needed_kw(plant, state, now, guards.heater_room_c[k]) - heat.tank.space_kw
    if lacking_kw <= 1e-6:
        return asked
    if plant.tank.present:
        lacking_kw = max(lacking_kw, backup_kw(plant, state, now, room_kw, heat.water_tank.busy_kw, now.supply_c))
    return Heating(Charge(UNLIMITED, heat.tank.heater_kw + lacking_kw, 1.0, now.supply_c), water, room_kw, 0.0, room_c)


@inline
def _heating(plant: Plant, state: State, now: Now, held: Held, guards: Guards, room_c: float, k: int) -> Heating:
    stop_c = held.tank_c
    if stop_c < UNLIMITED:
        stop_c += shortest_run_k(plant.tank, plant.pump, stop_c, now.source_c)
    tank, room_kw = Charge(held.tank_kw, held.tank_heater_kw, 1.0, stop_c), held.room_kw
    if not plant.tank.present:
        if not plant.building.present:
            tank = Charge(UNLIMITED, UNLIMITED, 1.0, UNLIMITED)
        elif plant.pump.cycles or plant.pump.min_kw == 0.0:  # it gives the planned heat
            tank = Charge(UNLIMITED, held.tank_heater_kw, 1.0, UNLIMITED)
        elif held.tank_kw > 0.0:  # that heat might take less than its least power
            room_kw = UNLIMITED
    water = Charge(held.water_kw, held.water_heater_kw, 1.0, UNLIMITED)
    asked = Heating(tank, water, room_kw, max(held.cooling_kw, thermostat_cooling_kw(plant, state, now)), room_c)
    if plant.water_tank.present:
        asked = _with_taps_served(plant, state, now, asked, guards.water_tank_c)
    if plant.building.present:
        return _with_rooms_served(plant, state, now, asked, guards, k)
    if plant.tank.present and guards.tank_c[k] > 0.0:
        return _with_demand_served(plant, state, now, asked, guards.tank_c[k])
    return asked


@kernel
def carry_out(course: Course, state: State, held: Held, first: int, last: int) -> State:
    """The battery holds the planned grid power. It takes what the grid cannot, and gives nothing that is curtailed."""
    plant, goal_kw = course.plant, max(held.grid_kw, -course.plant.export_limit_kw)
    for k in range(first, last):
        now, below_kw, lowest_kw = at(course.series, k), course.curtail_below_kw[k], -UNLIMITED
        asked = _heating(plant, state, now, held, course.guards, course.setpoint_c[k], k)
        if goal_kw < below_kw and now.pv_kw > 0.0:
            load_kw = now.load_kw + course.machines_kw[k] + _heat(plant, state, now, asked).electric_kw
            lowest_kw = min(below_kw - (load_kw + plant.battery.standby_kw - now.pv_kw), 0.0)
        exchange = Exchange(goal_kw, lowest_kw, UNLIMITED, below_kw)
        state = advance(plant, state, now, course.machines_kw[k], asked, exchange, course.log, k)
    return state

"""One step of the heat side: which demand each tank faces, and how they share the heat pump."""

from typing import NamedTuple

from flexhouse.base.jit import clip, inline
from flexhouse.plant import UNLIMITED
from flexhouse.plant.building import cooling_need_kw, emitter_c
from flexhouse.plant.heat_pump import HeatPump, cop
from flexhouse.plant.layers import layered_step
from flexhouse.plant.model import Heating, Now, Plant, State, weather
from flexhouse.plant.tank import Charge, Draw, Duty, Flows, Tank, direct_step, drawn, tank_step

COIL_DROP_K = 5.0  # across the coil that the compressor heats hot water through, eq. S11
_NEARLY_K = 3.0
_RETURN_SHARE = 0.75  # of the excess over the room that emitters need, what their water still has when it returns


class Heat(NamedTuple):
    tank: Flows
    water_tank: Flows
    unmet_hot_water_kw: float
    cooling_kw: float
    cooling_compressor_kw: float
    standby_kw: float
    electric_kw: float


@inline
def _stable(tank: Tank, draw: Draw) -> Draw:
    """The draw, limited so that one Euler step cannot cool the tank past its base temperature."""
    if not tank.present or tank.layered:
        return draw
    return Draw(draw.kw, min(draw.kw_k, tank.kwh_k / tank.substep_h), draw.base_c)


@inline
def open_valve_kw(plant: Plant, state: State, now: Now) -> float:
    """The most heat that a building's emitters give at the supply curve's temperature."""
    return max(0.0, plant.emitter_kw_k * (now.supply_c - emitter_c(plant.building, state.rooms))) * (now.supply_c > 0.0)


@inline
def thermostat_cooling_kw(plant: Plant, state: State, now: Now) -> float:
    """What holds the room at its cooling set point."""
    if plant.timed and now.cooling_kw > 0.0:
        return cooling_need_kw(plant.building, state.rooms, weather(now), now.cooling_c)
    return 0.0


@inline
def _preheat(plant: Plant, now: Now) -> Draw:
    """Eq. S10: hot water passes a coil in the heating tank, and leaves at `delivery_c` at most."""
    if plant.preheat_effectiveness == 0.0:
        return Draw(now.hot_water_kw, 0.0, plant.cold_c)
    kw_k = now.hot_water_kw * plant.preheat_effectiveness / (plant.delivery_c - plant.cold_c)
    return _stable(plant.tank, Draw(now.hot_water_kw, kw_k, plant.cold_c))


@inline
def water_tank_duty(plant: Plant, state: State, now: Now) -> Duty:
    """The hot-water tank serves the taps, less what the heating tank has preheated."""
    tank = plant.water_tank
    kw = now.hot_water_kw - drawn(_preheat(plant, now), state.tank_c)
    taps = _stable(tank, Draw(kw, kw / (plant.tap_min_c - plant.cold_c), plant.cold_c))
    compressor_kw = tank.compressor_kw if now.source_c >= plant.pump.lowest_source_c else 0.0
    none = Draw(0.0, 0.0, 0.0)
    return Duty(taps, none, now.source_c, compressor_kw, tank.heater_kw, 0.0, 0.0, 0.0, plant.cold_c, now.hygiene_c)


@inline
def either_step(tank: Tank, pump: HeatPump, duty: Duty, charge: Charge, mean_c: float, row: int) -> Flows:
    if tank.layered:
        return layered_step(tank, pump, duty, charge, row)
    return tank_step(tank, pump, duty, charge, mean_c)


@inline
def water_tank_step(plant: Plant, state: State, now: Now, charge: Charge) -> Flows:
    duty = water_tank_duty(plant, state, now)
    return either_step(plant.water_tank, plant.pump, duty, charge, state.water_tank_c, state.row)


@inline
def with_hygiene(plant: Plant, state: State, now: Now, asked: Heating) -> Heating:
    """A legionella cycle overrides what is asked. The heater joins in where the compressor gets no further."""
    if not (plant.timed and now.hygiene_c > 0.0):
        return asked
    alone = water_tank_duty(plant, state, now).compressor_kw == 0.0
    helps = alone or state.water_tank_c > min(now.hygiene_c, plant.water_tank.reach_c) - _NEARLY_K
    water = Charge(UNLIMITED, UNLIMITED if helps else asked.water_tank.heater_kw, 1.0, now.hygiene_c)
    return Heating(asked.tank, water, asked.room_kw, asked.cooling_kw, asked.room_setpoint_c)


@inline
def tank_duty(plant: Plant, state: State, now: Now, room_kw: float, busy_kw: float) -> Duty:
    """The heating tank serves the rooms (eqs. S8, S9) and preheats hot water.

    `busy_kw` is the compressor's capacity that went to the hot-water tank.
    """
    if plant.building.present:
        kw = clip(room_kw, 0.0, open_valve_kw(plant, state, now))
        space = Draw(kw, plant.emitter_kw_k, emitter_c(plant.building, state.rooms))
        return_c = space.base_c + _RETURN_SHARE * kw / plant.emitter_kw_k
    else:
        kw, return_c = now.space_heat_kw, plant.return_c
        space = Draw(kw, kw / max(now.supply_c - plant.return_c, 1e-9), plant.return_c)
    water, top_up_cop, too_hot_kw = _preheat(plant, now), 0.0, 0.0
    if plant.water_tank.present:
        water = _stable(plant.tank, Draw(drawn(water, state.tank_c), UNLIMITED, plant.cold_c))
    elif plant.variable_condensing:
        reached_c = min(plant.delivery_c, plant.pump.max_outlet_c - COIL_DROP_K)
        top_up_cop = cop(plant.pump, reached_c + COIL_DROP_K, now.source_c)
        too_hot_kw = now.hot_water_kw * (plant.delivery_c - reached_c) / (plant.delivery_c - plant.cold_c)
    free_kw, away = max(0.0, plant.pump.max_kw - busy_kw), 0.0
    if busy_kw > 0.0:
        if plant.pump.min_kw > 0.0 and not plant.pump.cycles:  # too short a step to take turns in
            free_kw = 0.0
        away = (1.0 - free_kw / plant.pump.max_kw) * plant.building.present
    if now.source_c < plant.pump.lowest_source_c:
        free_kw = 0.0
    space = _stable(plant.tank, space)
    return Duty(space, water, now.source_c, free_kw, now.heater_kw, top_up_cop, too_hot_kw, away, return_c, 0.0)


@inline
def electric_kw(flows: Flows) -> float:
    return flows.compressor_kw + flows.heater_kw + flows.turn_kw + flows.top_up_kw


@inline
def heat_step(plant: Plant, state: State, now: Now, asked: Heating) -> Heat:
    """What the heat side does when asked, before the grid's limit."""
    water, unmet_kw = Flows(state.water_tank_c, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0
    if plant.water_tank.present:
        water = water_tank_step(plant, state, now, asked.water_tank)
        unmet_kw = water_tank_duty(plant, state, now).space.kw - water.space_kw
    duty = tank_duty(plant, state, now, asked.room_kw, water.busy_kw)
    if plant.tank.present:
        tank = either_step(plant.tank, plant.pump, duty, asked.tank, state.tank_c, state.row)
    else:
        tank = direct_step(plant.pump, duty, asked.tank, now.supply_c)
    pump, cooling_kw, cooler_kw, standby_kw = plant.pump, 0.0, 0.0, 0.0
    if asked.cooling_kw > 0.0:  # in the time that heating leaves
        free = 1.0 - (tank.busy_kw + tank.turn_kw + water.busy_kw) / max(pump.max_kw, 1e-9)
        cooling_kw = clip(free * now.cooling_kw, 0.0, asked.cooling_kw)
        cooler_kw = cooling_kw / now.cooling_eer
    if pump.standby_kw > 0.0:
        running = (tank.busy_kw + tank.turn_kw + water.busy_kw + cooler_kw) / pump.running_kw
        standby_kw = pump.standby_kw * max(1.0 - running, 0.0)
    total_kw = electric_kw(tank) + electric_kw(water) + cooler_kw + standby_kw
    return Heat(tank, water, unmet_kw, cooling_kw, cooler_kw, standby_kw, total_kw)

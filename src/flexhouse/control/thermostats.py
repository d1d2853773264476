"""What all rule-based controllers run on: thermostats that follow a schedule, and a use for surplus PV."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import inline, kernel
from flexhouse.case.checks import shares_the_compressor
from flexhouse.plant import UNLIMITED
from flexhouse.plant.appliances import appliance_kw
from flexhouse.plant.battery import battery_step
from flexhouse.plant.building import heat_to_reach_kw, thermostat_kw
from flexhouse.plant.heat import (
    Heat,
    heat_step,
    open_valve_kw,
    tank_duty,
    thermostat_cooling_kw,
    water_tank_duty,
    water_tank_step,
)
from flexhouse.plant.heat_pump import NO_RISE_KW_K, heat_from
from flexhouse.plant.layers import sensed_c, top_c
from flexhouse.plant.model import Exchange, Heating, Now, Plant, Series, State, at, weather
from flexhouse.plant.record import Log
from flexhouse.plant.scenario import Scenario, Trajectory
from flexhouse.plant.step import advance, is_plain
from flexhouse.plant.store import Levels, Stores, stores_step
from flexhouse.plant.tank import Charge, drawn

# What surplus PV can be offered to.
BATTERY, TANK, HOT_WATER_TANK, HEATER, ROOM = range(5)

_MILD_C = 10.0


class Schedule(NamedTuple):
    """Set points and switches for each step."""

    tank_c: Floats
    water_tank_c: Floats
    room_c: Floats
    charge: NDArray[np.bool_]  # the battery charges at full power; otherwise it balances the house
    heater_below_c: Floats  # in a building with no tank, the auxiliary heater helps while the room is colder
    water_limit_c: float = UNLIMITED  # the hot-water tank's thermostat cuts out here at the latest


class SetPoints(NamedTuple):
    """One step of a schedule."""

    tank_c: float
    water_tank_c: float
    room_c: float
    heater_below_c: float
    water_limit_c: float


class Surplus(NamedTuple):
    """The order in which surplus PV is offered, and how far it may heat each store."""

    order: Ints
    tank_c: float
    water_tank_c: float
    room_c: Floats


class Thermostats(NamedTuple):
    tank_band_k: float
    water_band_k: float
    floor_c: Floats


class Rules(NamedTuple):
    series: Series
    machines_kw: Floats
    thermostats: Thermostats
    schedule: Schedule
    surplus: Surplus


def _within_the_hour_c(scenario: Scenario) -> Floats:
    """The highest supply temperature up to an hour after each step, so that short steps warm the tank as early."""
    from scipy.ndimage import maximum_filter1d  # slow to import, and only variable condensing needs it

    size = round(1 / scenario.plant.step_h)
    return maximum_filter1d(scenario.floor_c, size, mode="nearest", origin=-(size // 2))


def usual_schedule(scenario: Scenario) -> Schedule:
    """The house's own set points."""
    case, steps = scenario.case, scenario.steps
    follows_curve = case.heat_pump.condensing == "variable"
    return Schedule(
        tank_c=_within_the_hour_c(scenario) if follows_curve else np.full(steps, case.tank.setpoint_c),
        water_tank_c=np.full(steps, case.hot_water_tank.setpoint_c),
        room_c=scenario.rooms.setpoint_c,
        charge=np.zeros(steps, bool),
        heater_below_c=scenario.rooms.settled_c - case.heat_pump.heater_below_k,
    )


def offer(order: Sequence[int], tank_c: float = 0.0, water_c: float = 0.0, room_c: Floats | None = None) -> Surplus:
    """A use for surplus PV. The battery takes what is left in any case."""
    order = order[:-1] if order and order[-1] == BATTERY else order
    return Surplus(np.array(order, np.int64), tank_c, water_c, np.empty(0) if room_c is None else room_c)


def stores_present(scenario: Scenario) -> set[int]:
    """Those uses of surplus PV that the house has."""
    plant = scenario.plant
    has = {
        BATTERY: plant.battery.usable_kwh > 0,
        TANK: plant.tank.present,
        HOT_WATER_TANK: plant.water_tank.present,
        HEATER: plant.tank.present and plant.pump.heater_kw > 0,
        ROOM: plant.building.present,
    }
    return {store for store, present in has.items() if present}


def thermostats_of(scenario: Scenario) -> Thermostats:
    case, pump = scenario.case, scenario.plant.pump
    # Holding the set point would take whole steps from the rooms for small top-ups, so it switches at full power.
    takes_turns = shares_the_compressor(case) and pump.min_kw > 0 and not pump.cycles
    water_band_k = max(case.hot_water_tank.deadband_k, 1e-5 * takes_turns)
    return Thermostats(case.tank.deadband_k, water_band_k, scenario.floor_c)


def _short_of_cooling_c(scenario: Scenario, room_c: Floats) -> Floats:
    """No set point is raised so far, or in such warm weather, that the heat would have to be taken out again."""
    series, usual_c = scenario.series, scenario.rooms.setpoint_c
    highest_c = np.where(series.outdoor_c < _MILD_C, series.cooling_c - scenario.plant.building.band_k, usual_c)
    return np.minimum(room_c, np.maximum(highest_c, usual_c))


def follow(
    scenario: Scenario,
    schedule: Schedule,
    surplus: Surplus,
    starts: Sequence[Ints],
    charging: Sequence[Levels] | None = None,
) -> Trajectory:
    """Run the plant by the rules."""
    if any(
        np.shape(each) != (scenario.steps,) for each in (*schedule[:5], *[surplus.room_c] * (ROOM in surplus.order))
    ):
        raise ValueError(f"a schedule needs a value for each of the {scenario.steps} steps")
    log, machines_kw = scenario.empty_log(charging), appliance_kw(scenario.steps, scenario.runs, starts)
    if scenario.cools:
        schedule = schedule._replace(room_c=_short_of_cooling_c(scenario, schedule.room_c))
        if len(surplus.room_c):
            surplus = surplus._replace(room_c=_short_of_cooling_c(scenario, surplus.room_c))
    rules = Rules(scenario.series, machines_kw, thermostats_of(scenario), schedule, surplus)
    final = follow_steps(scenario.plant, scenario.state, rules, 0, scenario.steps, log)
    return Trajectory(log, machines_kw, final)


@inline
def _calls(calling: bool, temperature_c: float, unheated_c: float, setpoint_c: float, band_k: float) -> bool:
    """Whether a thermostat with hysteresis calls for heat, in a step that would leave it at `unheated_c`."""
    if band_k == 0.0 or unheated_c < setpoint_c - 0.5 * band_k:
        return True
    return calling and temperature_c < setpoint_c + 0.5 * band_k - 1e-6


@inline
def _within_reach_c(setpoint_c: float, band_k: float, reach_c: float) -> float:
    """The set point, lowered until its cut-out can be reached. A thermostat that never cuts out hogs the compressor."""
    return min(setpoint_c, reach_c - 0.5 * band_k)


@inline
def _cut_out_c(plant: Plant, setpoint_c: float, band_k: float) -> float:
    """In short steps a thermostat switches between them; in long ones it cuts out within."""
    return UNLIMITED if band_k > 0.0 and not plant.pump.cycles else setpoint_c + 0.5 * band_k


@inline
def _lead_k(plant: Plant, now: Now, floor_c: float, band_k: float) -> float:
    """How far the tank can fall below its set point before the compressor starts."""
    pump = plant.pump
    if band_k > 0.0 or pump.cycles or pump.min_kw == 0.0:
        return 0.5 * band_k
    return heat_from(pump, pump.min_kw, floor_c, now.source_c, pump.flow_kw_k) * plant.step_h / plant.tank.kwh_k


@inline
def backup_kw(plant: Plant, state: State, now: Now, room_kw: float, busy_kw: float, floor_c: float) -> float:
    """Auxiliary heat without which the tank would end the step below the supply temperature."""
    tank, pump = plant.tank, plant.pump
    tank_c = max(state.tank_c, sensed_c(tank, state.row, state.tank_c, 0.0, 0.0))
    duty, hottest_c = tank_duty(plant, state, now, room_kw, busy_kw), max(floor_c, tank_c)
    water_kw = drawn(duty.water, hottest_c)
    needed_kw = duty.space.kw + water_kw + tank.loss_kw_k * (hottest_c - tank.ambient_c)
    needed_kw += (floor_c - tank_c) * tank.kwh_k / plant.step_h
    outlet_kw = tank.flow_kw_k * (pump.max_outlet_c - floor_c)
    if needed_kw <= min(duty.compressor_kw * (not pump.mapped), outlet_kw) and duty.top_up_cop == 0.0:
        return 0.0  # the compressor manages at any COP
    free_kw = duty.compressor_kw
    if duty.top_up_cop > 0.0:
        lacking_kw = duty.water.kw - drawn(duty.water, min(floor_c, tank_c))
        free_kw -= max(lacking_kw - duty.too_hot_kw, 0.0) / duty.top_up_cop
    share = max(free_kw, 0.0) / max(pump.max_kw, 1e-9)
    pump_kw = heat_from(pump, pump.max_kw, floor_c, now.source_c, tank.flow_kw_k)
    return needed_kw - share * max(0.0, min(pump_kw, outlet_kw))


@inline
def _unheated_tank_c(plant: Plant, state: State, now: Now, room_kw: float) -> float:
    """What the heating tank's sensor would read after a step's draws."""
    duty = tank_duty(plant, state, now, room_kw, 0.0)
    drawn_kwh = (duty.space.kw + drawn(duty.water, state.tank_c)) * plant.step_h
    return sensed_c(plant.tank, state.row, state.tank_c, drawn_kwh, duty.return_c)


@inline
def _room_kw(plant: Plant, state: State, now: Now, setpoint_c: float) -> float:
    if not plant.building.present:
        return 0.0
    open_kw = open_valve_kw(plant, state, now)
    return thermostat_kw(plant.building, state.rooms, weather(now), setpoint_c, open_kw)


@inline
def _room_backup_kw(plant: Plant, state: State, now: Now, water: Charge, floor_c: float) -> float:
    """In a long step, the auxiliary heat without which the room would end it below the heater's threshold."""
    pump, needed_kw = plant.pump, heat_to_reach_kw(plant.building, state.rooms, weather(now), floor_c)
    if needed_kw <= 0.0 or pump.max_kw == 0.0:
        return max(needed_kw, 0.0)
    most_kw = heat_from(pump, pump.max_kw, min(now.supply_c, pump.max_outlet_c - 0.1), now.source_c, NO_RISE_KW_K)
    if water.compressor_kw > 0.0:
        most_kw *= 1.0 - water_tank_step(plant, state, now, water).busy_kw / pump.max_kw
    return max(needed_kw - most_kw, 0.0)


@inline
def _with_more(plant: Plant, asked: Heating, heat: Heat, store: int, more_kw: float, surplus: Surplus) -> Heating:
    """The request with `more_kw` added to what one heat source uses now."""
    tank, water = asked.tank, asked.water_tank
    if store == TANK:
        tank = Charge(heat.tank.compressor_kw + more_kw, heat.tank.heater_kw, 1.0, surplus.tank_c)
    elif store == HEATER:
        compressor_kw = tank.compressor_kw if tank.compressor_kw < UNLIMITED else heat.tank.compressor_kw
        tank = Charge(compressor_kw, heat.tank.heater_kw + more_kw, 1.0, surplus.tank_c)
    elif plant.water_tank.compressor_kw > 0.0:
        water = Charge(heat.water_tank.compressor_kw + more_kw, water.heater_kw, 1.0, surplus.water_tank_c)
    else:
        water = Charge(0.0, heat.water_tank.heater_kw + more_kw, 1.0, surplus.water_tank_c)
    return Heating(tank, water, asked.room_kw, asked.cooling_kw, asked.room_setpoint_c)


@inline
def _use_surplus(
    plant: Plant,
    state: State,
    now: Now,
    asked: Heating,
    free_kw: float,
    surplus: Surplus,
    stores: Stores,
    k: int,
    tank_on: bool,
) -> Heating:
    """Offer `free_kw`, less what the thermostats use, to each store in turn. A car takes its share first."""
    heat = heat_step(plant, state, now, asked)
    if len(stores.specs):
        free_kw -= stores_step(stores, k, plant.step_h, heat.electric_kw - free_kw, 0.0, plant.import_limit_kw, 0.0)[0]
    for store in surplus.order:
        left_kw = free_kw - heat.electric_kw
        if left_kw <= 1e-9:
            break
        if store == BATTERY:
            free_kw -= battery_step(plant.battery, state.battery_kwh, left_kw, plant.step_h)[0]
        elif store == ROOM:
            if now.supply_c > 0.0:
                room_c = surplus.room_c[k]
                asked = Heating(
                    asked.tank, asked.water_tank, _room_kw(plant, state, now, room_c), asked.cooling_kw, room_c
                )
        elif store == HOT_WATER_TANK or tank_on:
            trial = _with_more(plant, asked, heat, store, left_kw, surplus)
            tried = heat_step(plant, state, now, trial)
            if tried.electric_kw > heat.electric_kw:
                asked, heat = trial, tried
    return asked


inlined_is_plain = inline(is_plain)


@inline
def _tank_is_on(plant: Plant, floor_c: float) -> bool:
    return floor_c > 0.0 or plant.preheat_effectiveness > 0.0 or not plant.building.present


@inline
def ask(
    plant: Plant, state: State, now: Now, thermostats: Thermostats, k: int, wanted: SetPoints, calls: tuple[bool, bool]
) -> tuple[Heating, tuple[bool, bool]]:
    """What the thermostats ask in step `k`. `calls` says whether each tank's was calling for heat, and then is."""
    tank_band_k, water_band_k, water_tank = thermostats.tank_band_k, thermostats.water_band_k, plant.water_tank
    tank_reach_c, water_reach_c = min(plant.tank.max_c, plant.tank.reach_c), min(water_tank.max_c, water_tank.reach_c)
    (tank_calls, water_calls), floor_c = calls, thermostats.floor_c[k]
    room_kw = _room_kw(plant, state, now, wanted.room_c)

    water = Charge(0.0, 0.0, 1.0, 0.0)
    if water_tank.present:
        water_c = _within_reach_c(wanted.water_tank_c, water_band_k, water_reach_c)
        sensor_c = unheated_c = sensed_c(water_tank, state.row, state.water_tank_c, 0.0, plant.cold_c)
        if plant.pump.cycles:  # a long step does not hide a draw from the thermostat
            drawn_kwh = water_tank_duty(plant, state, now).space.kw * plant.step_h
            unheated_c = sensed_c(water_tank, state.row, state.water_tank_c, drawn_kwh, plant.cold_c)
        water_calls = _calls(water_calls, sensor_c, unheated_c, water_c, water_band_k)
        water_calls = water_calls and unheated_c < wanted.water_limit_c - 1e-6
        alone = water_tank.compressor_kw == 0.0 or now.source_c < plant.pump.lowest_source_c
        immersion = water_calls and (alone or top_c(water_tank, state.row, state.water_tank_c) < plant.tap_min_c)
        stop_c = _cut_out_c(plant, min(water_c, wanted.water_limit_c - 0.5 * water_band_k), water_band_k)
        backed_c = min(wanted.water_tank_c, plant.tap_min_c)
        if water_c < backed_c and unheated_c < backed_c and water_tank.heater_kw > 0.0:
            immersion, stop_c = True, backed_c  # the heater takes over where the compressor cannot serve the taps
        water = Charge(UNLIMITED * water_calls, UNLIMITED * immersion, 1.0, stop_c)

    if plant.tank.present:
        tank_c = _within_reach_c(wanted.tank_c, tank_band_k, tank_reach_c if tank_band_k else UNLIMITED)
        tank_c = max(tank_c, floor_c + _lead_k(plant, now, floor_c, tank_band_k))
        sensor_c = unheated_c = sensed_c(plant.tank, state.row, state.tank_c, 0.0, 0.0)
        if tank_band_k and plant.pump.cycles:
            unheated_c = _unheated_tank_c(plant, state, now, room_kw)
        tank_calls = _tank_is_on(plant, floor_c) and _calls(tank_calls, sensor_c, unheated_c, tank_c, tank_band_k)
        heater_kw = 0.0
        if now.heater_kw > 0.0:
            busy_kw = water_tank_step(plant, state, now, water).busy_kw if water_tank.present else 0.0
            heater_kw = backup_kw(plant, state, now, room_kw, busy_kw, floor_c)
        tank = Charge(UNLIMITED * tank_calls, heater_kw, 1.0, _cut_out_c(plant, tank_c, tank_band_k))
    else:
        needed = state.rooms.air_c < wanted.heater_below_c or now.source_c < plant.pump.lowest_source_c
        heater_kw = UNLIMITED * (needed or not plant.building.present)
        if heater_kw == 0.0 and plant.pump.cycles and now.heater_kw > 0.0 and room_kw > 0.0:
            heater_kw = _room_backup_kw(plant, state, now, water, wanted.heater_below_c)
        tank = Charge(UNLIMITED, heater_kw, 1.0, 0.0)

    asked = Heating(tank, water, room_kw, thermostat_cooling_kw(plant, state, now), wanted.room_c)
    return asked, (tank_calls, water_calls)


@inline
def set_points(schedule: Schedule, k: int) -> SetPoints:
    s = schedule
    return SetPoints(s.tank_c[k], s.water_tank_c[k], s.room_c[k], s.heater_below_c[k], s.water_limit_c)


@inline
def inlined_follow(plant: Plant, state: State, rules: Rules, first: int, last: int, log: Log) -> State:
    series, machines_kw, thermostats, schedule, surplus = rules
    calls = False, False
    for k in range(first, last):
        now = at(series, k)
        asked, calls = ask(plant, state, now, thermostats, k, set_points(schedule, k), calls)
        free_kw = now.pv_kw - now.load_kw - machines_kw[k] - plant.battery.standby_kw
        if free_kw > 0.0 and len(surplus.order) > 0:
            tank_on = _tank_is_on(plant, thermostats.floor_c[k])
            asked = _use_surplus(plant, state, now, asked, free_kw, surplus, log.stores, k, tank_on)
        exchange = Exchange(0.0, UNLIMITED if schedule.charge[k] else -UNLIMITED, UNLIMITED, -UNLIMITED)
        state = advance(plant, state, now, machines_kw[k], asked, exchange, log, k)
    return state


@kernel
def _follow_plain(plant: Plant, state: State, rules: Rules, first: int, last: int, log: Log) -> State:
    return inlined_follow(plant, state, rules, first, last, log) if inlined_is_plain(plant, log) else state


@kernel
def _follow_any(plant: Plant, state: State, rules: Rules, first: int, last: int, log: Log) -> State:
    return inlined_follow(plant, state, rules, first, last, log)


def follow_steps(plant: Plant, state: State, rules: Rules, first: int, last: int, log: Log) -> State:
    """Run the steps from `first` up to `last`."""
    return (_follow_plain if is_plain(plant, log) else _follow_any)(plant, state, rules, first, last, log)

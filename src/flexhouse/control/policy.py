"""A plan as a policy: for each store, the levels up to which it is filled from the grid and from a surplus.

The policy reacts to what each step brings, so errors of a forecast or of a linear model do not add up. Floors guard
the comfort, with the heaters if need be.
"""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import called, clip, inline, kernel
from flexhouse.plant import UNLIMITED
from flexhouse.plant.battery import ac_kw_for, battery_step
from flexhouse.plant.building import AIR, HEAT, SLAB, heat_to_reach_kw, thermostat_kw, unheated_c
from flexhouse.plant.heat import (
    Heat,
    either_step,
    heat_step,
    open_valve_kw,
    tank_duty,
    thermostat_cooling_kw,
    water_tank_duty,
    water_tank_step,
    with_hygiene,
)
from flexhouse.plant.heat_pump import HeatPump
from flexhouse.plant.model import Exchange, Heating, Now, Plant, Series, State, at, weather
from flexhouse.plant.record import Log, record_at
from flexhouse.plant.step import advance, most_import_kw
from flexhouse.plant.store import Records, stores_step
from flexhouse.plant.tank import Charge, Duty, Flows, Tank, shortest_run_k

# Levels hold at the step's end. What a field is by default asks for nothing, but that the battery balances the house.
_DEFAULTS = {
    "room_floor_c": -UNLIMITED,  # of the air
    "room_least_c": -UNLIMITED,  # as the buying level, but it does not give way to a peak
    "room_buy_c": -UNLIMITED,  # of what the emitters warm: the slab, or else the air
    "room_sun_c": -UNLIMITED,
    "room_setpoint_c": 0.0,  # only recorded
    "cooling_kw": 0.0,  # at least; the thermostat holds the cooling set point in any case
    "tank_floor_c": 0.0,  # mean temperatures
    "tank_least_c": 0.0,
    "tank_buy_c": 0.0,
    "tank_sun_c": 0.0,
    "tank_heater_kw": 0.0,  # what the heater may use to reach the level; for the floor it uses all
    "water_floor_c": 0.0,
    "water_buy_c": 0.0,
    "water_sun_c": 0.0,
    "water_heater_kw": 0.0,
    "battery_buy_kwh": 0.0,  # as the `Levels` of a store
    "battery_sun_kwh": UNLIMITED,
    "battery_spill_kwh": UNLIMITED,  # it takes PV that would be curtailed up to this
    "battery_cover_kwh": 0.0,
    "battery_sell_kwh": UNLIMITED,
    "peak_kw": UNLIMITED,  # battery and stores keep the import below this, as far as they can
    "peak_steps": 0.0,  # what so many steps before this one left of theirs is added to it
    "curtail_below_kw": -UNLIMITED,
}
_TURN_K = 0.35
_SOON_K = 1.0  # a room that is no further above its set point will soon need heat
SLAB_GUARD = 0.7  # of the thermostat's band: by so much its set point lies below the floor
_POLICY = np.dtype([(name, float) for name in _DEFAULTS])


class Course(NamedTuple):
    """What stays the same through a run. The levels of electric stores are in `log.stores.steps`."""

    plant: Plant
    series: Series
    machines_kw: Floats
    policy: Records
    stores_floor_kwh: Floats  # by store and step: below this, a store charges whatever the peak
    log: Log


def idle_policy(steps: int) -> Records:
    return np.full(steps, np.array(tuple(_DEFAULTS.values()), _POLICY))


@called
def _tank_if(tank: Tank, pump: HeatPump, duty: Duty, compressor_kw: float, mean_c: float, row: int) -> Flows:
    return either_step(tank, pump, duty, Charge(compressor_kw, 0.0, 1.0, UNLIMITED), mean_c, row)


@called
def _charge_to(
    tank: Tank,
    pump: HeatPump,
    duty: Duty,
    mean_c: float,
    row: int,
    floor_c: float,
    goal_c: float,
    heater_kw: float,
    turns: bool,
    rooms_kw: float,
) -> Charge:
    """The steady power with which the tank ends the step at the goal, and all that it has while a draw goes short.

    With `turns`, a short step that it takes is lost to the rooms, so it takes few, at full power. A building
    gets `rooms_kw` in any case: the tank is kept as warm as the emitters need for that.
    """
    if rooms_kw > 0.0 and not tank.layered:
        floor_c = max(floor_c, duty.space.base_c + rooms_kw / duty.space.kw_k)
    goal_c, kw_k = max(goal_c, floor_c), tank.kwh_k / (tank.substep_h * tank.substeps)
    idle = _tank_if(tank, pump, duty, 0.0, mean_c, row)
    short = idle.space_kw < duty.space.kw - 1e-6 and floor_c > 0.0
    if short:
        goal_c = max(goal_c, duty.space.base_c + duty.space.kw / max(duty.space.kw_k, 1e-9) + 0.01)
    if idle.temperature_c >= goal_c - 1e-9 and not short:
        return Charge(0.0, 0.0, 1.0, UNLIMITED)
    full = _tank_if(tank, pump, duty, UNLIMITED, mean_c, row)
    wasted = turns and pump.min_kw > 0.0 and not pump.cycles and full.busy_kw < 0.5 * duty.compressor_kw
    if wasted and tank.compressor_kw > 0.0 and idle.temperature_c >= floor_c and not short:
        return Charge(0.0, 0.0, 1.0, UNLIMITED)
    if full.temperature_c <= goal_c:
        lacking_kw = duty.space.kw - full.space_kw
        needed_kw = (floor_c - full.temperature_c) * kw_k + lacking_kw
        if rooms_kw > full.space_kw and tank.layered:
            needed_kw = max(needed_kw, (rooms_kw - full.space_kw) * (1.0 + kw_k / duty.space.kw_k))
        allowed_kw = heater_kw if tank.compressor_kw > 0.0 else UNLIMITED
        heater_kw = max(min((goal_c - full.temperature_c) * kw_k + lacking_kw, allowed_kw), needed_kw)
        return Charge(UNLIMITED, 1.02 * heater_kw, 1.0, UNLIMITED)
    if tank.compressor_kw == 0.0:
        return Charge(0.0, duty.space.kw, 1.0, UNLIMITED)
    low_kw, low_c, high_kw, high_c = 0.0, idle.temperature_c, duty.compressor_kw, full.temperature_c
    kw = full.compressor_kw * max(goal_c - low_c, 0.0) / max(high_c - low_c, 1e-9)
    least_kw = full.compressor_kw if turns and pump.min_kw > 0.0 else pump.min_kw
    run_k = shortest_run_k(tank, pump, low_c, duty.source_c)
    if kw < pump.min_kw and run_k > 0.0 and not (short or turns or tank.layered):  # the thermostat ends its run
        return Charge(pump.min_kw, 0.0, 1.0, max(goal_c + 0.5 * run_k, floor_c + run_k))
    if kw < least_kw and not pump.cycles:  # it runs in every so many steps
        due = idle.temperature_c < floor_c or short or kw > 0.5 * least_kw
        return Charge(least_kw * due, 0.0, 1.0, UNLIMITED)
    for _ in range(3):
        tried = _tank_if(tank, pump, duty, kw, mean_c, row)
        if short and tried.space_kw < full.space_kw - 1e-6:
            return Charge(UNLIMITED, 0.0, 1.0, max(goal_c, mean_c))
        if abs(tried.temperature_c - goal_c - 0.005) < 0.005:
            break
        if tried.temperature_c < goal_c:
            low_kw = kw
        else:
            high_kw = kw
        slope = (tried.temperature_c - idle.temperature_c) / max(kw, 1e-9)
        kw = clip(kw + (goal_c + 0.005 - tried.temperature_c) / max(slope, 1e-9), low_kw, high_kw)
    return Charge(kw, 0.0, 1.0, UNLIMITED)


@inline
def _room_kw(plant: Plant, state: State, now: Now, floor_c: float, goal_c: float) -> tuple[float, float]:
    """The heat for the goal, and the part of it that the floor needs."""
    house, open_kw = plant.building, open_valve_kw(plant, state, now)
    if not house.present or open_kw == 0.0:
        return 0.0, 0.0
    if house.has_slab:  # it answers too slowly to be steered by the air, but for a guard
        needed_kw = thermostat_kw(house, state.rooms, weather(now), floor_c - SLAB_GUARD * house.band_k, open_kw)
    else:
        needed_kw = clip(heat_to_reach_kw(house, state.rooms, weather(now), floor_c), 0.0, open_kw)
    node = SLAB if house.has_slab else AIR
    wanted_kw = (goal_c - unheated_c(house, node, state.rooms, weather(now))) / house.response[node, HEAT]
    return clip(wanted_kw, needed_kw, open_kw), needed_kw


@called
def _heat(plant: Plant, state: State, now: Now, asked: Heating) -> Heat:
    return heat_step(plant, state, now, with_hygiene(plant, state, now, asked))


@called
def _heating(
    plant: Plant, state: State, now: Now, policy: Records, k: int, room_c: float, tank_c: float, water_c: float
) -> Heating:
    """The request that reaches these levels."""
    ask, pump, off = policy[k], plant.pump, Charge(0.0, 0.0, 1.0, UNLIMITED)
    room_c, tank_c = max(room_c, ask["room_least_c"]), max(tank_c, ask["tank_least_c"])
    room_kw, needed_kw = _room_kw(plant, state, now, ask["room_floor_c"], room_c)
    water, busy_kw = off, 0.0
    turns, cooled_c = now.supply_c > 0.0, unheated_c(plant.building, AIR, state.rooms, weather(now))
    if plant.building.present and not plant.tank.present:
        turns = room_kw > 0.0 or (turns and cooled_c < ask["room_setpoint_c"] + _SOON_K)
    if plant.water_tank.present:
        duty, floor_c, heater_kw = water_tank_duty(plant, state, now), ask["water_floor_c"], ask["water_heater_kw"]
        water = _charge_to(
            plant.water_tank, pump, duty, state.water_tank_c, state.row, floor_c, water_c, heater_kw, turns, 0.0
        )
        if water.compressor_kw > 0.0:
            busy_kw = water_tank_step(plant, state, now, water).busy_kw
    cooling_kw = max(ask["cooling_kw"], thermostat_cooling_kw(plant, state, now))
    if plant.tank.present:
        duty, floor_c = tank_duty(plant, state, now, room_kw, busy_kw), ask["tank_floor_c"]
        tank = _charge_to(
            plant.tank, pump, duty, state.tank_c, state.row, floor_c, tank_c, ask["tank_heater_kw"], False, needed_kw
        )
    elif not plant.building.present:
        tank = Charge(UNLIMITED, UNLIMITED, 1.0, 0.0)
    else:
        tank = Charge(UNLIMITED, 0.0, 1.0, 0.0)
        if room_kw > 0.0 and now.heater_kw > 0.0:
            given_kw = _heat(plant, state, now, Heating(tank, water, room_kw, 0.0, 0.0)).tank.space_kw
            heater_kw = max(min(room_kw - given_kw, ask["tank_heater_kw"]), needed_kw - given_kw)
            if given_kw == 0.0 and not pump.cycles and cooled_c > ask["room_floor_c"] - _TURN_K:
                heater_kw = 0.0  # the compressor is below its least load, or at the hot water for some minutes
            tank = Charge(UNLIMITED, heater_kw, 1.0, 0.0)
    return Heating(tank, water, room_kw, cooling_kw, ask["room_setpoint_c"])


@inline
def _blend(low: Heating, high: Heating, low_heat: Heat, high_heat: Heat, share: float) -> Heating:
    """A request that uses this share of the electricity by which `high` exceeds `low`. Compressors come first."""
    left_kw = share * (high_heat.electric_kw - low_heat.electric_kw)
    water_kw = clip(high_heat.water_tank.compressor_kw - low_heat.water_tank.compressor_kw, 0.0, left_kw)
    more_kw = max(high_heat.tank.compressor_kw - low_heat.tank.compressor_kw, 0.0)
    tank_kw = min(more_kw, left_kw - water_kw)
    left_kw -= water_kw + tank_kw
    immersion_kw = clip(high_heat.water_tank.heater_kw - low_heat.water_tank.heater_kw, 0.0, left_kw)
    water, tank = low_heat.water_tank, low_heat.tank
    return Heating(
        Charge(tank.compressor_kw + tank_kw + 1e-9, tank.heater_kw + left_kw - immersion_kw, 1.0, high.tank.stop_c),
        Charge(water.compressor_kw + water_kw + 1e-9, water.heater_kw + immersion_kw, 1.0, UNLIMITED),
        low.room_kw + (high.room_kw - low.room_kw) * (tank_kw / more_kw if more_kw > 0.0 else share),
        low.cooling_kw,
        low.room_setpoint_c,
    )


@inline
def _battery_kw(plant: Plant, state: State, policy: Records, k: int, net_kw: float, peak_kw: float) -> float:
    ask, battery, kwh, per_h = policy[k], plant.battery, state.battery_kwh, 1.0 / plant.step_h
    if battery.usable_kwh == 0.0:
        return 0.0

    def to_kw(level_kwh: float) -> float:
        return ac_kw_for(battery, kwh, (clip(level_kwh, 0.0, battery.usable_kwh) - kwh) * per_h)

    below_kw = max(min(ask["curtail_below_kw"], peak_kw), -plant.export_limit_kw)
    kw = to_kw(ask["battery_buy_kwh"]) if ask["battery_buy_kwh"] > kwh else 0.0
    if net_kw < 0.0:
        spilt_kw = below_kw - net_kw
        kw = max(kw, -net_kw if ask["battery_sun_kwh"] >= UNLIMITED else min(-net_kw, to_kw(ask["battery_sun_kwh"])))
        if spilt_kw > kw:
            kw = max(kw, min(spilt_kw, -net_kw, to_kw(ask["battery_spill_kwh"])))
    if kw <= 0.0:
        kw = min(max(-net_kw, to_kw(ask["battery_cover_kwh"]) if ask["battery_cover_kwh"] > 0.0 else -UNLIMITED), 0.0)
        if ask["battery_sell_kwh"] < kwh:  # but not so far that PV is curtailed for it
            kw = min(kw, max(to_kw(ask["battery_sell_kwh"]), min(below_kw - net_kw, 0.0)))
    return min(kw, peak_kw - net_kw)


@kernel
def follow_policy(course: Course, state: State, first: int, last: int) -> State:
    """Run the steps from `first` up to `last`."""
    plant, policy, stores = course.plant, course.policy, course.log.stores
    for k in range(max(first, 0), min(last, len(policy), len(course.machines_kw), len(course.log.rows))):
        now, ask = at(course.series, k), policy[k]
        room_c, tank_c, water_c = ask["room_buy_c"], ask["tank_buy_c"], ask["water_buy_c"]
        asked = _heating(plant, state, now, policy, k, room_c, tank_c, water_c)
        heat = _heat(plant, state, now, asked)
        rest_kw = now.load_kw + course.machines_kw[k] + plant.battery.standby_kw - now.pv_kw
        limits = most_import_kw(plant, now, course.machines_kw[k]), plant.export_limit_kw

        ready_kw = -battery_step(plant.battery, state.battery_kwh, -UNLIMITED, plant.step_h)[0]
        peak_kw = ask["peak_kw"]
        for before in range(k - int(ask["peak_steps"]), k):
            peak_kw += policy[before]["peak_kw"] - record_at(course.log.rows, before).grid_kw
        peak_kw = max(peak_kw, 0.0)
        over_kw = rest_kw + heat.electric_kw - ready_kw - peak_kw
        if over_kw > 1e-9:  # heat beyond the floors gives way to the peak
            least = _heating(plant, state, now, policy, k, -UNLIMITED, 0.0, 0.0)
            least_heat = _heat(plant, state, now, least)
            spare_kw = heat.electric_kw - least_heat.electric_kw
            if spare_kw > 1e-9:
                asked = (
                    _blend(least, asked, least_heat, heat, 1.0 - over_kw / spare_kw) if over_kw < spare_kw else least
                )
                heat = _heat(plant, state, now, asked)

        stores_kw = 0.0
        if len(stores.specs):
            room_kwh = max(peak_kw + ready_kw - rest_kw - heat.electric_kw, 0.0) * plant.step_h
            for i in range(len(stores.specs)):
                kwh = stores.steps[i, k - 1]["kwh"] if k else stores.specs[i]["start_kwh"]
                most_kwh = min(stores.steps[i, k]["buy_to_kwh"], kwh + room_kwh * stores.specs[i]["charge_efficiency"])
                stores.steps[i, k]["buy_to_kwh"] = max(most_kwh, course.stores_floor_kwh[i, k])
            flows = stores_step(stores, k, plant.step_h, rest_kw + heat.electric_kw, 0.0, limits[0], limits[1])
            stores_kw = flows[0] - flows[1]

        free_kw = -(rest_kw + heat.electric_kw + stores_kw)
        if free_kw > 0.0 and (ask["room_sun_c"] > room_c or ask["tank_sun_c"] > tank_c or ask["water_sun_c"] > water_c):
            room_c, tank_c = max(room_c, ask["room_sun_c"]), max(tank_c, ask["tank_sun_c"])
            more = _heating(plant, state, now, policy, k, room_c, tank_c, max(water_c, ask["water_sun_c"]))
            more_heat = _heat(plant, state, now, more)
            if more_heat.electric_kw - heat.electric_kw > free_kw:
                more = _blend(asked, more, heat, more_heat, free_kw / (more_heat.electric_kw - heat.electric_kw))
                more_heat = _heat(plant, state, now, more)
            if more_heat.electric_kw > heat.electric_kw and more_heat.tank.space_kw >= heat.tank.space_kw - 1e-9:
                asked, heat = more, more_heat

        ac_kw = _battery_kw(plant, state, policy, k, rest_kw + heat.electric_kw + stores_kw, peak_kw)
        exchange = Exchange(0.0, ac_kw, ac_kw, min(ask["curtail_below_kw"], peak_kw))
        state = advance(plant, state, now, course.machines_kw[k], asked, exchange, course.log, k)
    return state

"""One step of any of several copies of a house, each of which is a row of numbers.

An action is a row too, in which NaN leaves a field to the reference. The copies share the plant's layers and its log,
so each step first loads its copy into those.
"""

from math import isnan
from typing import NamedTuple

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import clip, inline, kernel
from flexhouse.control.stepping.machines import Machines, machine_step, may_start
from flexhouse.control.thermostats import Schedule, SetPoints, Thermostats, ask, set_points
from flexhouse.plant import UNLIMITED
from flexhouse.plant.building import Rooms
from flexhouse.plant.heat import heat_step, open_valve_kw, water_tank_step, with_hygiene
from flexhouse.plant.layers import top_c
from flexhouse.plant.model import Exchange, Heating, Now, Plant, Series, State, at
from flexhouse.plant.record import Log, record_at
from flexhouse.plant.step import advance, most_import_kw
from flexhouse.plant.store import stores_step
from flexhouse.plant.tank import Charge

# An action has these fields, then the power of each store, then the start of each appliance.
ACTIONS = "battery_kw", "compressor_kw", "room_setpoint_c", "tank_setpoint_c", "hot_water_tank_setpoint_c"
_BATTERY, _COMPRESSOR, _ROOM, _TANK, _WATER, _STORES = range(len(ACTIONS) + 1)

# A row has these columns, then `PER_STORE` for each store, `PER_MACHINE` for each appliance, and the tanks' layers.
COLUMNS = (
    *("step", "tank_c", "hot_water_tank_c", "room_c", "_structure_c", "_slab_c", "battery_kwh"),
    *("_tank_calls", "_water_calls", "last_grid_kw", "last_unmet_kwh"),
    *("hot_water_top_c", "battery_soc", "appliance_kw", "net_kw"),
)
_STEP, _TANK_C, _WATER_C, _ROOM_C, _STRUCTURE_C, _SLAB_C, _BATTERY_KWH, _TANK_CALLS, _WATER_CALLS = range(9)
_GRID_KW, _UNMET_KWH, _TOP_C, _SOC, _MACHINES_KW, _NET_KW, _FIXED = range(9, len(COLUMNS) + 1)
PER_STORE = ("{}_stored_kwh",)
PER_MACHINE = "_{}_next", "{}_waiting", "{}_hours_left"
_LARGEST = 1e6


class World(NamedTuple):
    """What all copies share."""

    plant: Plant
    series: Series
    thermostats: Thermostats
    usual: Schedule
    stores_usual_kwh: Floats  # by store and step, what the reference charges it to
    machines: Machines
    fixed_kw: Floats  # of the appliances that cannot be moved
    no_action: Floats
    log: Log
    machines_kw: Floats  # recorded beside the log


@inline
def _or(action: Floats, field: int, usual: float) -> float:
    return usual if isnan(action[field]) else clip(action[field], -_LARGEST, _LARGEST)


@inline
def _swap_layers(world: World, row: Floats, into_row: bool) -> None:
    column = _FIXED + len(world.log.stores.specs) + 3 * len(world.machines.stride)
    for layers in (world.plant.tank.layers, world.plant.water_tank.layers):
        for i in range(layers.shape[1]):
            if into_row:
                row[column + i] = layers[1, i]
            else:
                layers[0, i] = row[column + i]
        column += layers.shape[1]


@inline
def _state(row: Floats) -> State:
    rooms = Rooms(row[_ROOM_C], row[_STRUCTURE_C], row[_SLAB_C])
    return State(row[_TANK_C], row[_WATER_C], rooms, row[_BATTERY_KWH], 0)


@inline
def _with_compressor(plant: Plant, state: State, now: Now, asked: Heating, kw: float) -> Heating:
    """Hot water comes first while its thermostat calls. The rest heats the tank, the rooms, or else the water."""
    water, tank, room_kw = asked.water_tank, asked.tank, asked.room_kw
    if not plant.tank.present and now.supply_c == 0.0 and plant.water_tank.compressor_kw > 0.0:
        water = Charge(kw, water.heater_kw, 1.0, water.stop_c if water.heater_kw > 0.0 else UNLIMITED)
    elif water.compressor_kw > 0.0:
        water = Charge(min(water.compressor_kw, kw), water.heater_kw, 1.0, water.stop_c)
        kw -= water_tank_step(plant, state, now, water).compressor_kw
    heater_kw = tank.heater_kw
    if plant.building.present and not plant.tank.present:
        heater_kw, room_kw = min(heater_kw, room_kw), open_valve_kw(plant, state, now) if kw > 1e-9 else room_kw
    return Heating(Charge(kw, heater_kw, 1.0, UNLIMITED), water, room_kw, asked.cooling_kw, asked.room_setpoint_c)


@inline
def _heating(world: World, row: Floats, action: Floats, k: int) -> tuple[Heating, tuple[bool, bool]]:
    state, now, usual = _state(row), at(world.series, k), set_points(world.usual, k)
    room_c = _or(action, _ROOM, usual.room_c)
    tank_c, water_c = _or(action, _TANK, usual.tank_c), _or(action, _WATER, usual.water_tank_c)
    wanted = SetPoints(tank_c, water_c, room_c, usual.heater_below_c + min(room_c - usual.room_c, 0.0), UNLIMITED)
    calls = row[_TANK_CALLS] > 0.0, row[_WATER_CALLS] > 0.0
    asked, calls = ask(world.plant, state, now, world.thermostats, k, wanted, calls)
    if not isnan(action[_COMPRESSOR]):
        asked = _with_compressor(world.plant, state, now, asked, max(_or(action, _COMPRESSOR, 0.0), 0.0))
    return asked, calls


@inline
def _steer_stores(world: World, row: Floats, action: Floats, k: int) -> bool:
    """Turn powers into levels. Returns whether a store is to discharge."""
    stores, discharges = world.log.stores, False
    for i in range(len(stores.specs)):
        spec, now, kwh, kw = stores.specs[i], stores.steps[i, k], row[_FIXED + i], _or(action, _STORES + i, 0.0)
        if k:
            stores.steps[i, k - 1]["kwh"] = kwh
        now["buy_to_kwh"], now["cover_to_kwh"] = world.stores_usual_kwh[i, k], UNLIMITED
        if not isnan(action[_STORES + i]):
            now["buy_to_kwh"] = kwh + kw * world.plant.step_h * spec["charge_efficiency"]
        if kw < 0.0:
            now["cover_to_kwh"], discharges = kwh + kw * world.plant.step_h / spec["discharge_efficiency"], True
        now["sell_to_kwh"] = now["cover_to_kwh"]
    return discharges


@inline
def _start_machines(world: World, row: Floats, starts: Ints, action: Floats, k: int, for_real: bool) -> float:
    stores, total_kw = len(world.log.stores.specs), world.fixed_kw[k]
    for m in range(len(world.machines.stride)):
        column = _FIXED + stores + 3 * m
        kw, run = machine_step(world.machines, m, int(row[column]), starts, k, action[_STORES + stores + m])
        total_kw += kw
        if for_real:
            row[column] = run
    return total_kw


@inline
def _net_kw(world: World, row: Floats, asked: Heating, machines_kw: float, k: int) -> float:
    """What the house would draw with the battery at rest."""
    plant, now = world.plant, at(world.series, k)
    kw = heat_step(plant, _state(row), now, with_hygiene(plant, _state(row), now, asked)).electric_kw
    kw += now.load_kw + machines_kw + plant.battery.standby_kw - now.pv_kw
    if len(world.log.stores.specs):
        limit_kw = most_import_kw(plant, now, machines_kw)
        flows = stores_step(world.log.stores, k, plant.step_h, kw, 0.0, limit_kw, plant.export_limit_kw)
        kw += flows[0] - flows[1]
    return kw


@inline
def _act(world: World, row: Floats, starts: Ints, action: Floats, k: int) -> None:
    plant, log = world.plant, world.log
    _swap_layers(world, row, False)
    asked, calls = _heating(world, row, action, k)
    machines_kw = world.machines_kw[k] = _start_machines(world, row, starts, action, k, True)
    low_kw, high_kw = _or(action, _BATTERY, -UNLIMITED), _or(action, _BATTERY, UNLIMITED)
    if _steer_stores(world, row, action, k) and isnan(action[_BATTERY]):  # the battery covers only what they leave
        low_kw = min(-_net_kw(world, row, asked, machines_kw, k), 0.0)
    exchange = Exchange(0.0, low_kw, high_kw, -UNLIMITED)
    state = advance(plant, _state(row), at(world.series, k), machines_kw, asked, exchange, log, k)

    record = record_at(log.rows, k)
    row[_STEP], row[_GRID_KW], row[_BATTERY_KWH] = k + 1, record.grid_kw, state.battery_kwh
    row[_TANK_C], row[_WATER_C] = state.tank_c, state.water_tank_c
    row[_ROOM_C], row[_STRUCTURE_C], row[_SLAB_C] = state.rooms
    row[_TANK_CALLS], row[_WATER_CALLS] = calls
    row[_UNMET_KWH] = plant.step_h * (record.unmet_space_heat_kw + record.unmet_hot_water_kw + record.unserved_kw)
    for i in range(len(log.stores.specs)):
        row[_FIXED + i] = log.stores.steps[i, k]["kwh"]
        row[_UNMET_KWH] += log.stores.steps[i, k]["unmet_kwh"]
    _swap_layers(world, row, True)


@inline
def _look(world: World, row: Floats, starts: Ints, k: int, with_net: bool) -> None:
    """Fill in the columns that only tell a controller where it stands."""
    plant, machines = world.plant, world.machines
    _swap_layers(world, row, False)
    row[_TOP_C] = top_c(plant.water_tank, 0, row[_WATER_C])
    row[_SOC] = row[_BATTERY_KWH] / max(plant.battery.usable_kwh, 1e-9)
    for m in range(len(machines.stride)):
        column = _FIXED + len(world.log.stores.specs) + 3 * m
        run = int(row[column])
        waiting = row[column + 1] = may_start(machines, m, run, starts, k)
        row[column + 2] = (machines.latest[run] - k) * plant.step_h if waiting else 0.0
    if k < len(world.fixed_kw):
        row[_MACHINES_KW] = _start_machines(world, row, starts, world.no_action, k, False)
        if with_net:
            _steer_stores(world, row, world.no_action, k)
            row[_NET_KW] = _net_kw(world, row, _heating(world, row, world.no_action, k)[0], row[_MACHINES_KW], k)


@kernel
def step_rows(
    world: World, rows: Floats, starts: Ints, copies: Ints, actions: Floats, trace: Floats, with_net: bool
) -> None:
    """Give `copies[j]` the action `j`, if there are any, and write its row to `trace[j]`, if there is one."""
    for j in range(len(copies)):
        row, own_starts = rows[copies[j]], starts[copies[j]]
        if len(actions) and row[_STEP] < len(world.fixed_kw):
            _act(world, row, own_starts, actions[j], int(row[_STEP]))
        _look(world, row, own_starts, int(row[_STEP]), with_net)
        if len(trace):
            for column in range(len(row)):
                trace[j, column] = row[column]

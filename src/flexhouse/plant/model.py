"""The plant's parameters, state, inputs and actions."""

from typing import NamedTuple

from flexhouse.case import Case
from flexhouse.inputs.signal import Floats
from flexhouse.jit import inline
from flexhouse.plant.battery import Battery, build_battery, initial_kwh
from flexhouse.plant.building import Building, Rooms, build_building
from flexhouse.plant.heat_pump import HeatPump, build_heat_pump
from flexhouse.plant.tank import Charge, Tank, build_tank


class Plant(NamedTuple):
    step_h: float
    pump: HeatPump
    tank: Tank
    water_tank: Tank
    building: Building
    battery: Battery
    variable_condensing: bool
    return_c: float
    emitter_kw_k: float
    cold_c: float
    delivery_c: float
    tap_min_c: float
    preheat_effectiveness: float
    import_limit_kw: float
    export_limit_kw: float


class State(NamedTuple):
    tank_c: float
    water_tank_c: float
    rooms: Rooms
    battery_kwh: float


class Series(NamedTuple):
    """What the plant faces, as a mean for each step."""

    pv_kw: Floats
    load_kw: Floats
    hot_water_kw: Floats
    space_heat_kw: Floats  # the given demand; zero for a simulated building
    supply_c: Floats  # zero while the heating is off
    outdoor_c: Floats
    source_c: Floats
    gains_kw: Floats
    heater_kw: Floats  # the auxiliary heater's power, zero while it is locked out


class Now(NamedTuple):
    """One step of the series."""

    pv_kw: float
    load_kw: float
    hot_water_kw: float
    space_heat_kw: float
    supply_c: float
    outdoor_c: float
    source_c: float
    gains_kw: float
    heater_kw: float


class Heating(NamedTuple):
    """What a controller asks of the heat side."""

    tank: Charge  # with no tank, the most that the heating loop may use
    water_tank: Charge
    room_kw: float
    room_setpoint_c: float  # only recorded, for the comfort indicators


class Exchange(NamedTuple):
    """What a controller asks of the electric side.

    Within its two bounds the battery holds the grid power at `grid_kw`. PV is curtailed as far as
    the grid power would fall below `curtail_below_kw`.
    """

    grid_kw: float
    battery_min_kw: float
    battery_max_kw: float
    curtail_below_kw: float


@inline
def at(s: Series, k: int) -> Now:
    return Now(
        s.pv_kw[k],
        s.load_kw[k],
        s.hot_water_kw[k],
        s.space_heat_kw[k],
        s.supply_c[k],
        s.outdoor_c[k],
        s.source_c[k],
        s.gains_kw[k],
        s.heater_kw[k],
    )


def build_plant(case: Case, step_h: float) -> Plant:
    grid = case.grid
    export_limit_kw = grid.import_limit_kw if grid.export_limit_kw is None else grid.export_limit_kw
    if grid.export_limit_kw_per_kwp is not None:
        export_limit_kw = min(export_limit_kw, grid.export_limit_kw_per_kwp * case.pv.kwp)
    # A given demand with no tank cannot wait for a run, so the loop's own water is taken to bridge the cycles.
    unbuffered = case.space_heating.kind == "demand" and not case.tank.volume_m3
    return Plant(
        step_h=step_h,
        pump=build_heat_pump(case.heat_pump, unbuffered or case.time.step_minutes > case.heat_pump.min_run_minutes),
        tank=build_tank(case.tank, case.heat_pump, step_h),
        water_tank=build_tank(case.hot_water_tank, case.heat_pump, step_h),
        building=build_building(case.building, step_h, case.space_heating.kind == "building"),
        battery=build_battery(case.battery),
        variable_condensing=case.heat_pump.condensing == "variable",
        return_c=case.space_heating.return_c,
        emitter_kw_k=case.space_heating.emitter_kw_k,
        cold_c=case.hot_water.cold_c,
        delivery_c=case.hot_water.delivery_c,
        tap_min_c=case.hot_water_tank.tap_min_c,
        preheat_effectiveness=case.hot_water.preheat_effectiveness if case.tank.volume_m3 else 0.0,
        import_limit_kw=grid.import_limit_kw,
        export_limit_kw=export_limit_kw,
    )


def initial_state(case: Case) -> State:
    tank_c, water_c, room_c = (
        part.setpoint_c if part.initial_c is None else part.initial_c
        for part in (case.tank, case.hot_water_tank, case.building)
    )
    return State(tank_c, water_c, Rooms(room_c, room_c, room_c), initial_kwh(case.battery))

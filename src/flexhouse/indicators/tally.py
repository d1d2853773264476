"""The one pass over a trajectory's rows. They are too wide to stay in the processor's cache for a second."""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import kernel
from flexhouse.plant.lanes import add_row
from flexhouse.plant.record import COLUMNS, Record, record_at
from flexhouse.plant.scenario import Scenario, Trajectory


class Sums(NamedTuple):
    """Sums over the steps that are not sums of one column, and peaks."""

    import_kw: float
    charge_kw: float
    residual_kw: float  # of the electric and the heat balance
    peak_import_kw: float
    peak_export_kw: float
    pv_kw: float
    hot_water_kw: float
    own_kw: float  # the load that the house covers itself
    served_kw: float  # the hot water that is served in full


class Tally(NamedTuple):
    """The arrays are contiguous copies of columns. Those of the room are empty without a simulated building."""

    columns: Record  # the sum of each
    sums: Sums
    grid_kw: Floats
    load_kw: Floats
    tank_flow_kg_s: Floats
    room_c: Floats
    room_setpoint_c: Floats


@kernel
def _tally(
    start: tuple[float, float, float, float, float],
    per_h: float,
    given: tuple[Floats, Floats, Floats, Floats, Floats],
    rows: Floats,
    columns: Floats,
    copies: tuple[Floats, Floats, Floats, Floats, Floats],
) -> tuple[float, ...]:
    imported = charged = residual = peak_import = peak_export = pv = hot_water = own = served = 0.0
    pv_kw, own_kw, household_kw, appliance_kw, hot_water_kw = given
    tank_kwh_k, water_kwh_k, tank_c, water_c, battery_kwh = start
    grid_kw, load_kw, flow_kg_s, room_c, setpoint_c = copies
    for k in range(len(rows)):
        add_row(columns, rows, k)
        r = record_at(rows, k)
        pv, hot_water = pv + pv_kw[k], hot_water + hot_water_kw[k]
        imported += max(r.grid_kw, 0.0)
        charged += max(r.battery_kw, 0.0)
        peak_import, peak_export = max(peak_import, r.grid_kw), max(peak_export, -r.grid_kw)
        own += min(r.load_kw, own_kw[k] - r.curtailed_kw - r.battery_kw)  # Psimopoulos eq. 2; grid charging subtracts
        served += hot_water_kw[k] * (r.unmet_hot_water_kw == 0.0)

        heaters_kw = r.heater_kw + r.water_heater_kw
        supplied_kw = r.grid_kw + pv_kw[k] - r.curtailed_kw + r.unserved_kw
        used_kw = household_kw[k] + appliance_kw[k] + r.compressor_kw + heaters_kw + r.battery_loss_kw
        electric_kw = supplied_kw - used_kw - (r.battery_kwh - battery_kwh) * per_h

        given_kw = r.space_heat_kw + hot_water_kw[k] - r.unmet_hot_water_kw + r.tank_loss_kw
        stored_kwh = tank_kwh_k * (r.tank_c - tank_c) + water_kwh_k * (r.hot_water_tank_c - water_c)
        residual += abs(electric_kw) + abs(r.heat_pump_heat_kw + heaters_kw - given_kw - stored_kwh * per_h)
        tank_c, water_c, battery_kwh = r.tank_c, r.hot_water_tank_c, r.battery_kwh

        grid_kw[k], load_kw[k], flow_kg_s[k] = r.grid_kw, r.load_kw, r.tank_flow_kg_s
        if len(room_c):
            room_c[k], setpoint_c[k] = r.room_c, r.room_setpoint_c
    return imported, charged, residual, peak_import, peak_export, pv, hot_water, own, served


def tally_of(scenario: Scenario, trajectory: Trajectory) -> Tally:
    plant, series, state, steps = scenario.plant, scenario.series, scenario.state, scenario.steps
    own_kw, others_kw = series.pv_kw, trajectory.appliance_kw
    if scenario.stores:
        stores_kw = trajectory.log.stores.steps["kw"]
        own_kw, others_kw = own_kw - np.minimum(stores_kw, 0.0).sum(axis=0), others_kw + stores_kw.sum(axis=0)
    kwh_k = plant.tank.kwh_k * plant.tank.present, plant.water_tank.kwh_k
    start = *kwh_k, float(state.tank_c), float(state.water_tank_c), float(state.battery_kwh)
    given = series.pv_kw, own_kw, series.load_kw, others_kw, series.hot_water_kw
    columns, of_rooms = np.zeros(COLUMNS), steps * plant.building.present
    copies = np.empty(steps), np.empty(steps), np.empty(steps), np.empty(of_rooms), np.empty(of_rooms)
    sums = _tally(start, 1.0 / plant.step_h, given, trajectory.rows, columns, copies)
    return Tally(Record(*columns.tolist()), Sums(*sums), *copies)

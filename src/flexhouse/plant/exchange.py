"""The grid power of a house whose load is already known, and what such a power is worth.

Sweeps over PV, battery and tariff share their heat side under thermostats, so only the electric side of `step.advance`
is run again for each. tests/simulation/test_reference.py holds the two against each other, bit for bit.
"""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import clip, inline, kernel
from flexhouse.plant.battery import Battery, ac_kw_for, battery_step
from flexhouse.plant.lanes import copy_row, plus
from flexhouse.plant.layers import next_row
from flexhouse.plant.model import Plant, State
from flexhouse.plant.record import Record, record_at
from flexhouse.plant.scenario import Scenario

_GRID, _CURTAILED, _TANK_C, _WATER_C = map(
    Record._fields.index, ("grid_kw", "curtailed_kw", "tank_c", "hot_water_tank_c")
)
_BATTERY, _BATTERY_LOSS, _BATTERY_KWH = map(Record._fields.index, ("battery_kw", "battery_loss_kw", "battery_kwh"))


class Balanced(NamedTuple):
    grid_kw: Floats
    battery_kwh: Floats
    sums_kw: tuple[float, float, float]  # of the import and of the grid power; and the highest export


@inline
def _step(
    battery: Battery, limits: tuple[float, float, bool, bool], hours: float, kwh: float, net_kw: float, pv_kw: float
) -> tuple[bool, float, float, float]:
    """Whether the fuse holds; and the battery's power, its energy afterwards, and the PV that is curtailed."""
    import_limit_kw, export_limit_kw, grid_charging, grid_discharging = limits
    if kwh == 0.0 and net_kw > 1e-9 and not battery.tabulated:  # it stays empty, as in most steps
        return net_kw - import_limit_kw <= 1e-9, 0.0, kwh, 0.0
    ac_kw = 0.0 - net_kw
    if kwh < 0.0:
        ac_kw = max(ac_kw, ac_kw_for(battery, kwh, -kwh / hours))
    ac_kw = clip(ac_kw, -export_limit_kw - net_kw - pv_kw, import_limit_kw - net_kw)
    if not grid_charging:
        ac_kw = min(ac_kw, max(-net_kw, 0.0))
    if not grid_discharging:
        ac_kw = max(ac_kw, min(-net_kw, 0.0))
    ac_kw, kwh = battery_step(battery, kwh, ac_kw, hours)
    return net_kw + ac_kw - import_limit_kw <= 1e-9, ac_kw, kwh, clip(-export_limit_kw - (net_kw + ac_kw), 0.0, pv_kw)


@inline
def repeat_steps(
    plant: Plant, state: State, pv_kw: Floats, battery_first: bool, usual: Floats, rows: Floats, k: int
) -> tuple[State, int]:
    """Record the heat side of `usual` from step `k` on, if the tanks are as they were there, until PV is left over or
    the fuse is reached. Returns the state and the first step that is still to be done."""
    tank_c, water_c, rooms, kwh, row = state
    if k > 0 and (usual[k - 1, _TANK_C] != tank_c or usual[k - 1, _WATER_C] != water_c):
        return state, k
    battery, hours = plant.battery, plant.step_h
    limits = plant.import_limit_kw, plant.export_limit_kw, plant.grid_charging, plant.grid_discharging
    while k < len(usual):
        record = record_at(usual, k)
        net_kw = record.load_kw + battery.standby_kw - pv_kw[k]
        holds, ac_kw, after_kwh, curtailed_kw = _step(battery, limits, hours, kwh, net_kw, pv_kw[k])
        if not holds or (net_kw < 0.0 and not (battery_first and net_kw + ac_kw >= 0.0)):
            break
        copy_row(rows, usual, k)
        rows[k, _GRID], rows[k, _CURTAILED] = net_kw + ac_kw + curtailed_kw, curtailed_kw
        rows[k, _BATTERY], rows[k, _BATTERY_KWH] = ac_kw + battery.standby_kw, after_kwh
        rows[k, _BATTERY_LOSS] = ac_kw + battery.standby_kw - (after_kwh - kwh) * (1.0 / hours)
        tank_c, water_c, kwh, row, k = record.tank_c, record.hot_water_tank_c, after_kwh, next_row(row), k + 1
    return State(tank_c, water_c, rooms, kwh, row), k


@kernel
def _balance(
    battery: Battery,
    limits: tuple[float, float, bool, bool],
    hours: float,
    kwh: float,
    load_kw: Floats,
    pv_kw: Floats,
    out: Floats,
) -> tuple[bool, float, float, float]:
    imported = total = peak_export = 0.0
    for k in range(len(load_kw)):
        net_kw = load_kw[k] + battery.standby_kw - pv_kw[k]
        holds, ac_kw, kwh, curtailed_kw = _step(battery, limits, hours, kwh, net_kw, pv_kw[k])
        if not holds:
            return False, 0.0, 0.0, 0.0
        grid_kw = net_kw + ac_kw + curtailed_kw
        out[0, k], out[1, k] = grid_kw, kwh
        imported, total, peak_export = imported + max(grid_kw, 0.0), total + grid_kw, max(peak_export, -grid_kw)
    return True, imported, total, peak_export


def balanced(scenario: Scenario, load_kw: Floats) -> Balanced | None:
    """With a battery that balances the house. None if the fuse would cut the load."""
    plant, out = scenario.plant, np.empty((2, len(load_kw)))
    limits = float(plant.import_limit_kw), float(plant.export_limit_kw), plant.grid_charging, plant.grid_discharging
    start_kwh, pv_kw = float(scenario.state.battery_kwh), scenario.series.pv_kw
    found = _balance(plant.battery, limits, plant.step_h, start_kwh, load_kw, pv_kw, out)
    return Balanced(out[0], out[1], found[1:]) if found[0] else None


@kernel
def _priced(grid_kw: Floats, buy: Floats, sell: Floats) -> float:
    bought = sold = 0.0
    for k in range(len(grid_kw)):
        bought = plus(bought, max(grid_kw[k], 0.0) * buy[k])
        sold = plus(sold, min(grid_kw[k], 0.0) * sell[k])
    return bought + sold


def priced(grid_kw: Floats, buy: Floats, sell: Floats) -> float:
    """The sum of imports at one price less exports at another."""
    if not len(grid_kw) == len(buy) == len(sell):
        raise ValueError("each step needs its prices")
    return _priced(np.ascontiguousarray(grid_kw), buy, sell)

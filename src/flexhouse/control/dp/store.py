"""The one tank that is planned: its grid, the controls worth trying, and where they lead.

Each boundary has its own temperature grid, which starts at the lowest temperature from which all
later demand can be met. So no value is ever interpolated between a feasible and an infeasible point.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import called, inline, kernel
from flexhouse.plant import UNLIMITED
from flexhouse.plant.building import Rooms
from flexhouse.plant.heat import electric_kw, tank_duty, water_tank_duty
from flexhouse.plant.heat_pump import HeatPump
from flexhouse.plant.model import Plant, Series, State, at
from flexhouse.plant.scenario import Scenario
from flexhouse.plant.tank import Charge, Duty, Tank, direct_step, shortest_run_k, substep, tank_step

FLOWS = 4  # steps of the condenser's flow, as in the paper
_MOST_SHORT_RUNS = 7
_BATCH = 16  # the transitions run in multiples of this, which leaves no scalar remainder


class Store(NamedTuple):
    tank: Tank
    is_water_tank: bool
    low_c: Floats  # at each boundary
    top_c: float
    nodes: Ints
    least_kw: float  # the lowest mean power of a compressor that runs
    compressor_kw: Floats  # the grid of powers, from 0
    heater_kw: Floats


class Controls(NamedTuple):
    compressor_kw: Floats
    heater_kw: Floats
    flow_fraction: Floats
    rise_k: Floats  # the thermostat stands so far above the block's first temperature


class Trials(NamedTuple):
    """Pairs of a temperature and a control, side by side so that they are stepped in vector registers."""

    controls: Controls
    temperature_c: Floats  # at the start of the block, and then at its end
    stop_c: Floats
    electric_kw: Floats


def empty_controls(size: int) -> Controls:
    return Controls(np.zeros(size), np.zeros(size), np.ones(size), np.zeros(size))


def empty_trials(size: int) -> Trials:
    size += _BATCH
    return Trials(empty_controls(size), np.zeros(size), np.zeros(size), np.zeros(size))


def most_controls(store: Store) -> int:
    return len(store.compressor_kw) * len(store.heater_kw) * (FLOWS + 2) + _MOST_SHORT_RUNS


def _powers(least_kw: float, most_kw: float, step_kw: float) -> Floats:
    return np.unique([0.0, *np.linspace(least_kw, most_kw, ceil((most_kw - least_kw) / step_kw - 1e-9) + 1)])


def build_store(scenario: Scenario, plant: Plant, series: Series, floor_c: Floats) -> Store:
    settings, is_water = scenario.case.control.dp, plant.water_tank.present
    tank = plant.water_tank if is_water else plant.tank
    start_c = scenario.state.water_tank_c if is_water else scenario.state.tank_c
    top_c = tank.max_c if tank.heater_kw else min(tank.max_c, max(plant.pump.max_outlet_c, start_c))
    lowest_c = scenario.case.hot_water_tank.min_c if is_water else min(plant.cold_c, tank.ambient_c)
    low_c = np.minimum(np.maximum(np.append(series.supply_c[0], floor_c), lowest_c), top_c - 1.0)
    least_kw = 0.0 if plant.pump.cycles else min(plant.pump.min_kw, tank.compressor_kw)
    store = Store(
        tank=tank,
        is_water_tank=is_water,
        low_c=low_c,
        top_c=top_c,
        nodes=np.ones(len(low_c), np.int64),
        least_kw=least_kw,
        compressor_kw=_powers(least_kw, tank.compressor_kw, settings.power_step_kw),
        heater_kw=_powers(0.0, tank.heater_kw, settings.power_step_kw),
    )
    if tank.present:
        _raise_floor(plant, series, store)
        store.nodes[:] = np.ceil((top_c - low_c) / settings.temperature_step_k - 1e-9) + 1
    return store


@inline
def duty_at(plant: Plant, series: Series, store: Store, b: int) -> Duty:
    """In the houses that this controller serves, the duty does not depend on the state."""
    state, now = State(0.0, 0.0, Rooms(0.0, 0.0, 0.0), 0.0, 0), at(series, b)
    return water_tank_duty(plant, state, now) if store.is_water_tank else tank_duty(plant, state, now, 0.0, 0.0)


@inline
def node_step_k(store: Store, b: int) -> float:
    return (store.top_c - store.low_c[b]) / max(store.nodes[b] - 1, 1)


@inline
def flat_out_c(store: Store, pump: HeatPump, duty: Duty, heater_kw: float, start_c: float) -> float:
    """Where the compressor at full power, with this much of the heater, takes the tank."""
    return _end_c(store.tank, pump, duty, UNLIMITED, heater_kw, start_c)


@kernel
def _raise_floor(plant: Plant, series: Series, store: Store) -> None:
    """Raise each boundary's floor to where full power still reaches the next one."""
    for b in range(len(store.low_c) - 2, -1, -1):
        duty, goal_c = duty_at(plant, series, store, b), store.low_c[b + 1]
        low_c, high_c = store.low_c[b], store.top_c - 1.0
        if flat_out_c(store, plant.pump, duty, UNLIMITED, low_c) < goal_c - 1e-9:
            while high_c - low_c > 1e-3:
                middle_c = 0.5 * (low_c + high_c)
                if flat_out_c(store, plant.pump, duty, UNLIMITED, middle_c) < goal_c:
                    low_c = middle_c
                else:
                    high_c = middle_c
            store.low_c[b] = high_c


@inline
def put(controls: Controls, u: int, compressor_kw: float, heater_kw: float, flow_fraction: float, rise_k: float) -> int:
    """Write control `u`, and return the next free place."""
    controls.compressor_kw[u], controls.heater_kw[u] = compressor_kw, heater_kw
    controls.flow_fraction[u], controls.rise_k[u] = flow_fraction, rise_k
    return u + 1


@inline
def control(controls: Controls, u: int) -> tuple[float, float, float, float]:
    return controls.compressor_kw[u], controls.heater_kw[u], controls.flow_fraction[u], controls.rise_k[u]


@inline
def charge_of(trials: Trials, j: int) -> Charge:
    compressor_kw, heater_kw, flow_fraction, _ = control(trials.controls, j)
    return Charge(compressor_kw, heater_kw, flow_fraction, trials.stop_c[j])


@called
def _end_c(tank: Tank, pump: HeatPump, duty: Duty, compressor_kw: float, heater_kw: float, start_c: float) -> float:
    return tank_step(tank, pump, duty, Charge(compressor_kw, heater_kw, 1.0, UNLIMITED), start_c).temperature_c


@inline
def _list_short_runs(store: Store, pump: HeatPump, duty: Duty, start_c: float, out: Controls, count: int) -> int:
    """A small tank is stepped in parts, so its thermostat can end a run at the least power within a block."""
    runs = min(store.tank.substeps - 1, _MOST_SHORT_RUNS)
    if store.least_kw > 0.0 and runs:
        idle_k = _end_c(store.tank, pump, duty, 0.0, 0.0, start_c) - start_c
        run_k = shortest_run_k(store.tank, pump, start_c, duty.source_c) * store.tank.substeps / (runs + 1)
        for run in range(runs):
            count = put(out, count, store.least_kw, 0.0, 1.0, idle_k + (run + 1.5) * run_k)
    return count


@inline
def list_controls(
    store: Store, pump: HeatPump, duty: Duty, start_c: float, heater_kw: float, waste: bool, out: Controls
) -> tuple[int, int]:
    """Fill `out`; return how many lie on the efficient path, and how many there are in all.

    For a given electric power, full flow with the compressor first gives the most heat. That path, up
    to `heater_kw`, is enough unless the compressor cannot run low or wasting power pays.
    """
    if not store.tank.present:
        return 1, put(out, 0, UNLIMITED, UNLIMITED, 1.0, UNLIMITED)
    compressors, heaters = store.compressor_kw, store.heater_kw
    count = _list_short_runs(store, pump, duty, start_c, out, put(out, 0, 0.0, 0.0, 1.0, UNLIMITED))
    for u in range(1, len(compressors)):
        count = put(out, count, compressors[u], 0.0, 1.0, UNLIMITED)
    for h in range(1, len(heaters)):
        if waste or heaters[h - 1] < heater_kw:
            count = put(out, count, compressors[-1], heaters[h], 1.0, UNLIMITED)
    path = count
    if waste:
        for flow in range(1, FLOWS + 1):
            for compressor_kw in compressors:
                for kw in heaters:
                    count = put(out, count, compressor_kw, kw, flow / FLOWS, UNLIMITED)
    else:
        for h in range(1, len(heaters)):
            if heaters[h] < store.least_kw:
                count = put(out, count, 0.0, heaters[h], 1.0, UNLIMITED)
    return path, count


@inline
def _substep_all(tank: Tank, pump: HeatPump, duty: Duty, trials: Trials, count: int) -> None:
    weight = 1.0 / tank.substeps
    for j in range(count):
        flows = substep(tank, pump, duty, charge_of(trials, j), trials.temperature_c[j])
        trials.temperature_c[j] = flows.temperature_c
        trials.electric_kw[j] += weight * electric_kw(flows)


@kernel
def step_trials(
    tank: Tank, pump: HeatPump, duty: Duty, supply_c: float, floor_c: float, trials: Trials, count: int
) -> None:
    """Take each trial through one block with the plant's own equations. No thermostat lets it fall below `floor_c`."""
    if not tank.present:
        charge = Charge(UNLIMITED, UNLIMITED, 1.0, UNLIMITED)
        trials.electric_kw[0] = electric_kw(direct_step(pump, duty, charge, supply_c))
        return
    count = (count + _BATCH - 1) // _BATCH * _BATCH
    least_c = floor_c + shortest_run_k(tank, pump, floor_c, duty.source_c)
    for j in range(count):
        trials.stop_c[j], trials.electric_kw[j] = max(trials.temperature_c[j] + trials.controls.rise_k[j], least_c), 0.0
    for _ in range(tank.substeps):
        # The same call twice: in the second, the compiler drops the branches that bar vectorising.
        if pump.tabulated or pump.mapped or pump.min_kw > 0.0:
            _substep_all(tank, pump, duty, trials, count)
        else:
            _substep_all(tank, pump, duty, trials, count)

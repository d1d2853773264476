"""The forward pass: from the plant's true state, pick the best action and let the plant carry it out."""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import clip, inline, kernel
from flexhouse.control.dp.backward import Work
from flexhouse.control.dp.problem import Problem, Rates, Singles, bill, fixed_net_kw, rates_at
from flexhouse.control.dp.stage import Landing, Next, controls_for, land, next_of
from flexhouse.control.dp.store import Controls, Trials, charge_of, control, duty_at, put, step_trials
from flexhouse.plant import UNLIMITED
from flexhouse.plant.battery import ac_kw_for, battery_step, stored_kw
from flexhouse.plant.model import Exchange, Heating, Plant, Series, State, at
from flexhouse.plant.record import Log
from flexhouse.plant.step import advance
from flexhouse.plant.tank import Charge

_NEARBY = 14  # powers tried between the grid points on either side of the best one


class Course(NamedTuple):
    """The true plant at its own step, and what is recorded of it."""

    plant: Plant
    series: Series
    block_edges: Ints
    level_kw: Floats  # scratch: the AC power that reaches each level of the battery's grid
    log: Log
    appliance_kw: Floats  # of the fixed appliances; the shifted ones are added
    started: Ints  # runs started in each block


class Choice(NamedTuple):
    cost_eur: float
    trial: int
    charge: Charge
    edge: int
    battery_kw: float
    grid_kw: float


class _Reach(NamedTuple):
    """The AC powers that the battery can take in a block, from the energy that it holds."""

    energy_kwh: float
    least_kw: float
    most_kw: float
    level_kw: Floats


@inline
def _reach(problem: Problem, energy_kwh: float, level_kw: Floats) -> _Reach:
    battery, hours = problem.plant.battery, problem.plant.step_h
    for level in range(problem.levels.size):
        level_kw[level] = ac_kw_for(battery, energy_kwh, (level * problem.levels.step_kwh - energy_kwh) / hours)
    least_kw, _ = battery_step(battery, energy_kwh, -UNLIMITED, hours)
    most_kw, _ = battery_step(battery, energy_kwh, UNLIMITED, hours)
    return _Reach(energy_kwh, least_kw, most_kw, level_kw)


@inline
def _ahead_eur(table: Singles, landing: Landing, level: int) -> float:
    below = table[landing.row + level]
    return below + (table[landing.next_row + level] - below) * landing.weight


@inline
def _best_battery(
    problem: Problem, rates: Rates, table: Singles, landing: Landing, net_kw: float, reach: _Reach
) -> tuple[float, float]:
    """The lowest cost from here on, and the battery power that gives it."""
    levels, battery, energy_kwh, level_kw = problem.levels, problem.plant.battery, reach.energy_kwh, reach.level_kw
    if levels.size == 1:
        return bill(rates, net_kw) + _ahead_eur(table, landing, 0), 0.0
    best_eur, best_kw = np.inf, 0.0
    spill_kw, fuse_kw = rates.curtail_below_kw - net_kw, rates.import_limit_kw - net_kw
    for wanted_kw in (-net_kw, 0.0, spill_kw, fuse_kw, -UNLIMITED):
        ac_kw = clip(wanted_kw, reach.least_kw, reach.most_kw)
        after_kwh = energy_kwh + problem.plant.step_h * stored_kw(battery, energy_kwh, ac_kw)
        position = clip(after_kwh / levels.step_kwh, 0.0, levels.size - 1.0)
        level = min(int(position), levels.size - 2)
        below, above = _ahead_eur(table, landing, level), _ahead_eur(table, landing, level + 1)
        cost_eur = bill(rates, net_kw + ac_kw) + below + (above - below) * (position - level)
        cost_eur += levels.wear_eur_kwh * max(energy_kwh - after_kwh, 0.0)
        if cost_eur < best_eur - 1e-7:
            best_eur, best_kw = cost_eur, ac_kw
    for level in range(levels.size):
        if -battery.max_discharge_kw <= level_kw[level] <= battery.max_charge_kw:
            cost_eur = bill(rates, net_kw + level_kw[level]) + _ahead_eur(table, landing, level)
            cost_eur += levels.wear_eur_kwh * max(energy_kwh - level * levels.step_kwh, 0.0)
            if cost_eur < best_eur - 1e-7:
                best_eur, best_kw = cost_eur, level_kw[level]
    return best_eur, best_kw


@inline
def _blend(source: Controls, u: int, along: float, min_kw: float, out: Controls, j: int) -> int:
    """Write the control at position `u + along` of the efficient path."""
    kw = source.compressor_kw[u] + along * (source.compressor_kw[u + 1] - source.compressor_kw[u])
    heater_kw = source.heater_kw[u] + along * (source.heater_kw[u + 1] - source.heater_kw[u])
    rise_k = source.rise_k[u] + along * (source.rise_k[u + 1] - source.rise_k[u])
    return put(out, j, max(kw, min_kw) if kw > 0.0 else 0.0, heater_kw, 1.0, rise_k)


@inline
def _crossing(values: Floats, count: int, goal: float) -> tuple[int, float]:
    """The position on the path at which rising values reach the goal; its start if they never cross it."""
    for u in range(count - 1):
        if values[u] < goal <= values[u + 1]:
            return u, (goal - values[u]) / (values[u + 1] - values[u])
    return 0, 0.0


@inline
def _refine(
    controls: Controls, trials: Trials, path: int, best: int, min_kw: float, low_c: float, free_kw: float
) -> int:
    """Replace the trials by controls between grid points, and return how many there are.

    They are the one that lands on the tank's floor, the one that uses just the surplus, and those near the best.
    """
    to_floor, to_balance = (
        _crossing(trials.temperature_c, path, low_c + 1e-3),
        _crossing(trials.electric_kw, path, free_kw),
    )
    count = _blend(controls, to_floor[0], to_floor[1], min_kw, trials.controls, 0)
    count = _blend(controls, to_balance[0], to_balance[1], min_kw, trials.controls, count)
    first, last = max(min(best, path - 1) - 1, 0), min(best + 1, path - 1)
    for i in range(_NEARBY):
        position = first + (last - first) * (i + 1) / (_NEARBY + 1)
        count = _blend(controls, int(position), position - int(position), min_kw, trials.controls, count)
    return count


@inline
def _choose(
    problem: Problem, work: Work, table: Singles, after: Next, b: int, state: State, appliances: int, level_kw: Floats
) -> Choice:
    plant, store, graph, trials = problem.plant, problem.store, problem.graph, work.trials
    rates, duty = rates_at(problem, b), duty_at(plant, problem.series, store, b)
    start_c = state.water_tank_c if store.is_water_tank else state.tank_c
    reach = _reach(problem, state.battery_kwh, level_kw)

    listed, tried = work.controls, trials.controls
    path, count = controls_for(problem, b, duty, start_c, work.paying_heater_kw[b], listed)
    for u in range(count):
        put(tried, u, *control(listed, u))
    best = Choice(np.inf, 0, Charge(0.0, 0.0, 1.0, UNLIMITED), graph.first[b], 0.0, 0.0)
    for refined in range(2 if path > 1 else 1):
        if refined:
            free_kw = -fixed_net_kw(problem, b) - graph.power_kw[best.edge] - best.battery_kw
            count = _refine(listed, trials, path, best.trial, store.least_kw, after.low_c, free_kw)
        for j in range(count):
            trials.temperature_c[j] = start_c
        step_trials(store.tank, plant.pump, duty, problem.series.supply_c[b], after.low_c, trials, count)
        for edge in range(graph.first[b], graph.last[b]):
            if graph.source[edge] != appliances:
                continue
            for j in range(count):
                net_kw = fixed_net_kw(problem, b) + graph.power_kw[edge] + trials.electric_kw[j]
                landing = land(after, graph.target[edge], trials.temperature_c[j])
                cost_eur, ac_kw = _best_battery(problem, rates, table, landing, net_kw, reach)
                cost_eur += landing.penalty_eur + (1.0 if landing.penalty_eur > 1e-7 else 0.0)
                if cost_eur < best.cost_eur - 1e-7:
                    best = Choice(cost_eur, j, charge_of(trials, j), edge, ac_kw, net_kw + ac_kw)
    return best


@inline
def _exchange(choice: Choice, curtail_below_kw: float) -> Exchange:
    """Within a block the battery may leave its planned power to keep the exchange from changing sign."""
    low_kw = choice.battery_kw if choice.grid_kw > 1e-9 else -UNLIMITED
    high_kw = choice.battery_kw if choice.grid_kw < -1e-9 else UNLIMITED
    return Exchange(0.0, low_kw, high_kw, curtail_below_kw)


@kernel
def forward(
    problem: Problem, work: Work, table: Singles, course: Course, first: int, last: int, state: State, appliances: int
) -> tuple[State, int]:
    """Run the blocks from `first`, with which the table starts, up to `last`."""
    graph, off = problem.graph, Charge(0.0, 0.0, 1.0, UNLIMITED)
    for b in range(first, last):
        choice = _choose(problem, work, table, next_of(problem, b, first), b, state, appliances, course.level_kw)
        if problem.store.is_water_tank:
            asked = Heating(off, choice.charge, 0.0, 0.0, 0.0)
        else:
            asked = Heating(choice.charge, off, 0.0, 0.0, 0.0)
        exchange = _exchange(choice, problem.curtail_below_kw[b])
        appliances, course.started[b] = graph.target[choice.edge], graph.starts[choice.edge]
        for k in range(course.block_edges[b], course.block_edges[b + 1]):
            course.appliance_kw[k] += graph.power_kw[choice.edge]
            now = at(course.series, k)
            state = advance(course.plant, state, now, course.appliance_kw[k], asked, exchange, course.log, k)
    return state, appliances

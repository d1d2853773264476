"""The backward pass: the cost to go from each state (Salpakari & Lund eq. 1).

The tank's transitions depend on neither battery nor appliances, so they are computed once for a block.
The battery's move is then a min-plus convolution along the table's last axis.
"""

from math import floor
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import clip, inline, kernel
from flexhouse.control.dp.lanes import WIDTH, Lanes, load, lowest, min_plus, store
from flexhouse.control.dp.problem import NEVER, Problem, Rates, Singles, bill, fixed_net_kw, rates_at
from flexhouse.control.dp.stage import Landing, Next, controls_for, land, next_of
from flexhouse.control.dp.store import (
    Controls,
    Trials,
    control,
    duty_at,
    empty_controls,
    empty_trials,
    most_controls,
    node_step_k,
    put,
    step_trials,
)
from flexhouse.plant import UNLIMITED
from flexhouse.plant.battery import stored_kw


class Work(NamedTuple):
    controls: Controls
    trials: Trials
    ahead: Singles  # the cost to go by energy level for each appliance state and node, between stretches of NEVER
    move_eur: Singles  # the bill for each move of the battery, for each node
    paying_heater_kw: Floats  # for each block; the forward pass reads it


class _Move(NamedTuple):
    """A battery power that ends between two levels."""

    whole: int  # steps of the grid
    part: float
    eur: float


def empty_work(problem: Problem) -> Work:
    controls, nodes = most_controls(problem.store), int(problem.store.nodes.max())
    lanes = len(problem.levels.padding)
    return Work(
        empty_controls(controls),
        empty_trials(max(controls * nodes, WIDTH)),
        np.full((2 * nodes * int(problem.graph.states.max()) + 2) * lanes, NEVER, np.float32),
        np.zeros((2 * nodes + 1) * lanes, np.float32),
        np.zeros(len(problem.buy_eur_kwh)),
    )


@inline
def _heat_worth_eur_kwh(problem: Problem, table: Singles, after: Next, states: int) -> float:
    """The most that one more kWh in the tank saves later, in any state."""
    steepest, lanes = np.float32(0.0), load(problem.levels.padding, 0) * 0.0
    for state in range(states):
        first = after.offset + state * after.nodes * after.width
        if after.width == 1:
            for i in range(first, first + after.nodes - 1):
                steepest = min(steepest, table[i + 1] - table[i])
        else:
            for i in range(first, first + (after.nodes - 1) * after.width, WIDTH):
                lanes = min(lanes, load(table, i + after.width) - load(table, i))
    return -float(min(steepest, lowest(lanes))) * after.nodes_per_k / problem.store.tank.kwh_k


@inline
def _paying_heater_kw(problem: Problem, b: int, worth_eur_kwh: float) -> float:
    """The heater pays only on electricity that costs less than its heat can be worth."""
    if worth_eur_kwh > problem.buy_eur_kwh[b]:
        return UNLIMITED
    plant = problem.plant
    own_kw = plant.battery.max_discharge_kw - fixed_net_kw(problem, b)
    if worth_eur_kwh > problem.sell_eur_kwh[b]:
        return max(own_kw, 0.0)
    return max(own_kw + min(problem.curtail_below_kw[b], 0.0), 0.0) if worth_eur_kwh > 0.0 else 0.0


@inline
def _between(table: Singles, landing: Landing, level: int) -> Lanes:
    below = load(table, landing.row + level)
    return below + (load(table, landing.next_row + level) - below) * landing.weight


@inline
def _off_grid(problem: Problem, rates: Rates, net_kw: float, ac_kw: float) -> _Move:
    battery, levels = problem.plant.battery, problem.levels
    ac_kw = clip(ac_kw, -battery.max_discharge_kw, battery.max_charge_kw)
    shift = stored_kw(battery, 0.5 * battery.usable_kwh, ac_kw) * (problem.plant.step_h / levels.step_kwh)
    shift = clip(shift, -levels.size + 0.5, levels.size - 0.5)
    eur = bill(rates, net_kw + ac_kw) + levels.wear_eur_kwh * levels.step_kwh * max(-shift, 0.0)
    return _Move(floor(shift), shift - np.floor(shift), eur)


@inline
def _after_move(move: _Move, ahead: Singles, at: int) -> Lanes:
    return load(ahead, at + move.whole) * (1.0 - move.part) + load(ahead, at + move.whole + 1) * move.part + move.eur


@inline
def _look_ahead(after: Next, states: int, first: int, nodes: int, work: Work, table: Singles) -> None:
    """Fill `work.ahead` for one heating control."""
    width = after.width
    for i in range(nodes):
        landing = land(after, 0, work.trials.temperature_c[first + i])
        for state in range(states):
            row, rows = (2 * (state * nodes + i) + 1) * width, state * after.nodes * width
            for level in range(0, width, WIDTH):
                store(work.ahead, row + level, _between(table, landing, rows + level) + landing.penalty_eur)


@inline
def _relax_with_battery(
    problem: Problem, rates: Rates, edges: tuple[int, int], net_kw: float, first: int, nodes: int,
    work: Work, table: Singles, here: int,
) -> None:  # fmt: skip
    """Lower the values by one heating control, over all nodes and battery moves, and the edges of one power."""
    levels, graph, width, top = problem.levels, problem.graph, problem.levels.width, problem.levels.size - 1
    electric_kw = work.trials.electric_kw
    # All rows are written before any is read at a shifted position, or the reads would stall.
    for i in range(nodes):
        for x in range(0, 2 * width, WIDTH):
            cost = bill(rates, load(levels.move_kw, x) + (net_kw + electric_kw[first + i]))
            store(work.move_eur, (2 * i + 1) * width + x, cost + load(levels.move_cost, x))
    for i in range(nodes):
        moves, kw = (2 * i + 1) * width + top, net_kw + electric_kw[first + i]
        spills, limited = kw < rates.curtail_below_kw < 0.0, levels.reach < top
        even = spill = emptying = filling = _off_grid(problem, rates, kw, -kw)
        if spills:
            spill = _off_grid(problem, rates, kw, rates.curtail_below_kw - kw)
        if limited:
            emptying, filling = _off_grid(problem, rates, kw, -UNLIMITED), _off_grid(problem, rates, kw, UNLIMITED)
        for edge in range(edges[0], edges[1]):
            ahead = (2 * (graph.target[edge] * nodes + i) + 1) * width
            out = here + (graph.source[edge] * nodes + i) * width
            for level in range(0, width, WIDTH):
                best = min(load(table, out + level), _after_move(even, work.ahead, ahead + level))
                for end in range(max(0, level - levels.reach), min(top, level + WIDTH - 1 + levels.reach) + 1, WIDTH):
                    best = min(best, min_plus(work.move_eur, moves + level - end, work.ahead, ahead + end))
                if spills:
                    best = min(best, _after_move(spill, work.ahead, ahead + level))
                if limited:
                    best = min(best, _after_move(emptying, work.ahead, ahead + level))
                    best = min(best, _after_move(filling, work.ahead, ahead + level))
                store(table, out + level, max(best, load(levels.padding, level)))


@inline
def _relax(
    rates: Rates, after: Next, target: int, net_kw: float, first: int, nodes: int,
    trials: Trials, table: Singles, out: int,
) -> None:  # fmt: skip
    """The same with no battery."""
    for i in range(nodes):
        landing = land(after, target, trials.temperature_c[first + i])
        ahead = table[landing.row] + (table[landing.next_row] - table[landing.row]) * landing.weight
        cost = ahead + landing.penalty_eur + bill(rates, net_kw + trials.electric_kw[first + i])
        table[out + i] = min(table[out + i], np.float32(cost))


@kernel
def backward(problem: Problem, work: Work, table: Singles, origin: int, first: int, last: int) -> None:
    """Fill the table from boundary `last`, whose values it holds, back to boundary `first`."""
    plant, tank, graph, levels = problem.plant, problem.store, problem.graph, problem.levels
    controls, trials = work.controls, work.trials
    for b in range(last - 1, first - 1, -1):
        after, rates, nodes = next_of(problem, b, origin), rates_at(problem, b), tank.nodes[b]
        here = problem.offset[b] - problem.offset[origin]
        worth_eur_kwh = _heat_worth_eur_kwh(problem, table, after, graph.states[b + 1])
        work.paying_heater_kw[b] = _paying_heater_kw(problem, b, worth_eur_kwh)
        values = table[here : after.offset]  # indices from 0 are not checked for a sign, so the loops vectorise
        for i in range(len(values)):
            values[i] = NEVER
        if problem.fresh[b]:
            for i in range(len(values)):
                values[i] = 0.0 if i % levels.width < levels.size else NEVER
            continue

        duty, low_c, step_k = duty_at(plant, problem.series, tank, b), tank.low_c[b], node_step_k(tank, b)
        _, count = controls_for(problem, b, duty, low_c, work.paying_heater_kw[b], controls)
        for u in range(count):
            listed = control(controls, u)
            for i in range(nodes):
                j = max(u * nodes, 0) + i
                put(trials.controls, j, *listed)
                trials.temperature_c[j] = low_c + i * step_k
        step_trials(tank.tank, plant.pump, duty, problem.series.supply_c[b], after.low_c, trials, count * nodes)

        for u in range(count):
            edge, net_kw = graph.first[b], fixed_net_kw(problem, b)
            if levels.size > 1:
                _look_ahead(after, graph.states[b + 1], u * nodes, nodes, work, table)
            while edge < graph.last[b]:
                kw, stop = graph.power_kw[edge], edge + 1
                if levels.size > 1:
                    while stop < graph.last[b] and graph.power_kw[stop] == kw:
                        stop += 1
                    _relax_with_battery(problem, rates, (edge, stop), net_kw + kw, u * nodes, nodes, work, table, here)
                else:
                    out = here + graph.source[edge] * nodes
                    _relax(rates, after, graph.target[edge], net_kw + kw, u * nodes, nodes, trials, table, out)
                edge = stop

        # Only differences matter, and small values keep their precision.
        fullest = values[(nodes - 1) * levels.width + levels.size - 1]
        for i in range(len(values)):
            values[i] = values[i] - fullest if values[i] < np.float32(NEVER) else np.float32(NEVER)

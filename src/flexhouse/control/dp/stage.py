"""What the backward and the forward pass both ask about one block."""

from typing import NamedTuple

from flexhouse.base.jit import clip, inline
from flexhouse.control.dp.problem import PENALTY_EUR_KWH, Problem
from flexhouse.control.dp.store import Controls, flat_out_c, list_controls, node_step_k
from flexhouse.plant.tank import Duty


class Next(NamedTuple):
    """The values at the end of a block."""

    offset: int
    nodes: int
    width: int
    low_c: float
    nodes_per_k: float
    penalty_eur_k: float


class Landing(NamedTuple):
    """Where a temperature falls among them: between two rows of the table."""

    row: int
    next_row: int
    weight: float
    penalty_eur: float


@inline
def next_of(problem: Problem, b: int, origin: int) -> Next:
    """`origin` is the boundary with which the table starts."""
    store = problem.store
    return Next(
        problem.offset[b + 1] - problem.offset[origin],
        store.nodes[b + 1],
        problem.levels.width,
        store.low_c[b + 1],
        1.0 / node_step_k(store, b + 1),
        PENALTY_EUR_KWH * store.tank.kwh_k * store.tank.present,
    )


@inline
def land(after: Next, appliance_state: int, temperature_c: float) -> Landing:
    position = clip((temperature_c - after.low_c) * after.nodes_per_k, 0.0, after.nodes - 1.0)
    below = int(position)
    row = after.offset + (appliance_state * after.nodes + below) * after.width
    penalty_eur = after.penalty_eur_k * max(after.low_c - temperature_c, 0.0)
    return Landing(row, row + after.width * (below + 1 < after.nodes), position - below, penalty_eur)


@inline
def controls_for(
    problem: Problem, b: int, duty: Duty, coldest_c: float, paying_heater_kw: float, out: Controls
) -> tuple[int, int]:
    """List the controls of a block, with as much of the heater as pays or as the coldest start needs."""
    plant, store, heater_kw = problem.plant, problem.store, paying_heater_kw
    if store.tank.present and heater_kw < duty.heater_kw:
        goal_c = store.low_c[b + 1]
        for kw in store.heater_kw:
            if kw >= heater_kw:
                heater_kw = kw
                if flat_out_c(store, plant.pump, duty, kw, coldest_c) >= goal_c:
                    break
    must_export_at_a_loss = problem.sell_eur_kwh[b] < 0.0 and problem.curtail_below_kw[b] < 0.0
    waste = problem.buy_eur_kwh[b] < 0.0 or must_export_at_a_loss
    return list_controls(store, plant.pump, duty, coldest_c, heater_kw, waste, out)

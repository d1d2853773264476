"""Moving appliance runs by rule, one at a time."""

import numpy as np

from flexhouse.inputs.appliances import Runs
from flexhouse.inputs.signal import Floats, Ints
from flexhouse.jit import kernel


def best_starts(runs: Runs, start_cost: Floats, surplus_kw: Floats | None = None) -> Ints:
    """Move each run to where `start_cost`, less the surplus that it uses, is lowest.

    A run stays at its usual time unless another is strictly better. `surplus_kw` is used up in place.
    """
    starts, running = runs.usual.copy(), np.zeros(len(start_cost), np.int64)
    surplus_kw = np.empty(0) if surplus_kw is None else surplus_kw
    limits = runs.earliest, runs.latest, runs.stride, runs.at_once
    _move(runs.cycle_kw, *limits, start_cost, surplus_kw, running, starts)
    return starts


def cheapest_starts(runs: Runs, price: Floats) -> Ints:
    """Move each run to where it costs least."""
    padded = np.append(price, np.zeros(len(runs.cycle_kw) - 1))
    return best_starts(runs, np.correlate(padded, runs.cycle_kw))


@kernel
def _move(
    cycle_kw: Floats,
    earliest: Ints,
    latest: Ints,
    stride: int,
    at_once: int,
    start_cost: Floats,
    surplus_kw: Floats,
    running: Ints,
    starts: Ints,
) -> None:
    length, uses_surplus = len(cycle_kw), len(surplus_kw) > 0
    for start in starts:
        for j in range(length):
            running[start + j] += 1
    for i in range(len(starts)):
        usual, best = starts[i], np.inf
        for j in range(length):
            running[usual + j] -= 1
        for start in range(earliest[i], latest[i] + 1, stride):
            cost, free = start_cost[start] - (1e-9 if start == usual else 0.0), True
            for j in range(length):
                free = free and running[start + j] < at_once
                if uses_surplus:
                    cost -= min(cycle_kw[j], max(surplus_kw[start + j], 0.0))
            if (free or start == usual) and cost < best - 1e-12:
                best, starts[i] = cost, start
        for j in range(length):
            running[starts[i] + j] += 1
            if uses_surplus:
                surplus_kw[starts[i] + j] -= cycle_kw[j]

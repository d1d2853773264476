"""The appliances' states and the moves between them (Salpakari & Lund eqs. 21-26).

A state is the number of runs started today and the ages of those under way. Only states that can be
reached from midnight, and from which the day's runs can still finish, are kept.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.inputs.appliances import Runs

_State = tuple[int, tuple[int, ...]]
_Edge = tuple[int, int, int, float]


class Graph(NamedTuple):
    states: Ints  # how many there are at the start of each block, and at the end
    first: Ints  # the edges of block b are first[b] up to last[b]
    last: Ints
    source: Ints
    target: Ints
    starts: Ints  # runs that an edge starts
    power_kw: Floats


@lru_cache(maxsize=256)
def _day(count: int, may_start: tuple[bool, ...], cycle_kw: tuple[float, ...], at_once: int) -> list[list[_Edge]]:
    """The edges of each block of a day, with the states numbered from 0 at each boundary.

    They are in order of power, so that those with the same one can share its bill.
    """
    layers, reached = [], {(0, ())}
    for allowed in may_start:
        layer: list[tuple[_State, _State, int, float]] = []
        for started, ages in sorted(reached):
            for new in range(min(count - started, at_once - len(ages)) * allowed + 1):
                running = (0,) * new + ages
                after = started + new, tuple(age + 1 for age in running if age + 1 < len(cycle_kw))
                layer.append(((started, ages), after, new, float(sum(cycle_kw[age] for age in running))))
        layers.append(layer)
        reached = {edge[1] for edge in layer}  # type: ignore[misc]
    numbered: list[list[_Edge]] = []
    targets: dict[_State, int] = {(count, ()): 0}
    for layer in reversed(layers):
        kept = [edge for edge in layer if edge[1] in targets]
        sources = {state: i for i, state in enumerate(dict.fromkeys(edge[0] for edge in kept))}
        numbered.append(sorted([(sources[a], targets[b], new, kw) for a, b, new, kw in kept], key=lambda e: e[3]))
        targets = sources
    return numbered[::-1]


def build_graph(runs: Runs | None, block_edges: Ints) -> Graph:
    """The graph over the blocks between `block_edges`; a single path if nothing is shifted."""
    blocks = len(block_edges) - 1
    states, first, last = np.ones(blocks + 1, np.int64), np.zeros(blocks, np.int64), np.ones(blocks, np.int64)
    edges: list[_Edge] = [(0, 0, 0, 0.0)]
    if runs is not None:
        per_block = int(np.diff(block_edges).max())
        cycle_kw = tuple(runs.cycle_kw[::per_block].tolist())
        placed: dict[tuple[int, tuple[bool, ...]], tuple[Ints, list[int]]] = {}
        for opening, run, count in zip(*np.unique(runs.earliest, return_index=True, return_counts=True), strict=True):
            a, b = np.searchsorted(block_edges, [opening, runs.latest[run] + len(runs.cycle_kw)])
            steps = block_edges[a:b]
            may_start = ((steps - opening) % runs.stride == 0) & (steps <= runs.latest[run])
            key = int(count), tuple(may_start.tolist())
            if key not in placed:
                layers = _day(*key, cycle_kw, runs.at_once)
                bounds = len(edges) + np.cumsum([0, *map(len, layers)])
                placed[key] = bounds, [max(layer)[0] + 1 for layer in layers]
                edges += [edge for layer in layers for edge in layer]
            bounds, states[a:b] = placed[key]
            first[a:b], last[a:b] = bounds[:-1], bounds[1:]
    source, target, starts, power_kw = (np.array(column) for column in zip(*edges, strict=True))
    return Graph(states, first, last, source, target, starts, power_kw)

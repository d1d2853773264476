"""The grid's side of a programme: the meter, its limits, and what each term of the bill charges."""

from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.bill.bans import Bans
from flexhouse.bill.programme import Programme, Solution
from flexhouse.bill.search import Search
from flexhouse.bill.term import Connection, Market, Planned
from flexhouse.bill.terms import TERMS
from flexhouse.inputs.axis import block_means
from flexhouse.plant.linear import DEMAND, HEATING, Sum, Value
from flexhouse.plant.scenario import Scenario

__all__ = ["Market", "Meter", "meter", "peak_kw", "solve"]

_UNSERVED_EUR_KWH = 100.0


class Meter(NamedTuple):
    bought: Sum
    sold: Sum
    curtailed: Sum
    balance: Ints  # rows whose duals are the cost of one more kW of load in each block
    parts: list[Planned]


def _most_import_kw(scenario: Scenario, edges: Ints, surplus_kw: Floats) -> Floats:
    """As `plant.step.most_import_kw`, in each block."""
    fuse_kw = scenario.plant.import_limit_kw
    if not scenario.case.grid.device_limits:
        return np.full(len(surplus_kw), fuse_kw)
    limit_kw = scenario.series.device_limit_kw[edges[0] : edges[-1]]
    household_kw = np.repeat(np.maximum(-surplus_kw, 0.0), np.diff(edges))
    return block_means(np.minimum(household_kw + limit_kw, fuse_kw), edges - edges[0])


def meter(programme: Programme, scenario: Scenario, market: Market) -> Meter:
    """Join the model's demand to PV and the grid, and pay for it."""
    model, hours = programme.model, programme.model.hours
    surplus_kw = market.pv_kw - (model.bus(DEMAND).constant - model.bus(HEATING).constant)
    limit_kw = _most_import_kw(scenario, market.edges, surplus_kw)
    bought = programme.flow("bought_kw", limit_kw)
    sold = programme.flow("sold_kw", scenario.plant.export_limit_kw)
    spill_eur_kwh: Value = 0.0
    if not scenario.case.grid.curtailment:
        spill_eur_kwh = np.maximum(-np.minimum(market.sell_eur_kwh, market.buy_eur_kwh), 0.0) + 1e-5
    curtailed = programme.flow("curtailed_kw", market.pv_kw, cost=spill_eur_kwh * hours)
    unserved = programme.flow("unserved_kw", cost=_UNSERVED_EUR_KWH * hours)
    supplied = bought - sold - curtailed + unserved + market.pv_kw
    if scenario.case.data.meter:  # its own export cannot be curtailed, and so may pass the limit
        beyond_kw = np.maximum(surplus_kw - market.pv_kw - scenario.plant.export_limit_kw, 0.0)
        supplied -= programme.flow("beyond_limit_kw", beyond_kw, cost=np.maximum(-market.sell_eur_kwh, 0.0) * hours)
    balance = programme.hold(supplied - model.bus(DEMAND), 0.0, 0.0)
    grid = Connection(programme, scenario, market, bought, sold, curtailed, surplus_kw, limit_kw)
    parts = [part for term in TERMS if (part := term.plan(grid))]
    return Meter(bought, sold, curtailed, balance, [*parts, Bans(grid)])


def solve(
    programme: Programme, scenario: Scenario, market: Market, own: Meter, basis: object = None
) -> Solution | None:
    """A plan that one meter can carry out. It is the best one, unless a part has choices to settle."""
    if not (relaxed := programme.solve(basis)):
        return None
    search = Search(relaxed)
    for part in own.parts:
        part.settle(search)
    return search.solution if np.isfinite(search.eur) else None


def peak_kw(solution: Solution, own: Meter) -> Floats:
    """In each block, the import beyond which the plan would pay more for its peaks.

    A peak is that of an interval's mean. Within the interval the limit has the shape of the plan.
    """
    cap_kw = np.full(solution.programme.steps, np.inf)
    for part in own.parts:
        cap_kw = np.minimum(cap_kw, part.cap_kw(solution))
    return cap_kw

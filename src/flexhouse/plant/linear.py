"""The terms in which a component describes itself to planners: flows, states, and linear relations between them.

A description holds for every step of a stretch of time at once, so each number may be an array with a value for each.
It knows no solver and no price. Components meet on buses, which are named sums that any of them can add to.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import wraps
from math import inf
from typing import Any, NamedTuple, ParamSpec

import numpy as np

Value = float | np.ndarray
P = ParamSpec("P")

# The buses. All are powers in kW, but the last.
DEMAND = "demand"  # all that the house draws, less what its stores give; PV and the grid are the planner's
HEATING = "heating"  # of that: compressor and heaters
BATTERY_IN, BATTERY_OUT = "battery_in", "battery_out"  # the battery's AC power
BATTERY_DRAIN = "battery_drain"  # what leaves its cells
STORES_IN = "stores_in"  # the AC power of the other electric stores
STORES_OUT, STORES_EXPORTABLE = "stores_out", "stores_exportable"  # and of that, what may reach the grid
COMPRESSOR_TIME = "compressor_time"  # a share of the step


def opaque(function: Callable[P, np.ndarray]) -> Callable[P, np.ndarray]:
    """For a function that needs true arrays, as a kernel does. `mpc`, which records descriptions, notes one call."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> Any:
        for each in args:
            if record := getattr(each, "in_one_call", None):
                return record(function, *args, **kwargs)
        return function(*args, **kwargs)

    return call


class Sum:
    """A constant, plus variables with their factors. A term is a name, and whether it means the step's start."""

    __array_ufunc__ = None  # so that `array * sum` comes here

    def __init__(self, terms: dict[tuple[str, bool], Value] | None = None, constant: Value = 0.0) -> None:
        self.terms, self.constant = terms or {}, constant

    def __add__(self, other: Sum | Value) -> Sum:
        if not isinstance(other, Sum):
            return Sum(self.terms, self.constant + other)
        terms = self.terms | {t: self.terms[t] + f if t in self.terms else f for t, f in other.terms.items()}
        return Sum(terms, self.constant + other.constant)

    def __mul__(self, factor: Value) -> Sum:
        return Sum({term: own * factor for term, own in self.terms.items()}, self.constant * factor)

    def __sub__(self, other: Sum | Value) -> Sum:
        return self + other * -1.0

    def __rsub__(self, other: Value) -> Sum:
        return self * -1.0 + other

    __radd__, __rmul__ = __add__, __mul__


class Variable(NamedTuple):
    low: Value
    high: Value
    start: float | None  # of a state, whose value in a step is that at the step's end; None for a flow


class Stock(NamedTuple):
    """A state, at the two ends of each step."""

    before: Sum
    after: Sum

    @property
    def mean(self) -> Sum:
        return 0.5 * (self.before + self.after)


class Relation(NamedTuple):
    value: Sum
    low: Value
    high: Value


class Service(NamedTuple):
    """A temperature that people care about. Below `floor_c` at a step's end, demand is unmet."""

    temperature: Sum
    floor_c: Value
    kwh_k: float  # the heat that a kelvin of it stands for


@dataclass
class Model:
    steps: int
    hours: float  # of a step
    variables: dict[str, Variable] = field(default_factory=dict)
    relations: dict[str, Relation] = field(default_factory=dict)
    buses: dict[str, Sum] = field(default_factory=dict)
    services: dict[str, Service] = field(default_factory=dict)
    shortfalls: list[str] = field(default_factory=list)  # flows of unmet demand, which keep the model solvable

    def flow(self, name: str, high: Value = inf, low: Value = 0.0) -> Sum:
        """A mean over the step."""
        self.variables[name] = Variable(low, high, None)
        return Sum({(name, False): 1.0})

    def shortfall(self, name: str) -> Sum:
        self.shortfalls.append(name)
        return self.flow(name)

    def state(self, name: str, start: float, low: Value = -inf, high: Value = inf) -> Stock:
        self.variables[name] = Variable(low, high, start)
        return Stock(Sum({(name, True): 1.0}), Sum({(name, False): 1.0}))

    def equal(self, name: str, left: Sum, right: Sum | Value) -> None:
        self.relations[name] = Relation(left - right, 0.0, 0.0)

    def at_most(self, name: str, left: Sum, right: Sum | Value) -> None:
        self.relations[name] = Relation(left - right, -inf, 0.0)

    def add(self, value: Sum | Value, *buses: str) -> None:
        for bus in buses:
            self.buses[bus] = self.bus(bus) + value

    def bus(self, name: str) -> Sum:
        return self.buses.get(name) or Sum()

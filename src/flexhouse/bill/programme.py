"""A plant's description as a linear programme, to which a planner adds its costs and limits."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.plant.linear import Model, Sum, Value, opaque

# A chain of states that decay quickly makes some bases singular in floating point. Another path then avoids them.
_WAYS: tuple[dict[str, Any], ...] = (
    {"presolve": "off", "simplex_dual_edge_weight_strategy": 1, "simplex_scale_strategy": 0},
    {"simplex_scale_strategy": 2},
    {"presolve": "on", "simplex_dual_edge_weight_strategy": 2},
    {"presolve": "off", "solver": "ipm", "run_crossover": "off"},
)
_ANSWERS = tuple(getattr(highspy.HighsModelStatus, name) for name in ("kOptimal", "kTimeLimit", "kInterrupt"))


@contextmanager
def own_threads() -> Iterator[None]:
    """HiGHS keeps the thread pool of the first model that a thread solves, and refuses models that ask for
    another size. So the caller's pool is dropped before our solves, and ours after them; the next solve makes one."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class Affine(NamedTuple):
    """`matrix @ columns + constant`, as the row, column and factor of each entry."""

    rows: Ints
    columns: Ints
    factors: Floats
    constant: Floats


class Numbers(NamedTuple):
    """A programme. Entries of the matrix that share a row and a column add up."""

    rows: Ints
    columns: Ints
    factors: Floats
    cost: Floats
    low: Floats
    high: Floats
    row_low: Floats
    row_high: Floats


def by_column(rows: Ints, columns: Ints, height: int, size: int) -> tuple[Ints, np.ndarray, np.ndarray, np.ndarray]:
    """A matrix as HiGHS takes it: each entry's place, each place's row and column, and each column's first place."""
    places, entry = np.unique(columns * height + rows, return_inverse=True)
    in_column, in_row = (each.astype(np.int32) for each in np.divmod(places, height))
    return entry, in_row, in_column, np.searchsorted(in_column, np.arange(size + 1)).astype(np.int32)


class _Layout(NamedTuple):
    """The entries of terms in each step."""

    rows: Ints
    columns: Ints
    lagged: Ints  # those that stand for a state before the first step, which is no column but a constant


@lru_cache(maxsize=8)
def _stepwise(places: tuple[tuple[int, int, bool], ...], steps: int) -> _Layout:
    """From the first row and column of each term, and whether it lags."""
    (row, column, before), step = np.array(places).T[:, :, None], np.arange(steps)
    return _Layout(
        (row + step).ravel(), (column + np.maximum(step - before, 0)).ravel(), np.flatnonzero(before) * steps
    )


@opaque
def _of_starts(factors: Floats, starts: Floats, layout: _Layout, height: int) -> Floats:
    """What the states before the first step add to each row."""
    return np.asarray(np.bincount(layout.rows[layout.lagged], factors[layout.lagged] * starts, height), float)


class Programme:
    """Columns for the model's variables come first. Costs are in euros, and the objective is minimised.

    Sums and limits are only noted until the solve, which is much quicker for short programmes. Do not change them.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.steps, self.size, self.height = model, model.steps, 0, 0
        self._spans: list[tuple[slice, Value, Value, Value]] = []
        self._held: list[tuple[slice, Sum | Affine, Value, Value]] = []
        self._paid: list[tuple[Sum, Value]] = []
        self.at = {name: self.columns(model.steps, low, high) for name, (low, high, _) in model.variables.items()}
        self.rows_at = {name: self.hold(*relation) for name, relation in model.relations.items()}

    def columns(self, count: int, low: Value = 0.0, high: Value = inf, cost: Value = 0.0) -> Ints:
        """New variables, any number of them."""
        first, self.size = self.size, self.size + count
        self._spans.append((slice(first, self.size), low, high, cost))
        return np.arange(first, self.size)

    def flow(self, name: str, high: Value = inf, low: Value = 0.0, cost: Value = 0.0) -> Sum:
        """A new variable for each step."""
        self.at[name] = self.columns(self.steps, low, high, cost)
        return Sum({(name, False): 1.0})

    def columns_of(self, flow: Sum) -> Ints:
        ((name, _),) = flow.terms
        return self.at[name]

    def affine(self, value: Sum) -> Affine:
        """With a row for each step."""
        step, constant = np.arange(self.steps), np.full(self.steps, value.constant, float)
        parts = [(step[:0], step[:0], constant[:0])]
        for (name, before), factor in value.terms.items():
            factors = np.full(self.steps, factor, float)
            if before:
                constant[0] += factors[0] * (self.model.variables[name].start or 0.0)
                parts.append((step[1:], self.at[name][:-1], factors[1:]))
            else:
                parts.append((step, self.at[name], factors))
        rows, columns, factors = (np.concatenate(each) for each in zip(*parts, strict=True))
        return Affine(rows, columns, factors, constant)

    def hold(self, value: Sum | Affine, low: Value = -inf, high: Value = inf) -> Ints:
        """Keep a sum within limits in each step, or each row of an `Affine`. Returns the rows."""
        first, self.height = self.height, self.height + (self.steps if isinstance(value, Sum) else len(value.constant))
        self._held.append((slice(first, self.height), value, low, high))
        return np.arange(first, self.height)

    def pay(self, value: Sum, price: Value) -> None:
        """Add `price` x `value`, over all steps, to the objective."""
        self._paid.append((value, price))

    def _of_columns(self, first: dict[str, int], like: Any) -> tuple[Floats, Floats, Floats]:
        eur = {span.start: price for span, _, _, price in self._spans}
        for value, price in self._paid:
            if type(price) is float and not price:
                continue
            for (name, before), factor in value.terms.items():
                paid = price if type(factor) is float and factor == 1.0 else factor * price
                if before:
                    paid = np.append((paid * np.ones(self.steps))[1:], 0.0)
                eur[first[name]] = eur[first[name]] + paid
        cost, low, high = (np.full(self.size, usual, like=like) for usual in (0.0, 0.0, inf))
        for span, least, most, _ in self._spans:
            if span.stop > span.start:
                low[span], high[span], cost[span] = least, most, eur[span.start]
        return cost, low, high

    def numbers(self, like: Any = None) -> Numbers:
        """`like` is as for `np.full`: an array of the kind that the sums hold, if that is not NumPy's own."""
        first, variables = {name: columns.item(0) for name, columns in self.at.items()}, self.model.variables
        low, high, constant = (np.full(self.height, 0.0, like=like) for _ in range(3))
        sums = [(span.start, value) for span, value, _, _ in self._held if isinstance(value, Sum)]
        others = [(span.start, value) for span, value, _, _ in self._held if isinstance(value, Affine)]
        for span, value, least, most in self._held:
            low[span], high[span], constant[span] = least, most, value.constant
        layout = _stepwise(
            tuple((row, first[name], lag) for row, value in sums for name, lag in value.terms), self.steps
        )
        factors = np.full(len(layout.rows) + sum(len(value.rows) for _, value in others), 0.0, like=like)
        starts, at, lags = np.full(len(layout.lagged), 0.0, like=like), 0, 0
        for _, value in sums:
            for (name, before), factor in value.terms.items():
                factors[at : at + self.steps], at = factor, at + self.steps
                if before:
                    start = variables[name].start
                    starts[lags], lags = 0.0 if start is None else start, lags + 1
        for _, other in others:
            factors[at : at + len(other.rows)], at = other.factors, at + len(other.rows)
        constant = constant + _of_starts(factors, starts, layout, self.height)
        rows = np.concatenate([layout.rows, *(value.rows + row for row, value in others)])
        columns = np.concatenate([layout.columns, *(value.columns for _, value in others)])
        kept = np.ones(at)
        kept[layout.lagged] = 0.0
        return Numbers(rows, columns, factors * kept, *self._of_columns(first, like), low - constant, high - constant)

    def solve(self, basis: Any = None, **options: Any) -> "Solution | None":
        """The optimum, if there is one. `basis` is that of a programme of the same shape. Use it in `own_threads`."""
        numbers = self.numbers()
        kept = np.abs(numbers.factors) > 1e-9
        entry, rows, _, starts = by_column(numbers.rows[kept], numbers.columns[kept], self.height, self.size)
        highs: Any = highspy.Highs()
        for name, value in ({"output_flag": False, "threads": 1} | _WAYS[0] | options).items():
            highs.setOptionValue(name, value)
        highs.passModel(
            *(self.size, self.height, len(rows), int(highspy.MatrixFormat.kColwise), 1, 0.0),
            *numbers[3:],
            *(starts, rows, np.bincount(entry, numbers.factors[kept])),
            np.zeros(self.size, np.int32),
        )
        if basis is not None:
            highs.setBasis(basis)
        highs.run()
        for way in _WAYS[1:]:
            if highs.getModelStatus() in _ANSWERS:
                break
            highs.clearSolver()
            for name, value in way.items():
                highs.setOptionValue(name, value)
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return Solution(self, np.array(highs.getSolution().col_value), highs)


class Solution(NamedTuple):
    programme: Programme
    columns: Floats
    highs: Any

    def __call__(self, value: Sum | str) -> Floats:
        """A variable or a sum in each step."""
        if isinstance(value, str):
            return self.columns[self.programme.at[value]]
        total = np.full(self.programme.steps, value.constant, float)
        for (name, before), factor in value.terms.items():
            values = self(name)
            if before:
                values = np.append(self.programme.model.variables[name].start or 0.0, values[:-1])
            total += factor * values
        return total

    def duals(self, rows: Ints) -> Floats:
        """What raising each of these rows' limits by one would add to the objective."""
        return np.array(self.highs.getSolution().row_dual)[rows]

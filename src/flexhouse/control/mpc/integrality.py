"""A programme with the conditions that make it mixed-integer (Gelleschus et al. eqs. 19-23).

The exact mode gives each a binary in every interval. The default mode solves the relaxation, and
branches only where a condition is broken in the interval that is carried out or, for the compressor,
in the next one: a top-up too small to run there must be made now.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np

from flexhouse.bill.programme import Affine, Numbers, Programme, Solution
from flexhouse.control.mpc.solver import OUT_OF_TIME, Optimum, Solver
from flexhouse.plant.linear import Model, Sum

_NOISE_KW = 1e-6
_COMPRESSOR_INTERVALS = 2
_GAP = 1e-4  # relative; HiGHS ends the exact mode's search at the same gap


class _Limit(NamedTuple):
    row: int
    low: float
    high: float

    def missed_by(self, rows: list[float]) -> float:
        return max(self.low - rows[self.row], rows[self.row] - self.high)


def _can_beat(bound: Optimum, best: Optimum | None) -> bool:
    return best is None or bound.objective < best.objective - _GAP * abs(best.objective)


class MixedProgramme(Programme):
    """It is solved by `solver`, which starts from where its last programme ended."""

    def __init__(self, model: Model, solver: Solver, exact: bool) -> None:
        super().__init__(model)
        self._solver, self._exact, self._integers = solver, exact, np.empty(0, np.int64)
        self._either: list[tuple[_Limit, _Limit]] = []
        self._numbers: Numbers | None = None

    def _switch(self) -> Sum:
        name = f"switch_{self.size}"
        switch = self.flow(name, 1.0)
        self._integers = np.append(self._integers, self.at[name])
        return switch

    def _watch(self, flows: Sum, intervals: int) -> list[int]:
        """Free rows that hold a sum of flows in the first intervals."""
        step = np.arange(min(intervals, self.steps))
        factors = [(factor * np.ones(self.steps))[: len(step)] for factor in flows.terms.values()]
        columns = np.concatenate([self.at[name][step] for name, _ in flows.terms])
        rows = Affine(np.tile(step, len(factors)), columns, np.concatenate(factors), np.zeros(len(step)))
        return list(self.hold(rows).tolist())

    def not_both(self, one: Sum, other: Sum, most_kw: float) -> None:
        """Eqs. 19-21."""
        if self._exact:
            switch = self._switch()
            self.hold(one - switch * most_kw, high=0.0)
            self.hold(other + switch * most_kw, high=most_kw)
        else:
            (first,), (second,) = self._watch(one, 1), self._watch(other, 1)
            self._either.append((_Limit(first, -inf, 0.0), _Limit(second, -inf, 0.0)))

    def off_or_above(self, power: Sum, least_kw: float, most_kw: float) -> None:
        """Eqs. 22 and 23."""
        if self._exact:
            switch = self._switch()
            self.hold(power - switch * least_kw, low=0.0)
            self.hold(power - switch * most_kw, high=0.0)
        else:
            rows = self._watch(power, _COMPRESSOR_INTERVALS)
            self._either += [(_Limit(row, -inf, 0.0), _Limit(row, least_kw, inf)) for row in rows]

    def _branch_and_bound(self, relaxed: Optimum | None, best: Optimum | None = None) -> Optimum | None:
        """The best solution whose start keeps all conditions, or `best` if there is no better one."""
        highs = self._solver.highs
        if relaxed is None or not _can_beat(relaxed, best):
            return best
        rows = relaxed.values.row_value
        for either in self._either:
            if either[0].missed_by(rows) > _NOISE_KW and either[1].missed_by(rows) > _NOISE_KW:
                for limit in sorted(either, key=lambda limit: limit.missed_by(rows)):
                    if _can_beat(relaxed, best):
                        highs.changeRowBounds(*limit)
                        best = self._branch_and_bound(self._solver.solve(), best)
                        highs.changeRowBounds(limit.row, -inf, inf)
                return best
        return relaxed

    def _solution(self, optimum: Optimum | None) -> Solution | None:
        if optimum is None or self._solver.failure == OUT_OF_TIME:
            return None
        return Solution(self, np.fromiter(optimum.values.col_value, float, self.size), self._solver.highs)

    def close(self, like: Any) -> None:
        """Nothing more is added. `like` is as for `numbers`."""
        self._noted = self.numbers(like)

    def solve(self, basis: Any = None, **options: Any) -> Solution | None:
        """In the default mode, the relaxation."""
        self._numbers = self._numbers or Numbers._make(map(np.asarray, self._noted))
        self._solver.load(self._numbers, self._integers)
        self._relaxed = self._solver.solve()
        self._first = self._solution(self._relaxed)
        return self._first

    def integral(self, solution: Solution) -> Solution | None:
        """The best solution that keeps the conditions, once the bill has settled its own choices in `solution`."""
        if not self._either:
            return solution
        best = self._branch_and_bound(self._relaxed if solution is self._first else self._solver.solve())
        return self._first if best is self._relaxed else self._solution(best)

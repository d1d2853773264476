"""The two conditions that make the programme mixed-integer (Gelleschus et al. eqs. 19-23).

The exact mode gives each a binary in every interval. The default mode solves the relaxation, and
branches only where the first interval, the one that is carried out, breaks a condition.
"""

from typing import NamedTuple

from flexhouse.control.mpc.programme import Programme, Solution
from flexhouse.inputs.signal import Ints

Bounds = tuple[int, float, float]

_NOISE_KW = 1e-6


class NotBoth(NamedTuple):
    """The battery does not charge and discharge at once."""

    charge: Ints
    discharge: Ints

    def add_binaries(self, programme: Programme) -> None:
        switches = programme.binaries(), programme.binaries()
        for power, switch in zip(self, switches, strict=True):
            programme.rows([(1.0, power), (-programme.upper[power[0]], switch)], upper=0.0)  # eqs. 19, 20
        programme.rows([(1.0, switch) for switch in switches], upper=1.0)  # eq. 21

    def branches(self, programme: Programme, solution: Solution) -> list[Bounds]:
        both = all(solution.values[power[0]] > _NOISE_KW for power in self)
        return [(power[0], 0.0, 0.0) for power in self] if both else []


class OffOrAbove(NamedTuple):
    """The compressor is off, or runs at its minimum load or more."""

    power: Ints
    min_kw: float

    def add_binaries(self, programme: Programme) -> None:
        switch = programme.binaries()
        programme.rows([(1.0, self.power), (-self.min_kw, switch)], lower=0.0)  # eq. 22
        programme.rows([(1.0, self.power), (-programme.upper[self.power[0]], switch)], upper=0.0)  # eq. 23

    def branches(self, programme: Programme, solution: Solution) -> list[Bounds]:
        first = self.power[0]
        between = _NOISE_KW < solution.values[first] < self.min_kw - _NOISE_KW
        return [(first, 0.0, 0.0), (first, self.min_kw, programme.upper[first])] if between else []


Condition = NotBoth | OffOrAbove


def solve_first_interval(programme: Programme, conditions: list[Condition]) -> Solution | None:
    """The best solution whose first interval keeps all conditions."""
    relaxed = programme.solve()
    for condition in conditions:
        if relaxed and (branches := condition.branches(programme, relaxed)):
            found = []
            for column, lower, upper in branches:
                programme.narrow(column, lower, upper)
                found.append(solve_first_interval(programme, [other for other in conditions if other is not condition]))
                programme.narrow(column, programme.lower[column], programme.upper[column])
            return min(filter(None, found), key=lambda solution: solution.objective, default=None)
    return relaxed

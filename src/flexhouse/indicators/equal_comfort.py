"""How much colder a controller keeps the rooms than the reference does, and how much of its saving that explains."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.indicators import Figures
from flexhouse.indicators.comfort import kelvins_below, mean_room_c
from flexhouse.plant.scenario import Scenario, Trajectory

_STEP_K, _MOST_STEPS = 0.5, 20


class Yardstick:
    """The reference of one house at its own set points, and at lower ones as far as controllers need them."""

    def __init__(
        self,
        scenario: Scenario,
        room_c: Floats,
        cost_eur: float,
        rerun: Callable[[Scenario], tuple[Trajectory, float]],
    ) -> None:
        """`room_c` and `cost_eur` are the reference's. `rerun` gives its trajectory and cost in a changed scenario."""
        self._scenario, self._rerun, self._costs_eur = scenario, rerun, [cost_eur]
        if scenario.plant.building.present:
            self._means_c = [mean_room_c(scenario, room_c)]
            self._warm_c = np.minimum(room_c, scenario.rooms.setpoint_c)

    def figures(self, room_c: Floats, saving_eur: float) -> Figures:
        found, colder_eur = {}, 0.0
        if self._scenario.plant.building.present:
            found["colder_than_reference_kh"] = kelvins_below(self._warm_c, room_c) * self._scenario.axis.step_h
            colder_eur = self._saving_at_eur(mean_room_c(self._scenario, room_c))
        return found | {"colder_rooms_saving_eur": colder_eur, "equal_comfort_saving_eur": saving_eur - colder_eur}

    def _saving_at_eur(self, mean_c: float) -> float:
        """Warmer rooms earn no credit, and without a heating season there is no mean."""
        if not mean_c < self._means_c[0]:
            return 0.0
        while min(self._means_c) > mean_c and len(self._means_c) <= _MOST_STEPS:
            self._lower()
        falling_c = np.minimum.accumulate(self._means_c)
        return max(self._costs_eur[0] - float(np.interp(-mean_c, -falling_c, self._costs_eur)), 0.0)

    def _lower(self) -> None:
        rooms, by_k = self._scenario.rooms, _STEP_K * len(self._means_c)
        rooms = rooms._replace(setpoint_c=rooms.setpoint_c - by_k, settled_c=rooms.settled_c - by_k)
        trajectory, cost_eur = self._rerun(replace(self._scenario, rooms=rooms))
        self._means_c.append(mean_room_c(self._scenario, trajectory["room_c"]))
        self._costs_eur.append(cost_eur)

"""`mpc` as a candidate for the optimum. It sees less far than the programme, but plans anew from the plant's state
after each interval. That is slow, so it goes on only while it looks like winning."""

from dataclasses import replace

import numpy as np

from flexhouse.bill import objective_eur
from flexhouse.case.controls import Control, Mpc
from flexhouse.control import mpc
from flexhouse.control.comfort import COLDER_K, Comfort, colder_k
from flexhouse.inputs.axis import DAY_S
from flexhouse.plant.scenario import Scenario, Trajectory

_FAIR_DAYS = 32  # over fewer, a lead may be only what is in store, and a peak charge has not been settled
_LEAD = 2.5e-3  # of the bill


class _Trial:
    """Judged after 1, 2, 4 and so on to `_FAIR_DAYS`, and then at that interval, as if the best run went on."""

    def __init__(self, scenario: Scenario, comfort: Comfort, best: Trajectory) -> None:
        self._scenario, self._comfort, self._best = scenario, comfort, best
        self._due = DAY_S // scenario.axis.step_s
        self._fair = _FAIR_DAYS * self._due
        self.lost = False

    def has_lost(self, run: Trajectory, steps: int) -> bool:
        scenario, best = self._scenario, self._best
        if not self._due <= steps < scenario.steps:
            return False
        self._due += min(self._due, self._fair)
        joined = replace(best, log=best.log._replace(rows=np.concatenate([run.rows[:steps], best.rows[steps:]])))
        if scenario.plant.building.present:
            self.lost = bool(
                colder_k(scenario, self._comfort, joined)[:steps].sum() > COLDER_K * max(steps, self._fair)
            )
        if steps >= self._fair:
            best_eur = objective_eur(scenario, best)
            self.lost |= best_eur - objective_eur(scenario, joined) < _LEAD * abs(best_eur) * steps / scenario.steps
        return self.lost


def run(scenario: Scenario, comfort: Comfort, best: Trajectory) -> Trajectory | None:
    """With true forecasts and otherwise its defaults. None if it was given up."""
    control, trial = Control(kind="mpc", mpc=Mpc(forecast="ideal")), _Trial(scenario, comfort, best)
    own = replace(scenario, case=scenario.case.model_copy(update={"control": control}))
    tried = mpc.run(own, trial.has_lost)
    return None if trial.lost else replace(tried, counts={})

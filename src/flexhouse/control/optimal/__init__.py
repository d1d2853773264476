"""The optimum with perfect foresight: the cheapest of several plans, each carried out on the true plant."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from flexhouse.bill import by_the_kwh, objective_eur
from flexhouse.bill.programme import own_threads
from flexhouse.case.controls.dp import dp_fault, dp_size_fault
from flexhouse.control import forecast_rules, price_rules, reference, self_consumption, smart
from flexhouse.control.comfort import comfort_of, keeps_comfort
from flexhouse.control.optimal import by_dp, by_mpc
from flexhouse.control.optimal.rival import Rival
from flexhouse.control.optimal.windows import Windows
from flexhouse.plant.scenario import Scenario, Trajectory

_MOST_RUNS = 5
_SETTLED = 2e-3  # of the saving
_BEHIND = 5e-3  # of the saving: a run that stays so far behind the best one is given up
_MOSTLY = 0.7  # of the saving that a run made by missing the comfort
_UNPLANNED = (
    "No plan of control.kind: optimal kept the reference's comfort on the true plant, so its result is that of the "
    "best other controller, and no true optimum."
)


class _Contest:
    """It holds the cheapest run so far that keeps the comfort."""

    def __init__(self, scenario: Scenario) -> None:
        settings, self.scenario, self.usual = scenario.case.control.optimal, scenario, reference.run(scenario)
        self.comfort = comfort_of(scenario, self.usual, settings.room_above_k, settings.room_below_k)
        self.best, self.usual_eur = self.usual, objective_eur(scenario, self.usual)
        self.best_eur = self.usual_eur

    def enter(self, run: Trajectory) -> tuple[float, bool]:
        """Its objective, and whether it keeps the comfort."""
        eur, kept = objective_eur(self.scenario, run), keeps_comfort(self.scenario, self.comfort, self.usual, run)
        if kept and eur < self.best_eur:
            self.best, self.best_eur = run, eur
        return eur, kept


def _programmes(contest: _Contest) -> Iterator[tuple[Trajectory, float, bool]]:
    """Each is linear around those before it, and moves the appliances, until that gains no more.

    Each is entered in the contest, and comes with its saving and whether it keeps the comfort.
    """
    scenario, usual, usual_eur = contest.scenario, contest.usual, contest.usual_eur
    windows, least_eur = Windows(scenario, contest.comfort, usual), inf
    run, starts, shifts = usual, scenario.usual_starts, by_dp.shifts(scenario)
    rival = None
    with own_threads():
        for _ in range(_MOST_RUNS if shifts or by_dp.heats(scenario) else 1):
            starts = windows.moved(run, starts) if shifts else starts
            if not (tried := windows.run(starts, rival)):
                break
            eur, kept = contest.enter(run := tried)
            yield run, usual_eur - eur, kept
            if kept:
                if least_eur - eur <= _SETTLED * abs(usual_eur - eur):
                    break
                least_eur = eur
                rival = Rival(scenario, run, _BEHIND * abs(usual_eur - eur)) if by_the_kwh(scenario) else None


def run(scenario: Scenario) -> Trajectory:
    """The other controllers run with their defaults, so that the optimum follows from the house alone."""
    contest, plain, planned = _Contest(scenario), by_dp.under_dp(scenario), False
    by_rules = [contest.enter(rules.run(plain))[0] for rules in (self_consumption, price_rules, forecast_rules)]
    if not (dp_fault(plain.case) or dp_size_fault(plain.case)):
        eur, planned = contest.enter(by_dp.run(plain))
        if planned and by_dp.is_enough(scenario) and eur <= min(contest.usual_eur, *by_rules) + 1e-9:
            return replace(contest.best, warnings=[])
    promised_eur = kept_eur = 0.0  # savings
    warnings = list[str]()
    for tried, saved_eur, kept in _programmes(contest):
        promised_eur, warnings = max(promised_eur, saved_eur), tried.warnings
        if kept:
            kept_eur, planned = max(kept_eur, saved_eur), True
    nonlinear = by_dp.is_nonlinear(scenario)
    if nonlinear and kept_eur <= _MOSTLY * promised_eur:  # its guards hold where plans keep missing
        contest.enter(smart.run(plain))
    if nonlinear and (replanned := by_mpc.run(scenario, contest.comfort, contest.best)):
        contest.enter(replanned)
    return replace(contest.best, warnings=warnings + [_UNPLANNED] * (not planned))

"""The optimum with perfect foresight: the cheapest of several plans, each carried out on the true plant."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from flexhouse.bill import by_the_kwh, objective_eur
from flexhouse.bill.programme import own_threads
from flexhouse.case.controls.dp import dp_fault, dp_size_fault
from flexhouse.control import forecast_rules, price_rules, reference, self_consumption, smart
from flexhouse.control.comfort import Comfort, comfort_of, keeps_comfort
from flexhouse.control.optimal import by_dp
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


def _programmes(scenario: Scenario, comfort: Comfort, usual: Trajectory) -> Iterator[Trajectory]:
    """Each is linear around those before it, and moves the appliances, until that gains no more."""
    windows, usual_eur, least_eur = Windows(scenario, comfort, usual), objective_eur(scenario, usual), inf
    run, starts, shifts = usual, scenario.usual_starts, by_dp.shifts(scenario)
    rival = None
    with own_threads():
        for _ in range(_MOST_RUNS if shifts or by_dp.heats(scenario) else 1):
            starts = windows.moved(run, starts) if shifts else starts
            if not (tried := windows.run(starts, rival)):
                break
            yield (run := tried)
            eur = objective_eur(scenario, run)
            if keeps_comfort(scenario, comfort, usual, run):
                if least_eur - eur <= _SETTLED * abs(usual_eur - eur):
                    break
                least_eur = eur
                rival = Rival(scenario, run, _BEHIND * abs(usual_eur - eur)) if by_the_kwh(scenario) else None


def candidates(scenario: Scenario, comfort: Comfort, usual: Trajectory) -> Iterator[tuple[str, Trajectory]]:
    """The other controllers run with their defaults, so that the optimum follows from the house alone."""
    plain = by_dp.under_dp(scenario)
    by_rules = {rules.__name__: rules.run(plain) for rules in (self_consumption, price_rules, forecast_rules)}
    yield from by_rules.items()
    if not (dp_fault(plain.case) or dp_size_fault(plain.case)):
        yield "dp", (run := by_dp.run(plain))
        if by_dp.is_enough(scenario) and keeps_comfort(scenario, comfort, usual, run):
            others_eur = min(objective_eur(scenario, other) for other in (usual, *by_rules.values()))
            if objective_eur(scenario, run) <= others_eur + 1e-9:
                return
    usual_eur = promised_eur = objective_eur(scenario, usual)
    kept_eur = usual_eur
    for run in _programmes(scenario, comfort, usual):
        yield "programme", run
        promised_eur = min(promised_eur, eur := objective_eur(scenario, run))
        kept_eur = min(kept_eur, eur) if keeps_comfort(scenario, comfort, usual, run) else kept_eur
    if usual_eur - kept_eur < _MOSTLY * (usual_eur - promised_eur):  # its guards hold where plans keep missing
        yield "smart", smart.run(plain)


def run(scenario: Scenario) -> Trajectory:
    settings, usual = scenario.case.control.optimal, reference.run(scenario)
    comfort = comfort_of(scenario, usual, settings.room_above_k, settings.room_below_k)
    best, best_eur, warnings, planned = usual, objective_eur(scenario, usual), list[str](), False
    for name, tried in candidates(scenario, comfort, usual):
        kept = keeps_comfort(scenario, comfort, usual, tried)
        planned = planned or (kept and name in ("dp", "programme"))
        warnings = tried.warnings if name == "programme" else warnings
        if kept and (eur := objective_eur(scenario, tried)) < best_eur:
            best, best_eur = tried, eur
    return replace(best, warnings=warnings + [_UNPLANNED] * (not planned))

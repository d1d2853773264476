"""What a case is compared with: the same house, sizes and tariff under the reference controller."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from flexhouse.base.arrays import Floats
from flexhouse.bill.priced import beside, bill
from flexhouse.case.money import Tariff
from flexhouse.control import controller
from flexhouse.control.usual import usual_run
from flexhouse.indicators import Figures
from flexhouse.indicators.energy import energy_figures, exchange_figures, stored_figures
from flexhouse.indicators.equal_comfort import Yardstick
from flexhouse.indicators.metered import as_metered
from flexhouse.indicators.tally import Tally, tally_of
from flexhouse.plant.exchange import balanced
from flexhouse.plant.model import State
from flexhouse.plant.scenario import Scenario, Trajectory

_HEAT_FIGURES = "load_kwh", "hot_water_kwh", "unmet_heat_kwh", "unmet_hot_water_kwh", "mean_cop"


class Outcome(NamedTuple):
    grid_kw: Floats
    figures: Figures


class _HeatSide(NamedTuple):
    """What PV, battery and tariff do not change in a run of the reference."""

    load_kw: Floats
    room_c: Floats
    final: State
    figures: Figures
    grid_only_eur: dict[Tariff, float]  # under the last tariff


_heat_sides = WeakKeyDictionary[Trajectory, _HeatSide]()
_last: dict[tuple[object, str], tuple[Outcome, Yardstick]] = {}  # batches keep a house's cases together


def _billed(scenario: Scenario, grid_kw: Floats, battery_kwh: Floats, energy: Figures) -> Outcome:
    billed = bill(scenario, grid_kw, scenario.case.tariff.buy)
    figures = billed | beside(scenario, grid_kw, battery_kwh, billed["cost_eur"]) | energy
    return Outcome(grid_kw, figures | as_metered(scenario, figures))


def outcome_of(scenario: Scenario, trajectory: Trajectory, tally: Tally) -> Outcome:
    return _billed(scenario, tally.grid_kw, trajectory["battery_kwh"], energy_figures(scenario, trajectory, tally))


def _heat_side(trajectory: Trajectory, tally: Tally, figures: Figures) -> _HeatSide:
    kept = {name: figures[name] for name in _HEAT_FIGURES}
    return _HeatSide(tally.load_kw, tally.room_c, trajectory.final, kept, {})


def _shared(scenario: Scenario, usual: Trajectory) -> _HeatSide:
    if (found := _heat_sides.get(usual)) is None:
        tally = tally_of(scenario, usual)
        found = _heat_sides[usual] = _heat_side(usual, tally, energy_figures(scenario, usual, tally))
    return found


def _run(scenario: Scenario) -> tuple[Outcome, _HeatSide]:
    """Both ways give the same numbers. The first shares the heat side with other cases."""
    if (usual := usual_run(scenario)) and (run := balanced(scenario, (heat := _shared(scenario, usual)).load_kw)):
        final = heat.final._replace(battery_kwh=float(run.battery_kwh[-1]))
        energy = heat.figures | exchange_figures(*run.sums_kw, scenario.axis.step_h)
        energy |= stored_figures(scenario, final, heat.figures["mean_cop"])
        return _billed(scenario, run.grid_kw, run.battery_kwh, energy), heat
    trajectory = controller("reference")(scenario)
    outcome = outcome_of(scenario, trajectory, tally := tally_of(scenario, trajectory))
    return outcome, _heat_side(trajectory, tally, outcome.figures)


def _rerun(scenario: Scenario) -> tuple[Trajectory, float]:
    trajectory = controller("reference")(scenario)
    return trajectory, bill(scenario, trajectory["grid_kw"], scenario.case.tariff.buy)["cost_eur"]


def _grid_only_eur(scenario: Scenario, heat: _HeatSide) -> float:
    case = scenario.case
    if (eur := heat.grid_only_eur.get(case.tariff)) is None:
        bought_kw = np.minimum(heat.load_kw, case.grid.import_limit_kw)  # its load ignores PV and battery
        heat.grid_only_eur.clear()
        eur = heat.grid_only_eur[case.tariff] = bill(scenario, bought_kw, case.tariff.buy, with_pv=False)["cost_eur"]
    return eur


def reference_of(scenario: Scenario, own: tuple[Outcome, Trajectory, Tally] | None = None) -> tuple[Outcome, Yardstick]:
    """With two more bills. `own` is the case's run, if that is the reference itself."""
    case, key = scenario.case, (scenario.given, scenario.case.house_key)
    if (found := _last.get(key)) is None:
        (grid_kw, figures), heat = (own[0], _heat_side(own[1], own[2], own[0].figures)) if own else _run(scenario)
        baseline_eur = figures["cost_eur"]
        if case.tariff.baseline_buy:
            baseline_eur = bill(scenario, grid_kw, case.tariff.baseline_buy)["cost_eur"]
        bills = {"baseline_cost_eur": baseline_eur, "grid_only_cost_eur": _grid_only_eur(scenario, heat)}
        found = Outcome(grid_kw, figures | bills), Yardstick(scenario, heat.room_c, figures["cost_eur"], _rerun)
        _last.clear()
        _last[key] = found
    return found

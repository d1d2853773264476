"""One case, from its description to its figures and time series."""

from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np

from flexhouse.case import Case
from flexhouse.control import controller
from flexhouse.control.price_levels import price_levels
from flexhouse.glossary import INDICATORS, SERIES
from flexhouse.indicators import Figures
from flexhouse.indicators.bill import cost_eur
from flexhouse.indicators.comfort import comfort_figures
from flexhouse.indicators.energy import energy_figures
from flexhouse.indicators.flexibility import flexibility_figures
from flexhouse.indicators.grid_relief import relief_figures
from flexhouse.indicators.mixing import mixing_figures
from flexhouse.indicators.shortfalls import unmet_demand
from flexhouse.inputs.signal import Floats
from flexhouse.jit import timed
from flexhouse.plant.record import Record
from flexhouse.scenario import Scenario, Trajectory, prepare


@dataclass(frozen=True, eq=False)
class Result:
    scenario: Scenario
    trajectory: Trajectory
    figures: Figures
    warnings: list[str]

    def series(self) -> dict[str, Floats]:
        """The time series of the parts that the house has."""
        scenario, case, plant = self.scenario, self.scenario.case, self.scenario.plant
        found = {name: self.trajectory[name] for name in Record._fields} | {
            "buy_eur_kwh": scenario.buy_eur_kwh,
            "sell_eur_kwh": scenario.sell_eur_kwh,
            "price_level": price_levels(scenario.given, case.tariff, case.control.price_rules).astype(float),
            "pv_kw": scenario.series.pv_kw,
            "household_kw": scenario.series.load_kw,
            "appliance_kw": self.trajectory.appliance_kw,
            "hot_water_kw": scenario.series.hot_water_kw,
            "outdoor_c": scenario.series.outdoor_c,
        }
        absent = (
            ("tank_c", "tank_flow_kg_s") * (not plant.tank.present)
            + ("hot_water_tank_c",) * (not plant.water_tank.present)
            + ("room_c", "room_setpoint_c", "building_loss_kw") * (not plant.building.present)
            + ("outdoor_c",) * (case.space_heating.kind == "none")
        )
        return {name: found[name] for name in SERIES if name not in absent}


class _Outcome(NamedTuple):
    grid_kw: Floats
    figures: Figures


_last_reference: dict[tuple[object, str], _Outcome] = {}  # batches keep the cases of one house together


def _outcome(scenario: Scenario, trajectory: Trajectory) -> _Outcome:
    grid_kw = np.ascontiguousarray(trajectory["grid_kw"])
    cost = {"cost_eur": cost_eur(scenario, grid_kw, scenario.case.tariff.buy)}
    return _Outcome(grid_kw, cost | energy_figures(scenario, trajectory))


def _reference(scenario: Scenario, own: _Outcome) -> _Outcome:
    """The same house, sizes and tariff under the reference controller."""
    key = scenario.given, scenario.case.house_key
    outcome = own if scenario.case.control.kind == "reference" else _last_reference.get(key)
    outcome = outcome or _outcome(scenario, controller("reference")(scenario))
    _last_reference.clear()
    _last_reference[key] = outcome
    return outcome


def _against_reference(scenario: Scenario, own: _Outcome) -> Figures:
    reference, baseline = _reference(scenario, own), scenario.case.tariff.baseline_buy
    own_eur, reference_eur = own.figures["cost_eur"], reference.figures["cost_eur"]
    baseline_eur = cost_eur(scenario, reference.grid_kw, baseline) if baseline else reference_eur
    shown = "cost_eur", "import_kwh", "export_kwh", "load_kwh", "balance_kwh"
    return {
        **{f"reference_{name}": reference.figures[name] for name in shown},
        **flexibility_figures(scenario, own.grid_kw, reference.grid_kw),
        "saving_eur": baseline_eur - own_eur,
        "tariff_saving_eur": baseline_eur - reference_eur,
        "control_saving_eur": reference_eur - own_eur,
    }


def run_case(case: Case) -> Result:
    """Simulate a case, and its reference if that was not the last one."""
    scenario, run = prepare(case), controller(case.control.kind)
    trajectory, seconds = timed(lambda: run(scenario))
    own = _outcome(scenario, trajectory)
    figures = dict.fromkeys(INDICATORS, nan) | own.figures | trajectory.counts
    figures |= comfort_figures(scenario, trajectory) | mixing_figures(scenario, trajectory)
    figures |= relief_figures(scenario, trajectory, own.figures)
    figures |= _against_reference(scenario, own)
    warnings = unmet_demand(figures)
    figures |= {"meets_demand": float(not warnings), "compute_s": seconds}
    if shortfall_kwh := figures["battery_shortfall_kwh"]:
        warnings.append(f"The battery starts {shortfall_kwh:.3g} kWh below its minimum, and charges to it first.")
    if fallbacks := trajectory.counts.get("mpc_fallbacks"):
        warnings.append(f"Solver fallbacks: rules ran {fallbacks:.0f} intervals. Raise control.mpc.time_limit_s.")
    return Result(scenario, trajectory, figures, [*scenario.given.notes, *warnings])

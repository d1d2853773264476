"""One case, from its description to its figures and time series."""

from dataclasses import dataclass
from math import nan
from typing import NamedTuple

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import timed
from flexhouse.case import Case
from flexhouse.control import controller
from flexhouse.control.price_levels import price_levels
from flexhouse.indicators import Figures
from flexhouse.indicators.cautions import cautions
from flexhouse.indicators.comfort import comfort_figures
from flexhouse.indicators.equal_comfort import Yardstick
from flexhouse.indicators.flexibility import flexibility_figures
from flexhouse.indicators.grid_relief import relief_figures
from flexhouse.indicators.metered import meter_cautions
from flexhouse.indicators.mixing import mixing_figures
from flexhouse.indicators.shortfalls import unmet_demand
from flexhouse.indicators.tally import tally_of
from flexhouse.inputs.paths import Hashes, controller_hashes
from flexhouse.inputs.prices import tariff_doubts
from flexhouse.plant import building, tank
from flexhouse.plant.record import EXTRAS, Record
from flexhouse.plant.scenario import Scenario, Trajectory, prepare
from flexhouse.plant.store import store_series
from flexhouse.results.glossary import INDICATORS, SERIES
from flexhouse.simulation.reference import Outcome, outcome_of, reference_of

_UNDEFINED = dict.fromkeys(INDICATORS, nan)


@dataclass(frozen=True, eq=False)
class Result:
    case: Case  # as it was asked for; that of the scenario has numbers in place of `auto`
    scenario: Scenario
    trajectory: Trajectory
    figures: Figures
    warnings: list[str]
    hashes: Hashes  # of its input files and the user's code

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
        for name, steps in zip(scenario.stores, self.trajectory.log.stores.steps, strict=True):
            found |= store_series(name, steps)
        has = building.recorded(plant.building, scenario.cools) | {"outdoor_c": case.space_heating.kind != "none"}
        has |= tank.recorded(plant.tank, ("tank_c", "tank_flow_kg_s"), "tank_top_c")
        has |= tank.recorded(plant.water_tank, ("hot_water_tank_c",), "hot_water_top_c")
        found |= {name: self.trajectory[name] for name in EXTRAS.names or () if has[name]}
        return {name: found[name] for name in SERIES if name in found and has.get(name, True)}


def _against(scenario: Scenario, own: Outcome, reference: Outcome) -> Figures:
    own_eur, theirs = own.figures["cost_eur"], reference.figures
    shown = "cost_eur", "objective_eur", "co2_kg", "import_kwh", "export_kwh", "load_kwh", "balance_kwh"
    return {
        **{f"reference_{name}": theirs[name] for name in shown},
        **flexibility_figures(scenario, own.grid_kw, reference.grid_kw),
        "grid_only_cost_eur": theirs["grid_only_cost_eur"],
        "saving_eur": theirs["baseline_cost_eur"] - own_eur,
        "tariff_saving_eur": theirs["baseline_cost_eur"] - theirs["cost_eur"],
        "control_saving_eur": theirs["cost_eur"] - own_eur,
    }


class Ready(NamedTuple):
    """A case before its controller runs."""

    case: Case
    scenario: Scenario
    reference: tuple[Outcome, Yardstick] | None  # None if the run is its own reference


def made_ready(case: Case) -> Ready:
    """Its reference is simulated, unless that was the last one."""
    scenario = prepare(case)
    return Ready(case, scenario, None if case.control.kind == "reference" else reference_of(scenario))


def run_case(case: Case) -> Result:
    return run_ready(made_ready(case))


def run_ready(ready: Ready) -> Result:
    case, scenario, run = ready.case, ready.scenario, controller(ready.case.control.kind)
    hashes = scenario.given.hashes + controller_hashes(case.control.chosen)
    trajectory, seconds = timed(lambda: run(scenario))
    tally = tally_of(scenario, trajectory)
    own = outcome_of(scenario, trajectory, tally)
    reference, yardstick = ready.reference or reference_of(scenario, (own, trajectory, tally))
    figures = {
        **_UNDEFINED,
        **scenario.figures,
        **relief_figures(scenario, tally, own.figures),
        **own.figures,
        **trajectory.counts,
        **comfort_figures(scenario, tally),
        **mixing_figures(scenario, tally),
        **_against(scenario, own, reference),
    }
    figures |= yardstick.figures(tally.room_c, figures["control_saving_eur"])
    warnings = unmet_demand(scenario, trajectory, figures, reference.figures)
    figures |= {"meets_demand": float(not warnings), "compute_s": seconds}
    warnings += cautions(scenario, trajectory, figures, reference.figures)
    warnings += [*meter_cautions(scenario), *trajectory.warnings]
    notes = (note for store in scenario.stores.values() for note in store.notes)
    warnings = [*scenario.given.notes, *notes, *tariff_doubts(case.tariff, case.currency), *warnings]
    return Result(case, scenario, trajectory, figures, warnings, hashes)

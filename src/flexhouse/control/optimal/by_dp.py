"""`dp` as a candidate for the optimum: the grids that suit a house, and whether it then sees all there is to plan."""

from dataclasses import replace

from flexhouse.bill import by_the_kwh, prices
from flexhouse.case.controls import Control, Dp
from flexhouse.control import dp
from flexhouse.control.dp.lanes import WIDTH
from flexhouse.plant.scenario import Scenario, Trajectory

_LARGE_KWH = 15.0


def heats(scenario: Scenario) -> bool:
    return _has_tank(scenario) or scenario.plant.building.present or bool(scenario.series.space_heat_kw.any())


def shifts(scenario: Scenario) -> bool:
    return bool(scenario.runs and scenario.case.appliances.shift)


def _has_tank(scenario: Scenario) -> bool:
    return scenario.plant.tank.present or scenario.plant.water_tank.present


def _sells_dearer(scenario: Scenario) -> bool:
    buy, sell = prices(scenario)
    return bool((sell > buy).any())


def _on_grids(scenario: Scenario, lots: int, temperature_step_k: float, power_step_kw: float) -> Scenario:
    """The battery has `lots` times `WIDTH` levels, and the time grows with the square of that."""
    grids = Dp(
        horizon="year",
        temperature_step_k=temperature_step_k,
        energy_step_kwh=(scenario.plant.battery.usable_kwh or 1.0) / (lots * WIDTH - 2),
        power_step_kw=power_step_kw,
    )
    return replace(scenario, case=scenario.case.model_copy(update={"control": Control(kind="dp", dp=grids)}))


def under_dp(scenario: Scenario) -> Scenario:
    """The house with no controller's keys but grids. Those of a tank are the paper's; finer for a hot-water tank,
    whose range is narrow, and for a small heat pump. A large battery gets more levels in place of powers, and so does
    one that can trade with the grid in short steps, each of which spans few levels."""
    plant, usual = scenario.plant, Dp()
    if not _has_tank(scenario):
        return _on_grids(scenario, 4 if shifts(scenario) or plant.battery.tabulated else 8, 1.0, 1.0)
    lots = 2 if plant.battery.usable_kwh > _LARGE_KWH or plant.step_h < 1 else 1
    lots *= 2 if plant.step_h < 1 and _sells_dearer(scenario) else 1
    if plant.water_tank.present:
        return _on_grids(scenario, lots, 1.0, min(max(plant.pump.max_kw / 10, 0.15), usual.power_step_kw))
    step_kw = min(max(plant.pump.max_kw / 5, 0.15), usual.power_step_kw)
    return _on_grids(scenario, lots, usual.temperature_step_k, step_kw * (lots if plant.step_h == 1 else 1))


def run(scenario: Scenario) -> Trajectory:
    """Of `under_dp`. Appliances multiply the states of a tank, so beside one they are placed on coarser grids."""
    if not (_has_tank(scenario) and shifts(scenario)):
        return dp.run(scenario)
    fine, coarser = scenario.case.control.dp, 6 if scenario.plant.battery.usable_kwh else 2
    coarse = _on_grids(scenario, 1, coarser * fine.temperature_step_k, (coarser - 1) * fine.power_step_kw)
    return dp.run(scenario, dp.run(coarse).appliance_kw)


def is_nonlinear(scenario: Scenario) -> bool:
    """Whether the programme errs: by being linear in the heat, by leaving the appliances to a search, or by having to
    choose between buying and selling."""
    return heats(scenario) or shifts(scenario) or _sells_dearer(scenario)


def is_enough(scenario: Scenario) -> bool:
    """Whether `dp` sees all there is to plan, while the programme would err."""
    plant = scenario.plant
    simple = not (scenario.stores or plant.timed or plant.tank.layered or plant.water_tank.layered)
    return simple and is_nonlinear(scenario) and plant.step_h == 1 and by_the_kwh(scenario)

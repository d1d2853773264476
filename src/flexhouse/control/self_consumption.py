"""Use surplus PV in the house: appliances first, then the stores in order (Salpakari & Lund 3.2)."""

import numpy as np

from flexhouse.control import reference
from flexhouse.control import thermostats as rules
from flexhouse.control.shifting import best_starts
from flexhouse.scenario import Scenario, Trajectory

_STORES = {"battery": rules.BATTERY, "tank": rules.TANK, "hot_water_tank": rules.HOT_WATER_TANK}
_HEATER_OFFERS = 3  # its heat throttles the compressor and the top-up, which frees a little more surplus


def surplus_use(scenario: Scenario) -> rules.Surplus:
    case, settings = scenario.case, scenario.case.control.self_consumption
    order = [_STORES[name] for name in settings.order] + [rules.HEATER] * _HEATER_OFFERS * settings.heater
    present = rules.stores_present(scenario)
    return rules.offer([store for store in order if store in present], case.tank.max_c, case.hot_water_tank.max_c)


def run(scenario: Scenario) -> Trajectory:
    starts = scenario.usual_starts
    if starts and scenario.case.appliances.shift:
        usual = reference.run(scenario)
        surplus_kw = scenario.series.pv_kw - usual["load_kw"] + usual.appliance_kw
        starts = [best_starts(runs, np.zeros_like(surplus_kw), surplus_kw) for runs in scenario.runs]
    return rules.follow(scenario, rules.usual_schedule(scenario), surplus_use(scenario), starts)

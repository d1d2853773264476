"""Model-predictive control (Gelleschus et al. 3, doi:10.3390/en12112098)."""

from itertools import pairwise
from math import ceil

import numpy as np

from flexhouse.case.controls import block_minutes
from flexhouse.control import thermostats as rules
from flexhouse.control.curtailment import curtail_below_kw
from flexhouse.control.mpc.electric import ElectricSide
from flexhouse.control.mpc.heat import HeatSide
from flexhouse.control.mpc.integrality import branch_and_bound
from flexhouse.control.mpc.outlook import outlooks
from flexhouse.control.mpc.peak_charge import PeakCharge
from flexhouse.control.mpc.programme import Programme
from flexhouse.control.self_consumption import surplus_use
from flexhouse.control.shifting import cheapest_starts
from flexhouse.inputs.signal import Floats
from flexhouse.jit import kernel
from flexhouse.plant import UNLIMITED
from flexhouse.plant.appliances import appliance_kw
from flexhouse.plant.heat import heat_step
from flexhouse.plant.model import Exchange, Heating, Plant, Series, State, at, build_plant
from flexhouse.plant.record import Record
from flexhouse.plant.step import advance
from flexhouse.plant.tank import Charge
from flexhouse.scenario import Scenario, Trajectory


@kernel
def _carry_out(
    plant: Plant,
    state: State,
    series: Series,
    machines_kw: Floats,
    floor_c: Floats,
    planned: Heating,
    exchange: Exchange,
    first: int,
    last: int,
    rows: Floats,
) -> State:
    """Hold a plan for one interval. A given heat demand is served even where the plan fell short of it."""
    for k in range(first, last):
        now, asked = at(series, k), planned
        if floor_c[k] > 0.0 and not plant.building.present:
            tank = Charge(UNLIMITED, UNLIMITED, 1.0, 0.0)
            if plant.tank.present:
                tank = planned.tank
                if heat_step(plant, state, now, planned).tank.temperature_c < floor_c[k]:
                    tank = Charge(UNLIMITED, rules.backup_kw(plant, state, now, 0.0, floor_c[k]), 1.0, floor_c[k])
            asked = Heating(tank, planned.water_tank, planned.room_kw, planned.room_setpoint_c)
        state = advance(plant, state, now, machines_kw[k], asked, exchange, rows, k)
    return state


def run(scenario: Scenario) -> Trajectory:
    case, axis, settings = scenario.case, scenario.axis, scenario.case.control.mpc
    minutes = block_minutes(settings.interval_minutes, case.time.step_minutes)
    edges, ahead = axis.block_edges(60 * minutes), ceil(settings.horizon_hours * 60 / minutes)
    starts = scenario.usual_starts
    if case.appliances.shift:
        starts = [cheapest_starts(runs, scenario.buy_eur_kwh) for runs in scenario.runs]
    machines_kw, rows = appliance_kw(axis.steps, scenario.runs, starts), scenario.empty_rows()

    programme, coarse = Programme(ahead), build_plant(case, minutes / 60)
    heat = HeatSide(programme, scenario, coarse)
    electric = ElectricSide(programme, scenario, coarse, heat.electric)
    peak = None
    if case.tariff.peak_eur_kw:
        peak = PeakCharge(programme, scenario, electric.bought, minutes // case.time.step_minutes)
    conditions = heat.conditions + electric.conditions
    if settings.integrality == "exact":
        for condition in conditions:
            condition.add_binaries(programme)
        conditions = []
    programme.finish()

    fallback = rules.thermostats_of(scenario), rules.usual_schedule(scenario), surplus_use(scenario)
    plant, state, series, fallbacks = scenario.plant, scenario.state, scenario.series, 0
    curtail_kw = np.minimum.reduceat(curtail_below_kw(scenario), edges[:-1])
    views = outlooks(scenario, edges, machines_kw, 1440 // minutes, ahead)
    for (first, last), outlook, below_kw in zip(pairwise(edges.tolist()), views, curtail_kw.tolist(), strict=True):
        heat.update(state, outlook)
        electric.update(state, outlook)
        if peak:
            peak.update(rows[:, Record._fields.index("grid_kw")], first)
        programme.send(settings.time_limit_s)
        if solution := branch_and_bound(programme, conditions):
            plan = heat.asked(solution), electric.exchange(solution, below_kw)
            state = _carry_out(plant, state, series, machines_kw, scenario.floor_c, *plan, first, last, rows)
        else:
            fallbacks += 1
            state = rules.follow_steps(plant, state, series, machines_kw, *fallback, first, last, rows)
    return Trajectory(rows, machines_kw, state, {"mpc_solves": len(edges) - 1, "mpc_fallbacks": fallbacks})

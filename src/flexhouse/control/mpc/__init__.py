"""Model-predictive control (Gelleschus et al. 3, doi:10.3390/en12112098)."""

from collections import Counter
from collections.abc import Callable
from math import ceil

import numpy as np

from flexhouse.bill import prices
from flexhouse.bill.curtailment import curtail_below_kw
from flexhouse.bill.programme import own_threads
from flexhouse.case.controls import block_minutes
from flexhouse.control import thermostats
from flexhouse.control.mpc.held import first_value, turns
from flexhouse.control.mpc.inner_loop import Course, carry_out, guards_of
from flexhouse.control.mpc.objective import Planner
from flexhouse.control.mpc.outlook import LOAD, Appliances, outlooks
from flexhouse.control.mpc.solver import OUT_OF_TIME, Solver
from flexhouse.control.mpc.stores import Stores
from flexhouse.control.self_consumption import surplus_use
from flexhouse.inputs.axis import block_means
from flexhouse.plant.appliances import appliance_kw
from flexhouse.plant.record import Record
from flexhouse.plant.scenario import Scenario, Trajectory


def _fallback_warning(failure: str, count: int, time_limit_s: float) -> str:
    start = f"Solver fallbacks: rules ran {count} intervals, "
    if failure == OUT_OF_TIME:
        return f"{start}whose plans took over {time_limit_s:g} s of CPU time. Raise control.mpc.time_limit_s."
    return f"{start}for which HiGHS found no plan (its status: {failure}). More time would not help."


def _flat_tariff_warning(scenario: Scenario) -> list[str]:
    case, settings = scenario.case, scenario.case.control.mpc
    shaves = settings.import_peak_eur_kw or settings.export_peak_eur_kw or case.tariff.charges_peaks
    if settings.forecast == "ideal" or shaves or not case.battery.usable_kwh or any(map(np.ptp, prices(scenario))):
        return []
    return [
        "On a flat tariff mpc has little to gain, and its battery holds the planned grid power even where the "
        "forecast is wrong, so it often costs more than the reference. control.kind: smart reacts to what it measures."
    ]


@own_threads()
def run(scenario: Scenario, stops: Callable[[Trajectory, int], bool] | None = None) -> Trajectory:
    """`stops` is asked after each interval, with the steps that are done, whether to leave the rest undone."""
    plant, state, series, settings = scenario.plant, scenario.state, scenario.series, scenario.case.control.mpc
    minutes = block_minutes(settings.interval_minutes, scenario.case.time.step_minutes)
    edges, ahead = scenario.axis.block_edges(60 * minutes), ceil(settings.horizon_hours * 60 / minutes)
    appliances, stores = Appliances(scenario, edges, 1440 // minutes), Stores(scenario, edges)
    solver = Solver(settings.integrality == "exact")
    planner = Planner(scenario, minutes / 60, stores, solver)

    machines_kw, log = appliance_kw(scenario.steps, scenario.runs, appliances.starts), scenario.empty_log(stores.asked)
    expected_kw, grid_kw = block_means(machines_kw, edges), log.rows[:, Record._fields.index("grid_kw")]
    limits = guards_of(scenario), scenario.rooms.setpoint_c, curtail_below_kw(scenario)
    course = Course(plant, series, machines_kw, *limits, log)
    rules = thermostats.thermostats_of(scenario), thermostats.usual_schedule(scenario), surplus_use(scenario)
    failures: Counter[str] = Counter()
    for now, (horizon, table) in enumerate(
        outlooks(scenario, edges, 1440 // minutes, ahead, np.arange(len(edges) - 1))
    ):
        first, last = horizon[:2].tolist()
        if appliances.place(first, grid_kw):
            machines_kw[:] = appliance_kw(scenario.steps, scenario.runs, appliances.starts)
            expected_kw = block_means(machines_kw, edges)
        table[LOAD] += expected_kw[now : now + ahead]
        solver.allow(settings.time_limit_s)
        if found := planner.plan(now, horizon, table, state, log, grid_kw[:first]):
            stores.follow(found, log, first, last)
            if scenario.case.tariff.charges_peaks:  # at a negative price, PV makes way for no more than is planned
                below_kw = course.curtail_below_kw[first:last]
                np.minimum(below_kw, first_value(found, found.meter.bought), out=below_kw)
            for steps, held in turns(plant, found, last - first):
                state, first = carry_out(course, state, held, first, first + steps), first + steps
        else:
            failures[solver.failure or "Infeasible"] += 1
            fallback = thermostats.Rules(series, machines_kw, *rules)
            state = thermostats.follow_steps(plant, state, fallback, first, last, log)
        if stops and stops(Trajectory(log, machines_kw, state), last):
            break
    warnings = [_fallback_warning(failure, count, settings.time_limit_s) for failure, count in failures.items()]
    warnings += _flat_tariff_warning(scenario)
    counts: dict[str, float] = {"mpc_solves": len(edges) - 1, "mpc_fallbacks": failures.total()}
    return Trajectory(log, machines_kw, state, counts, warnings)

"""The heat side under thermostats alone, which cases share if they differ only in PV, battery and prices."""

from dataclasses import replace
from operator import attrgetter
from weakref import WeakKeyDictionary

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import inline, kernel
from flexhouse.case import Case
from flexhouse.control import reference
from flexhouse.control.thermostats import (
    BATTERY,
    Rules,
    Schedule,
    Surplus,
    Thermostats,
    inlined_follow,
    inlined_is_plain,
    thermostats_of,
    usual_schedule,
)
from flexhouse.plant import UNLIMITED
from flexhouse.plant.exchange import repeat_steps
from flexhouse.plant.model import Plant, State
from flexhouse.plant.record import Log
from flexhouse.plant.scenario import Scenario, Trajectory

_ELECTRIC = "house", "control", "investment", "pv", "battery", "tariff", "co2", "currency"
heat_key = attrgetter(*(f"{name}.digest" for name in Case.model_fields if name not in _ELECTRIC))
_KEPT_STEPS = 250_000  # of all runs together

_runs: dict[tuple[object, ...], Trajectory] = {}
_schedules = WeakKeyDictionary[Trajectory, Schedule]()


def usual_run(scenario: Scenario) -> Trajectory | None:
    """The reference with no fuse, for a scenario as `prepare` gave it. Its electric side may be another case's.

    None if more than the fuse lets PV and battery change what the house draws.
    """
    if scenario.stores or scenario.case.grid.device_limits:
        return None
    key = scenario.given, heat_key(scenario.case)
    if (found := _runs.get(key)) is None:
        if (len(_runs) + 1) * scenario.steps > _KEPT_STEPS or any(old[0] is not key[0] for old in list(_runs)):
            _runs.clear()
        found = _runs[key] = reference.run(replace(scenario, plant=scenario.plant._replace(import_limit_kw=UNLIMITED)))
    return found


@inline
def _forgets(plant: Plant, thermostats: Thermostats, log: Log) -> bool:
    """Whether the tanks' temperatures are all that the heat side remembers."""
    if plant.building.present or (plant.tank.present and thermostats.tank_band_k != 0.0):
        return False
    return not (plant.water_tank.present and thermostats.water_band_k != 0.0) and inlined_is_plain(plant, log)


@kernel
def _where_it_differs(plant: Plant, state: State, rules: Rules, usual: Floats, log: Log) -> State:
    k, order = 0, rules.surplus.order
    battery_first = len(order) == 0 or order[0] == BATTERY
    if _forgets(plant, rules.thermostats, log):  # in this branch, the compiler drops what other houses need
        while True:
            state, k = repeat_steps(plant, state, rules.series.pv_kw, battery_first, usual, log.rows, k)
            if k == len(usual):
                break
            state, k = inlined_follow(plant, state, rules, k, k + 1, log), k + 1
    return state


def with_surplus(scenario: Scenario, surplus: Surplus) -> Trajectory | None:
    """What `thermostats.follow` gives at the usual set points and starts, but simulating only around a surplus.

    None unless the tanks' temperatures are all that the heat side remembers.
    """
    plant, thermostats = scenario.plant, thermostats_of(scenario)
    if not _forgets(plant, thermostats, log := scenario.empty_log()):
        return None
    if (usual := usual_run(scenario)) is None:
        return None
    if (schedule := _schedules.get(usual)) is None:
        schedule = _schedules[usual] = usual_schedule(scenario)
    rules = Rules(scenario.series, usual.appliance_kw, thermostats, schedule, surplus)
    return Trajectory(log, usual.appliance_kw, _where_it_differs(plant, scenario.state, rules, usual.rows, log))

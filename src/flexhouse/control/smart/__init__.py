"""The best that can be installed: plans made from the past and the published prices, and followed as a policy."""

from itertools import pairwise

import numpy as np

from flexhouse.bill.curtailment import curtail_below_kw
from flexhouse.bill.programme import own_threads
from flexhouse.control.policy import Course, follow_policy, idle_policy
from flexhouse.control.smart.appliances import Appliances
from flexhouse.control.smart.battery import BatteryPlanner
from flexhouse.control.smart.history import Blocks
from flexhouse.control.smart.house import HousePlanner
from flexhouse.control.smart.retreat import Retreat
from flexhouse.control.smart.shadow import Shadow
from flexhouse.control.smart.stake import Stake
from flexhouse.control.smart.timetable import arrivals
from flexhouse.plant.scenario import Scenario, Trajectory

_BATTERY_HOURS = 0, 19  # after the publication of prices


def _course(shadow: Shadow, appliances: Appliances) -> Course:
    scenario = shadow.scenario
    policy, log = idle_policy(scenario.steps), scenario.empty_log()
    shadow.guard(policy)
    dark = scenario.series.pv_kw == 0  # then the battery may sell at a loss, to be paid for charging again
    policy["curtail_below_kw"] = np.where(dark, -scenario.plant.export_limit_kw, curtail_below_kw(scenario))
    return Course(scenario.plant, scenario.series, appliances.kw, policy, np.array(log.stores.steps["buy_to_kwh"]), log)


def run(scenario: Scenario) -> Trajectory:
    shadow, hours = Shadow(scenario), Blocks(scenario, 60)
    watched = int(hours.edges[min(hours.first, hours.count)])
    appliances = Appliances(scenario, watched)
    course = _course(shadow, appliances)
    stake = Stake(shadow, course)
    house, battery = HousePlanner(shadow, hours, course), BatteryPlanner(scenario, course, stake)
    retreat, behind = Retreat(stake), False
    house_times = {*hours.daily(house.hours_due), *arrivals(scenario, hours)}
    battery_times = {*hours.daily(_BATTERY_HOURS), *house_times}
    state = shadow.follow(course, scenario.state, 0, watched)
    with own_threads():
        for first, stop in pairwise([*sorted(battery_times | appliances.openings), scenario.steps]):
            if first in house_times or (first in battery_times and house.misjudged_the_sun(first)):
                house.plan(state, first)
            if first in appliances.openings:
                appliances.place(first, house.outlook, course.log.rows[:first, 0])
            if first in battery_times:
                battery.plan(first, house.outlook)
                behind = house.planned and retreat.is_due(first)
            policy = course.policy[first:stop]  # PV is not given up for an import that would raise the peak
            policy["curtail_below_kw"] = np.minimum(policy["curtail_below_kw"], policy["peak_kw"].clip(min=0.0))
            state = (shadow.follow if behind else follow_policy)(course, state, first, stop)
    return Trajectory(course.log, appliances.kw, state)

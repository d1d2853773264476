"""Whether a fully mixed tank is a fair model at the flows that it saw (Salpakari & Lund S1.2)."""

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import clip, kernel
from flexhouse.indicators import Figures
from flexhouse.indicators.tally import Tally
from flexhouse.inputs.axis import DAY_S
from flexhouse.plant.lanes import plus
from flexhouse.plant.scenario import Scenario

_MOST_NODES = 46.0  # what eq. S6 gives for one turnover a day; it has no limit as the flow stops


@kernel
def _daily_means(flows_kg_s: Floats, days: Ints, tank_kg: float) -> tuple[float, float]:
    all_turnovers = nodes = 0.0
    for day in range(len(days) - 1):
        flow_kg_s = 0.0
        for k in range(days[day], days[day + 1]):
            flow_kg_s = plus(flow_kg_s, flows_kg_s[np.uint64(k)])  # unsigned, so that no index is checked for wrapping
        turnovers = flow_kg_s / (days[day + 1] - days[day]) * DAY_S / tank_kg  # eq. S7
        all_turnovers += turnovers
        nodes += clip(45.8 * max(turnovers, 0.1) ** -1.218, 1.0, _MOST_NODES)  # eq. S6
    return all_turnovers / (len(days) - 1), nodes / (len(days) - 1)


def mixing_figures(scenario: Scenario, tally: Tally) -> Figures:
    if not scenario.plant.tank.present:
        return {}
    tank_kg = 1000.0 * scenario.case.tank.volume_m3
    turnovers, nodes = _daily_means(tally.tank_flow_kg_s, scenario.axis.day_edges, tank_kg)
    return {"tank_turnovers": turnovers, "tank_nodes_needed": nodes}

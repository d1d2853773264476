"""Appliances under MPC: each run takes the start that looks cheapest when its window opens."""

from collections.abc import Callable

import numpy as np

from flexhouse.control.forecasts import Forecast
from flexhouse.control.shifting import cheapest_starts
from flexhouse.inputs.appliances import Runs
from flexhouse.inputs.axis import block_means
from flexhouse.inputs.signal import Ints
from flexhouse.plant.appliances import appliance_kw


def choose_starts(runs: Runs, edges: Ints, marginal_price: Callable[[int, float], Forecast]) -> Ints:
    """`marginal_price(ahead, kw)` forecasts what a kWh costs when `kw` more is drawn."""
    if not len(runs.usual):
        return runs.usual
    opening = np.searchsorted(edges, runs.earliest, side="right") - 1
    closing = np.searchsorted(edges, runs.latest + len(runs.cycle_kw))
    expected = marginal_price(int((closing - opening).max()), float(runs.cycle_kw.max()))(opening)
    price = np.zeros(len(edges) - 1)
    for i in reversed(range(len(opening))):  # where windows overlap, the older forecast holds
        price[opening[i] : closing[i]] = expected[i, : closing[i] - opening[i]]
    return cheapest_starts(runs, np.repeat(price, np.diff(edges)))


def expected_power(runs: Runs, starts: Ints, edges: Ints, ahead: int) -> Forecast:
    """A run is expected at its usual time until its window opens, and then at the chosen one."""

    def schedule(times: Ints) -> tuple[np.ndarray, np.ndarray]:
        opened = np.zeros(edges[-1], np.int64)
        opened[times[:, None] + np.arange(len(runs.cycle_kw))] = runs.earliest[:, None]
        power_kw = block_means(appliance_kw(edges[-1], [runs], [times]), edges)
        return np.pad(power_kw, (0, ahead)), np.pad(np.maximum.reduceat(opened, edges[:-1]), (0, ahead))

    (usual_kw, usual_opens), (chosen_kw, chosen_opens) = schedule(runs.usual), schedule(starts)

    def forecast(now: Ints) -> np.ndarray:
        blocks, step = now[:, None] + np.arange(ahead), edges[now + 1][:, None]
        return chosen_kw[blocks] * (chosen_opens[blocks] < step) + usual_kw[blocks] * (usual_opens[blocks] >= step)

    return forecast

"""The forecasts that each solve is given."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from flexhouse.control.forecasts import Forecast, Forecaster, prices_known
from flexhouse.inputs.axis import block_means
from flexhouse.inputs.signal import Floats, Ints
from flexhouse.scenario import Scenario

_CHUNK = 512  # solves whose forecasts are made at once


class Outlook(NamedTuple):
    """A value for each interval of the horizon."""

    pv_kw: Floats
    load_kw: Floats  # with the appliances, whose schedule is known
    hot_water_kw: Floats
    space_heat_kw: Floats
    supply_c: Floats
    floor_c: Floats
    outdoor_c: Floats
    source_c: Floats
    gains_kw: Floats
    heater_kw: Floats
    buy_eur_kwh: Floats
    sell_eur_kwh: Floats


def _forecasts(scenario: Scenario, edges: Ints, appliance_kw: Floats, forecaster: Forecaster) -> list[Forecast]:
    settings, series = scenario.case.control.mpc, scenario.series
    known = prices_known(scenario.axis, edges, settings.publish_hour)

    def of(values: Floats, real: Callable[[Floats], Forecast]) -> Forecast:
        method = forecaster.ideal if settings.forecast == "ideal" else real
        return method(block_means(values, edges))

    def published(prices: Floats) -> Forecast:
        return forecaster.published(prices, known)

    household, machines = of(series.load_kw, forecaster.blended), of(appliance_kw, published)
    return [
        of(series.pv_kw, forecaster.pv),
        lambda now: household(now) + machines(now),
        of(series.hot_water_kw, forecaster.hot_water),
        of(series.space_heat_kw, forecaster.blended),
        of(series.supply_c, forecaster.blended),
        of(scenario.floor_c if settings.forecast == "ideal" else series.supply_c, forecaster.blended),
        of(series.outdoor_c, forecaster.blended),
        of(series.source_c, forecaster.blended),
        of(series.gains_kw, forecaster.daily),
        of(series.heater_kw, forecaster.ideal),  # the lock-out goes by the calendar
        of(scenario.buy_eur_kwh, published),
        of(scenario.sell_eur_kwh, published),
    ]


def outlooks(scenario: Scenario, edges: Ints, appliance_kw: Floats, per_day: int, ahead: int) -> Iterator[Outlook]:
    """The outlook at the start of each interval between `edges`."""
    forecasts = _forecasts(scenario, edges, appliance_kw, Forecaster(per_day, ahead))
    for first in range(0, len(edges) - 1, _CHUNK):
        now = np.arange(first, min(first + _CHUNK, len(edges) - 1))
        yield from map(Outlook._make, zip(*(forecast(now) for forecast in forecasts), strict=True))

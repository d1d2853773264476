"""What each plan expects, from real or ideal forecasts."""

from collections.abc import Callable, Iterator
from math import ceil
from typing import NamedTuple

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.bill import prices
from flexhouse.control.forecasts import Forecast, Forecaster, prices_known
from flexhouse.control.shifting import placed
from flexhouse.inputs.axis import block_means
from flexhouse.plant.model import Series
from flexhouse.plant.scenario import Scenario

LOAD = Series._fields.index("load_kw")  # its row in a table
_CHUNK = 512  # plans whose forecasts are made at once
_FIRST_DAY_RESERVE = 25  # times its usual worth: enough to keep the tank full while no draw can be foreseen
_BY_THE_CALENDAR = "heater_kw", "min_c", "cooling_c", "hygiene_c", "device_limit_kw"


class Outlook(NamedTuple):
    """A value for each interval of the horizon, which ends with the period at the latest."""

    series: Series
    buy_eur_kwh: Floats
    sell_eur_kwh: Floats
    setpoint_c: Floats
    reserve_eur_kwh: Floats

    @classmethod
    def of(cls, table: Floats) -> "Outlook":
        *series, buy, sell, setpoint_c, reserve = table
        return cls(Series(*series), buy, sell, setpoint_c, reserve)


def outlooks(scenario: Scenario, edges: Ints, per_day: int, ahead: int, made: Ints) -> Iterator[tuple[Ints, Floats]]:
    """At the start of each of the intervals `made`: the horizon's edges, and the table of an `Outlook`.

    Its load is the household's alone.
    """
    settings, forecaster, count = scenario.case.control.mpc, Forecaster(per_day, ahead), len(edges) - 1
    known, ideal = prices_known(scenario.axis, edges, settings.publish_hour), settings.forecast == "ideal"

    def of(values: Floats, real: Callable[[Floats], Forecast]) -> Forecast:
        return (forecaster.ideal if ideal else real)(block_means(values, edges))

    ways = {"pv_kw": forecaster.pv, "hot_water_kw": forecaster.hot_water}
    ways |= dict.fromkeys(("gains_kw", "structure_kw", "slab_kw"), forecaster.daily)
    ways |= dict.fromkeys(_BY_THE_CALENDAR, forecaster.ideal)
    reserve = np.full(count, 0.0 if ideal else settings.reserve_eur_kwh)
    reserve[:per_day] *= _FIRST_DAY_RESERVE
    forecasts = [
        *(of(values, ways.get(name, forecaster.blended)) for name, values in scenario.series._asdict().items()),
        *(of(price, lambda values: forecaster.published(values, known)) for price in prices(scenario)),
        of(scenario.rooms.setpoint_c, forecaster.ideal),
        forecaster.ideal(reserve),
    ]
    for chunk in np.split(made, range(_CHUNK, len(made), _CHUNK)):
        tables = np.stack([forecast(chunk) for forecast in forecasts], axis=1)
        for now, table in zip(chunk.tolist(), tables, strict=True):
            yield edges[now : now + ahead + 1], table[:, : count - now]


class Appliances:
    """A run is expected at its usual time until its window opens, and then takes the start that looks cheapest."""

    def __init__(self, scenario: Scenario, edges: Ints, per_day: int) -> None:
        self.scenario, self.starts = scenario, scenario.usual_starts
        runs = scenario.runs if scenario.case.appliances.shift else ()
        opening = np.unique(np.concatenate([edges[:0], *(each.earliest for each in runs)]))
        made = np.unique(np.searchsorted(edges, opening, side="right") - 1)
        steps = max(
            (int((each.latest - each.earliest).max(initial=0)) + len(each.cycle_kw) for each in runs), default=0
        )
        ahead = ceil(steps * scenario.plant.step_h * per_day / 24) + 2
        self._due, self._outlooks = set(edges[made].tolist()), outlooks(scenario, edges, per_day, ahead, made)

    def place(self, first: int, grid_kw: Floats) -> bool:
        """Place the runs that open in the interval from step `first`, given the grid power before. Were there any?"""
        if first not in self._due:
            return False
        edges, table = next(self._outlooks)
        outlook, month = Outlook.of(table), self.scenario.axis.month
        expected = outlook.series.load_kw - outlook.series.pv_kw, outlook.buy_eur_kwh, outlook.sell_eur_kwh
        since = np.flatnonzero(month[:first] != month[first]).max(initial=-1) + 1
        self.starts = placed(
            self.scenario,
            *(np.repeat(values, np.diff(edges)) for values in expected),
            first=first,
            opening=range(first, edges[1]),
            starts=self.starts,
            peak_kw=float(grid_kw[since:first].max(initial=0.0)),
        )
        return True

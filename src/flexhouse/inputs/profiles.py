"""Generated household electricity, hot water and presence.

A household is drawn minute by minute for each local calendar year and then averaged, so every step size and
every part of a year sees the same one.
"""

from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.case.setting import Site
from flexhouse.inputs.axis import DAY_S, local_clock, month_start, weekday_of
from flexhouse.inputs.seasons import midwinter_day
from flexhouse.inputs.signal import Signal

QUARTER_S = 900  # clocks change, and time zones differ, by whole quarter hours


class _Appliance(NamedTuple):
    runs_per_day: float  # in a household of REFERENCE_KWH
    kw: tuple[float, float]
    minutes: tuple[int, int]


REFERENCE_KWH = 4000.0
BASE_KW = 0.125
FRIDGE_KW = 0.08
APPLIANCES = (
    _Appliance(13.0, (0.04, 0.22), (30, 200)),  # lights and electronics
    _Appliance(9.0, (0.8, 2.2), (1, 6)),  # kettle, microwave, toaster
    _Appliance(2.4, (1.0, 2.4), (10, 35)),  # hob, heating in washing machines
    _Appliance(0.5, (0.9, 2.2), (40, 110)),  # oven, dryer
    _Appliance(0.12, (5.0, 10.0), (3, 15)),  # instant water heater
)
# Relative rates of starts, by local hour.
WEEKDAY_ACTIVITY = {1: 0.15, 5: 0.1, 6.5: 1.0, 9: 0.7, 12: 1.15, 15: 1.05, 18.5: 1.9, 21: 1.3, 23: 0.5}
WEEKEND_ACTIVITY = {1: 0.2, 6: 0.1, 9: 1.0, 12: 1.4, 15: 1.1, 18.5: 1.7, 21: 1.2, 23: 0.6}
WEEKDAY_DRAWS = {0.5: 0.05, 5: 0.02, 7: 1.5, 9: 0.4, 14: 0.35, 17: 1.2, 20: 2.2, 22: 1.3}
WEEKEND_DRAWS = {0.5: 0.08, 6: 0.02, 9: 1.3, 11: 0.6, 14: 0.45, 17: 1.2, 20: 2.1, 22: 1.3}
SHOWER_SHARE = 0.7  # of hot-water energy; taps draw the rest
SHOWER_KWH, SHOWER_KW = (1.0, 2.0), (10.0, 20.0)
TAP_KW, TAP_MINUTES = (2.0, 8.0), (1, 2)

_DrawYear = Callable[[np.random.Generator, Ints, Floats, float], Floats]


def load_profile(edges: Ints, site: Site, annual_kwh: float, seed: int) -> Floats:
    """Household electricity in kW: a base load, a fridge and appliance runs."""
    return _profile(_load_year, edges, site, annual_kwh, (seed, 1))


def hot_water_profile(edges: Ints, site: Site, annual_kwh: float, seed: int) -> Floats:
    """Heat drawn as hot water in kW: showers and taps."""
    return _profile(_hot_water_year, edges, site, annual_kwh, (seed, 2))


def occupied(edges: Ints, timezone: str, late_minutes: int = 0) -> Floats:
    """The share of each interval with someone at home: always, except weekdays from 08:00 to 16:00, or later."""
    start, end = int(edges[0]) // QUARTER_S * QUARTER_S, -(-int(edges[-1]) // QUARTER_S) * QUARTER_S
    minute = (_week_minutes(start, end, timezone) - late_minutes) % (7 * 1440)
    away = (minute < 5 * 1440) & (minute % 1440 >= 8 * 60) & (minute % 1440 < 16 * 60)
    return Signal(np.arange(start, end + 1, QUARTER_S), np.where(away, 0.0, 1.0)).onto(edges)


@lru_cache(maxsize=8)
def _week_minutes(start: int, end: int, timezone: str) -> Ints:
    """Of each quarter hour, the minutes on the local clock since Monday 00:00. All households share them."""
    clock = local_clock(np.arange(start, end, QUARTER_S), timezone)
    return 1440 * weekday_of(clock // DAY_S) + clock % DAY_S // 60


@lru_cache(maxsize=6)
def _summed_year(
    draw_year: _DrawYear, year: int, timezone: str, latitude: float, annual_kwh: float, stream: tuple[int, int]
) -> Floats:
    """Up to each minute. `draw_year` is given the season of each quarter hour, from 1 in midwinter to -1 in summer."""
    quarters = _week_minutes(month_start(year, 1, timezone), month_start(year + 1, 1, timezone), timezone)
    winter = np.cos(2 * np.pi * (np.linspace(0, 365, len(quarters)) - midwinter_day(latitude)) / 365)
    power = draw_year(np.random.default_rng([*stream, year]), quarters, winter, annual_kwh)
    return np.concatenate([[0.0], np.cumsum(power)])


def _profile(draw_year: _DrawYear, edges: Ints, site: Site, annual_kwh: float, stream: tuple[int, int]) -> Floats:
    """Draw each local year that `edges` touch, scale it to `annual_kwh` and average it onto `edges`."""
    if annual_kwh == 0:
        return np.zeros(len(edges) - 1)
    timezone = site.timezone
    first, last = (datetime.fromtimestamp(int(at), ZoneInfo(timezone)).year for at in (edges[0], edges[-1] - 1))
    kwh = np.zeros(len(edges) - 1)
    for year in range(first, last + 1):
        so_far = _summed_year(draw_year, year, timezone, site.latitude, annual_kwh, stream)
        at_edges = np.interp(edges, month_start(year, 1, timezone) + 60.0 * np.arange(len(so_far)), so_far)
        kwh += np.diff(at_edges) * annual_kwh / so_far[-1]
    return kwh * 3600 / np.diff(edges)


def _habit(quarters: Ints, weekday: dict, weekend: dict, season: Floats) -> Floats:
    """The relative rate of starts in each quarter hour."""
    hour = np.arange(1440) // 60 + np.arange(1440) % 60 / 60
    rates = [np.interp(hour, list(day), list(day.values()), period=24) for day in (weekday, weekend)]
    return np.concatenate([rates[0]] * 5 + [rates[1]] * 2)[quarters] * season


def _starts(rng: np.random.Generator, rate: Floats, count: float) -> Ints:
    """Independent start minutes, at a rate given per quarter hour."""
    quarter = rng.choice(len(rate), size=int(np.ceil(count)), p=rate / rate.sum())
    return 15 * quarter + rng.integers(15, size=len(quarter))


def _pulses(starts: Ints, minutes: Ints, kw: Floats, length: int) -> Floats:
    """The sum of rectangular pulses by minute, cut off at the end of the year."""
    steps = np.bincount(np.concatenate([starts, starts + minutes]), np.concatenate([kw, -kw]), length)
    power = np.cumsum(steps[:length], dtype=np.float64)
    power[power < 1e-9] = 0.0  # rounding left over from pulses that have ended
    return power


def _load_year(rng: np.random.Generator, quarters: Ints, winter: Floats, annual_kwh: float) -> Floats:
    """Four times the energy means twice the runs, which scaling to the annual sum makes twice as high."""
    size = np.sqrt(annual_kwh / REFERENCE_KWH)
    length, days = 15 * len(quarters), len(quarters) / 96
    busy_days = np.repeat(rng.gamma(12.0, size=len(quarters) // 96 + 1), 96)[: len(quarters)]
    rate = _habit(quarters, WEEKDAY_ACTIVITY, WEEKEND_ACTIVITY, season=1 + 0.25 * winter) * busy_days
    fridge = np.cumsum(rng.integers(45, 70, size=length // 45))
    runs = [(fridge, np.full(len(fridge), 20), np.full(len(fridge), FRIDGE_KW * size))]
    for appliance in APPLIANCES:
        starts = _starts(rng, rate, appliance.runs_per_day * days * size)
        minutes = rng.integers(*appliance.minutes, size=len(starts), endpoint=True)
        runs.append((starts, minutes, rng.uniform(*appliance.kw, size=len(starts))))
    starts, minutes, kw = (np.concatenate(column) for column in zip(*runs, strict=True))
    return BASE_KW * size + _pulses(starts, minutes, kw, length)


def _hot_water_year(rng: np.random.Generator, quarters: Ints, winter: Floats, annual_kwh: float) -> Floats:
    """People take turns: each half hour holds one shower at most."""
    rate = _habit(quarters, WEEKDAY_DRAWS, WEEKEND_DRAWS, season=1 + 0.1 * winter)
    length, half_hours = 15 * len(rate), rate[::2]
    # Past 16 showers a day, the draws grow in size so that they keep their hours.
    drawn_kwh = min(annual_kwh, len(half_hours) / 3 * sum(SHOWER_KWH) / 2 / SHOWER_SHARE)
    count = int(np.ceil(SHOWER_SHARE * drawn_kwh / np.mean(SHOWER_KWH)))
    slots = np.argsort(rng.random(len(half_hours)) / half_hours)[:count]
    kwh = rng.uniform(*SHOWER_KWH, size=count)
    minutes = np.round(60 * kwh / rng.uniform(*SHOWER_KW, size=count)).astype(np.int64)
    showers = _pulses(30 * slots + rng.integers(31 - minutes), minutes, 60 * kwh / minutes, length)

    tap_kwh = np.mean(TAP_KW) * np.mean(TAP_MINUTES) / 60
    starts = _starts(rng, rate, float((1 - SHOWER_SHARE) * drawn_kwh / tap_kwh))
    minutes = rng.integers(*TAP_MINUTES, size=len(starts), endpoint=True)
    return showers + _pulses(starts, minutes, rng.uniform(*TAP_KW, size=len(starts)), length)

"""A generated year of Helsinki weather and Finnish prices, so that flexhouse runs without data files."""

from functools import lru_cache

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.errors import InputError
from flexhouse.base.kept import kept
from flexhouse.inputs import demo_statistics as statistics
from flexhouse.inputs.axis import DAY_S, local_clock, month_of, weekday_of
from flexhouse.inputs.signal import Signal
from flexhouse.inputs.solar import sun_position

LATITUDE, LONGITUDE = 60.2, 24.9
TIMEZONE = "Europe/Helsinki"
YEARS = tuple(statistics.PRICES)
HOURS = 8760
_OFFSET_S = 2 * 3600
_SERIES = "temp_air_c", "ghi_w_m2", "dhi_w_m2", "wind_speed_m_s", "spot_eur_mwh"


def demo_year(year: int, seed: int) -> dict[str, Signal]:
    """Hourly weather and spot prices from 1 January 00:00 UTC+2. Monthly means hold for every seed.

    `year` picks the calendar and the price statistics. All years have the same climate.
    """
    if year not in YEARS:
        raise InputError(f"There is no demo year {year}. Choose from: {', '.join(map(str, YEARS))}.")
    edges, series = _year(year, seed)
    return {name: Signal(edges.copy(), values.copy()) for name, values in zip(_SERIES, series, strict=True)}


@lru_cache(maxsize=8)
def _year(year: int, seed: int) -> tuple[Ints, Floats]:
    start = np.datetime64(f"{year}-01-01", "s").astype(np.int64) - _OFFSET_S
    edges = start + 3600 * np.arange(HOURS + 1, dtype=np.int64)
    return edges, _drawn(edges, year, seed)


@kept
def _drawn(edges: Ints, year: int, seed: int) -> Floats:
    months = _Months(month_of((edges[:-1] + _OFFSET_S) // DAY_S))
    rng = np.random.default_rng(seed)

    sun = sun_position(edges, LATITUDE, LONGITUDE)
    outside_w_m2 = sun.extraterrestrial_w_m2 * np.maximum(np.cos(np.radians(sun.zenith_deg)), 0.0)
    fair = _noise(rng, {60: 0.25, 14: 0.65, 2: 0.1})
    ghi = _global_irradiance(fair, outside_w_m2, months)
    series = {
        "temp_air_c": _temperature(rng, fair, months),
        "ghi_w_m2": ghi,
        "dhi_w_m2": _diffuse_irradiance(ghi, sun.zenith_deg, sun.day_of_year),
        "wind_speed_m_s": _wind(rng, months),
        "spot_eur_mwh": _spot(np.random.default_rng([seed, year]), statistics.PRICES[year], edges, months),
    }
    return np.array([series[name] for name in _SERIES])


class _Months:
    """Moves between hourly series and monthly means, with no step where a month ends."""

    def __init__(self, month: Ints) -> None:
        self._month = month - 1
        self._hours = np.bincount(self._month)
        self._middles = self.means(np.arange(HOURS, dtype=np.float64))
        self._response = np.column_stack([self.means(self.line(unit)) for unit in np.eye(12)])

    def means(self, hourly: Floats) -> Floats:
        return np.bincount(self._month, hourly) / self._hours

    def line(self, monthly: Floats) -> Floats:
        """Straight lines between values at the middle of each month."""
        return np.interp(np.arange(HOURS), self._middles, monthly, period=HOURS)

    def shift(self, hourly: Floats, target: Floats | tuple[float, ...]) -> Floats:
        """Add the broken line that makes the monthly means equal `target`."""
        knots: Floats = np.linalg.inv(self._response) @ (target - self.means(hourly))
        return hourly + self.line(knots)


def _noise(rng: np.random.Generator, variance_by_memory_h: dict[int, float], smooth_h: float = 0.0) -> Floats:
    """Standardised sum of first-order autoregressions, optionally through a low-pass filter."""
    omega = 2 * np.pi * np.fft.rfftfreq(HOURS)
    power = np.zeros_like(omega)
    for memory_h, variance in variance_by_memory_h.items():
        keep = np.exp(-1 / memory_h)
        power += variance * (1 - keep**2) / (1 - 2 * keep * np.cos(omega) + keep**2)
    gain = np.sqrt(power / (1 + (omega * smooth_h) ** 2))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(HOURS)) * gain)
    return (noise - noise.mean()) / noise.std()


def _seasonal(winter_summer: tuple[float, float], midwinter_day: int) -> Floats:
    summer = (1 - np.cos(2 * np.pi * (np.arange(HOURS) / 24 - midwinter_day) / 365)) / 2
    return winter_summer[0] + (winter_summer[1] - winter_summer[0]) * summer


def _daily_cycle(range_winter_summer: tuple[float, float]) -> Floats:
    """Highest from 14:00 to 15:00."""
    return _seasonal(range_winter_summer, -20) / 2 * np.cos(2 * np.pi * (np.arange(HOURS) - 14) / 24)


def _global_irradiance(fair: Floats, outside_w_m2: Floats, months: _Months) -> Floats:
    """Each month is made fairer or cloudier until its mean fits, so no hour is brighter than a clear sky."""
    from scipy.special import ndtr  # slow to import

    levels, clearness = zip(*statistics.CLEARNESS.items(), strict=True)
    for _ in range(40):
        ghi = outside_w_m2 * np.interp(ndtr(fair), levels, clearness)
        fair = fair + months.line(1.5 * np.log(statistics.MONTHLY_GHI_W_M2 / months.means(ghi)))
    return ghi


def _diffuse_irradiance(ghi: Floats, zenith_deg: Floats, day_of_year: Floats) -> Floats:
    from pvlib import irradiance

    return np.minimum(irradiance.erbs(ghi, zenith_deg, day_of_year)["dhi"], ghi)


def _temperature(rng: np.random.Generator, fair: Floats, months: _Months) -> Floats:
    """Fair days have a wider daily range, and are colder in winter and warmer in summer."""
    from scipy.special import ndtr

    window = np.hanning(25) / np.hanning(25).sum()
    fair_day = np.convolve(fair, window, mode="same")
    anomaly = _noise(rng, {55: 1.0}, smooth_h=2.0) + _seasonal((-0.5, 0.4), 0) * fair_day
    anomaly = months.shift(anomaly, np.zeros(12))
    # tanh thins the tails: Helsinki does not see the extremes of a normal distribution.
    weather = _seasonal(statistics.TEMP_SPREAD_K, 25) * 3.2 * np.tanh(anomaly / anomaly.std() / 3.2)
    # Snow and sea hold winter thaws down, while cold spells run deep.
    weather *= 1 - _seasonal((0.3, 0.0), 0) * np.tanh(anomaly)
    cycle = _daily_cycle(statistics.TEMP_DAILY_RANGE_K) * (0.4 + 1.2 * ndtr(fair_day))
    return months.shift(weather + cycle, statistics.MONTHLY_TEMP_C)


def _wind(rng: np.random.Generator, months: _Months) -> Floats:
    """The length of a random vector, which has a Rayleigh distribution."""
    speed = np.hypot(*(_noise(rng, {26: 1.0}, smooth_h=1.0) for _ in range(2)))
    speed /= months.line(months.means(speed))
    return speed * (_seasonal(statistics.WIND_M_S, 0) + _daily_cycle(statistics.WIND_DAILY_RANGE_M_S))


def _spot(rng: np.random.Generator, prices: statistics.PriceYear, edges: Ints, months: _Months) -> Floats:
    """Rank the hours by scarcity, a daily shape plus noise, and deal out the year's prices in that order."""
    from scipy.special import logit

    clock = local_clock(edges[:-1], TIMEZONE)
    weekday, weekend = (
        np.interp(clock % DAY_S // 3600, list(shape), list(shape.values()), period=24)
        for shape in (statistics.WEEKDAY_PRICE_SHAPE, statistics.WEEKEND_PRICE_SHAPE)
    )
    shape = np.where(weekday_of(clock // DAY_S) < 5, weekday, weekend)
    scarcity = prices.shape_weight * shape + _noise(rng, prices.noise)
    scarcity /= scarcity.std()

    ranks = (np.arange(HOURS) + 0.5) / HOURS
    levels = np.clip(statistics.PRICE_LEVELS, ranks[0], ranks[-1])
    # Interpolating against the log-odds keeps the spikes rare.
    ladder = np.interp(logit(ranks), logit(levels), prices.quantiles)
    ladder *= months.line(np.array(prices.monthly)).mean() / ladder.mean()
    spot = np.empty(HOURS)
    for _ in range(40):
        spot[np.argsort(scarcity)] = ladder
        scarcity += months.line(0.7 * (prices.monthly - months.means(spot)) / ladder.std())
    return spot

"""Rounded summary statistics that the demo year matches. docs/demo-year.md credits their sources."""

from typing import NamedTuple

# One Helsinki climate, pooled from Espoo 2011 and Vantaa 2007. Pairs are (midwinter, midsummer).
MONTHLY_TEMP_C = (-3.7, -10.0, 0.8, 5.6, 10.7, 16.4, 19.0, 17.1, 12.0, 7.0, 2.3, 1.8)
MONTHLY_GHI_W_M2 = (13, 49, 95, 166, 216, 262, 215, 178, 96, 47, 13, 5)
TEMP_SPREAD_K = (5.0, 2.8)  # standard deviation about the season and the daily cycle
TEMP_DAILY_RANGE_K = (1.5, 8.0)
WIND_M_S = (4.1, 3.4)
WIND_DAILY_RANGE_M_S = (0.4, 2.3)
# Hourly clearness index, ghi over its value outside the atmosphere, by quantile.
CLEARNESS = {0.0: 0.04, 0.1: 0.13, 0.5: 0.49, 0.7: 0.65, 0.9: 0.75, 1.0: 0.8}

# The course of prices over a day, by local hour: 0 is the night's low and 1 the weekday peak.
WEEKDAY_PRICE_SHAPE = {4: 0.0, 5: 0.05, 8: 0.92, 9: 1.0, 15: 0.65, 19: 0.75, 23: 0.3}
WEEKEND_PRICE_SHAPE = {5: -0.08, 11: 0.26, 14: 0.2, 19: 0.4}
PRICE_LEVELS = (0.0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999, 1.0)


class PriceYear(NamedTuple):
    """Finnish day-ahead prices in EUR/MWh."""

    monthly: tuple[float, ...]
    quantiles: tuple[float, ...]  # at PRICE_LEVELS
    shape_weight: float  # of the daily shape, against noise of unit spread
    noise: dict[int, float]  # shares of its variance, by memory in hours


PRICES = {
    2013: PriceYear(
        monthly=(42, 39, 45, 44, 37, 39, 37, 43, 48, 46, 38, 36),
        quantiles=(0, 20, 29, 35, 39, 45, 61, 80, 130, 210),
        shape_weight=2.7,
        noise={110: 0.8, 5: 0.2},
    ),
    2015: PriceYear(
        monthly=(34, 33, 29, 30, 26, 22, 28, 31, 32, 33, 32, 27),
        quantiles=(0, 5, 9, 21, 27, 36, 56, 67, 120, 150),
        shape_weight=2.9,
        noise={130: 0.8, 5: 0.2},
    ),
    2023: PriceYear(
        monthly=(79, 80, 74, 61, 27, 43, 33, 66, 33, 38, 70, 76),
        quantiles=(-60, -4, 0, 18, 43, 88, 154, 210, 420, 780),  # without the one day at -500
        shape_weight=1.25,
        noise={32: 0.98, 5: 0.02},
    ),
}

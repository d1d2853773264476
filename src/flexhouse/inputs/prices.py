"""Buying and selling prices on the time axis."""

from functools import lru_cache

import numpy as np

from flexhouse.case.money import Price, Tariff
from flexhouse.inputs.axis import DAY_S
from flexhouse.inputs.given import Given
from flexhouse.inputs.signal import Floats, Signal


@lru_cache(maxsize=4)
def _spot_eur_kwh(given: Given, amplification: float) -> Floats:
    spot = given.on_axis("spot_eur_mwh") / 1000
    if amplification == 1:
        return spot
    # A centred mean over 24 hours, taken at each price's own midpoint so that it is held as long as the price.
    signal, half_day_s = given.signals["spot_eur_mwh"], DAY_S / 2
    integral = np.append(0.0, np.cumsum(signal.values * np.diff(signal.edges)))
    middle = 0.5 * (signal.edges[:-1] + signal.edges[1:])
    start, end = (np.clip(middle + shift, signal.edges[0], signal.edges[-1]) for shift in (-half_day_s, half_day_s))
    mean = (np.interp(end, signal.edges, integral) - np.interp(start, signal.edges, integral)) / (end - start)
    mean_eur_kwh = Signal(signal.edges, mean).onto(given.axis.edges) / 1000
    return mean_eur_kwh + amplification * (spot - mean_eur_kwh)


@lru_cache(maxsize=16)
def price_eur_kwh(given: Given, tariff: Tariff, price: Price) -> Floats:
    """One of the tariff's prices in each step."""
    total = np.full(given.axis.steps, price.fixed_eur_kwh)
    if price.spot_factor:
        total += price.spot_factor * _spot_eur_kwh(given, tariff.spot_amplification)
    return total

"""Buying and selling prices on the time axis."""

from functools import lru_cache

import numpy as np

from flexhouse.case.money import Price
from flexhouse.inputs.given import Given
from flexhouse.inputs.signal import Floats


@lru_cache(maxsize=16)
def price_eur_kwh(given: Given, price: Price) -> Floats:
    """The price of each step."""
    if not price.spot_factor:
        return np.full(given.axis.steps, price.fixed_eur_kwh)
    spot = given.on_axis("spot_eur_mwh") / 1000
    return price.spot_factor * spot + price.fixed_eur_kwh

"""The electricity bill."""

from flexhouse.case.money import Price
from flexhouse.inputs.prices import price_eur_kwh
from flexhouse.inputs.signal import Floats
from flexhouse.jit import kernel
from flexhouse.scenario import Scenario


@kernel
def _priced(grid_kw: Floats, buy_eur_kwh: Floats, sell_eur_kwh: Floats) -> float:
    total = 0.0
    for k in range(len(grid_kw)):
        total += max(grid_kw[k], 0.0) * buy_eur_kwh[k] + min(grid_kw[k], 0.0) * sell_eur_kwh[k]
    return total


def cost_eur(scenario: Scenario, grid_kw: Floats, buy: Price) -> float:
    """Imports at the given price, less exports (Delgado et al. eq. 3)."""
    return (
        _priced(grid_kw, price_eur_kwh(scenario.given, scenario.case.tariff, buy), scenario.sell_eur_kwh)
        * scenario.axis.step_h
    )

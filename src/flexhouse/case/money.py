"""What electricity costs."""

from flexhouse.case.base import Amount, Section


class Price(Section):
    """Price = `spot_factor` x spot + `fixed_eur_kwh`."""

    spot_factor: float = 1.0
    """Factor on the spot price; 0 for a flat price."""
    fixed_eur_kwh: float = 0.0
    """Added to each kWh."""


class Tariff(Section):
    """The contract. No controller changes it."""

    buy: Price = Price()
    sell: Price = Price()
    baseline_buy: Price | None = None
    """The buying price that savings are counted from, if the house changes its contract. By default `buy`."""
    spot_amplification: Amount = 1.0
    """Factor on the spot price's deviation from its running mean over 24 hours (Psimopoulos et al. 2.5)."""

    @property
    def prices(self) -> tuple[Price, ...]:
        return self.buy, self.sell, self.baseline_buy or self.buy

"""What a run is charged."""

from flexhouse.base.arrays import Floats
from flexhouse.bill.term import Term, Usage
from flexhouse.bill.terms import TERMS
from flexhouse.case.money import Price
from flexhouse.plant.scenario import Scenario

_BILLED, _BESIDE = (tuple(term for term in TERMS if term.billed == billed) for billed in (True, False))


def _added(scenario: Scenario, usage: Usage, terms: tuple[Term, ...]) -> tuple[float, dict[str, float]]:
    total_eur, figures = 0.0, dict[str, float]()
    for term in terms:
        eur, own = term.price(scenario, usage)
        total_eur += eur
        figures |= own
    return total_eur, figures


def bill(scenario: Scenario, grid_kw: Floats, buy: Price, with_pv: bool = True) -> dict[str, float]:
    """`cost_eur` and its parts. Monthly charges are the tariff's own, whichever price the imports are bought at."""
    cost_eur, figures = _added(scenario, Usage(grid_kw, buy, with_pv), _BILLED)
    return {"cost_eur": cost_eur} | figures


def beside(scenario: Scenario, grid_kw: Floats, battery_kwh: Floats, cost_eur: float) -> dict[str, float]:
    """What steers planners and is on no bill, and `objective_eur`, the sum of that and the bill."""
    usage = Usage(grid_kw, scenario.case.tariff.buy, battery_kwh=battery_kwh)
    more_eur, figures = _added(scenario, usage, _BESIDE)
    return figures | {"objective_eur": cost_eur + more_eur}

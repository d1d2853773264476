"""How import moved, against price levels and against the reference (Delgado et al. 2.6)."""

from flexhouse.base.arrays import Floats
from flexhouse.base.jit import kernel
from flexhouse.control.price_levels import HIGH, LOW, Levels, price_levels
from flexhouse.indicators import Figures, ratio
from flexhouse.plant.lanes import plus
from flexhouse.plant.scenario import Scenario


@kernel
def _sums(grid_kw: Floats, reference_kw: Floats, levels: Levels) -> tuple[float, ...]:
    at_low = at_high = charged = discharged = lows = highs = 0.0
    for k in range(len(levels)):
        import_kw = max(grid_kw[k], 0.0)
        low, high = 1.0 * (levels[k] == LOW), 1.0 * (levels[k] == HIGH)
        at_low, at_high = plus(at_low, import_kw * low), plus(at_high, import_kw * high)
        lows, highs = plus(lows, low), plus(highs, high)
        change_kw = import_kw - max(reference_kw[k], 0.0)  # eq. 5
        discharged = plus(discharged, min(change_kw, 0.0))  # eq. 6
        charged = plus(charged, max(change_kw, 0.0))  # eq. 7
    return at_low, at_high, charged, discharged, lows, highs


def flexibility_figures(scenario: Scenario, grid_kw: Floats, reference_grid_kw: Floats) -> Figures:
    case, hours = scenario.case, scenario.axis.step_h
    levels = price_levels(scenario.given, case.tariff, case.control.price_rules)
    *sums_kw, lows, highs = _sums(grid_kw, reference_grid_kw, levels)
    at_low, at_high, charged, discharged = (hours * kw for kw in sums_kw)
    low_share, high_share = lows / len(levels), highs / len(levels)
    return {
        "flexibility_factor": ratio(at_low - at_high, at_low + at_high),  # eq. 4
        "delta_el_kwh": charged + discharged,  # eq. 8
        "delta_el_charged_kwh": charged,
        "delta_el_discharged_kwh": discharged,
        "shifting_efficiency": ratio(-discharged, charged),  # eq. 9
        "low_price_share": low_share,
        "normal_price_share": 1 - low_share - high_share,
        "high_price_share": high_share,
    }

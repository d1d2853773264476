"""What the equipment is worth: annualised cost, net present value and payback.

These come from finished results and are no part of their identity, so changing a price simulates nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import nan

import numpy as np

from flexhouse.case import Case
from flexhouse.case.heating import Tank
from flexhouse.inputs.signal import Floats

_BOUGHT = ("house", "pv", "battery", "tank", "hot_water_tank", "control", "investment")
_REST = tuple(name for name in Case.model_fields if name not in _BOUGHT)


def annuity(rate: float, years: float) -> float:
    """The yearly payment that is worth 1 today."""
    return rate / (1 - (1 + rate) ** -years) if rate > 1e-9 else 1 / years


@lru_cache(maxsize=1024)
def _but_volume(tank: Tank) -> str:
    return tank.model_dump_json(exclude={"volume_m3"})


def _volume_m3(case: Case) -> float:
    return case.tank.volume_m3 + case.hot_water_tank.volume_m3


def _smallest_tanks(cases: Sequence[Case | None], ran: Sequence[bool]) -> list[int]:
    """For each case, the one with the smallest tanks among those that differ only in equipment and control."""
    groups = [
        case
        and (*(getattr(case, name).digest for name in _REST), _but_volume(case.tank), _but_volume(case.hot_water_tank))
        for case in cases
    ]
    smallest: dict[object, tuple[float, int]] = {}
    for i, (case, group) in enumerate(zip(cases, groups, strict=True)):
        if case and ran[i]:
            smallest[group] = min(smallest.get(group, (np.inf, i)), (_volume_m3(case), i))
    return [smallest.get(group, (0.0, i))[1] for i, group in enumerate(groups)]


def _worth(case: Case, base: Case, figures: Mapping[str, Floats], i: int, base_i: int) -> tuple[float, ...]:
    prices, years = case.investment, figures["period_years"][i]
    battery_eur = prices.battery_eur_kwh * case.battery.capacity_kwh * case.battery.installed
    parts = [
        (prices.pv_eur_kwp * case.pv.kwp, prices.pv_years),
        (battery_eur, prices.battery_years),
        (prices.tank_eur_m3 * _volume_m3(case), prices.tank_years),
    ]
    wear_eur = prices.battery_wear_eur_kwh * case.battery.usable_kwh * np.nan_to_num(figures["battery_cycles"][i])
    running_eur = (figures["cost_eur"][i] + wear_eur) / years
    investment_eur = sum(eur for eur, _ in parts)
    annual_eur = running_eur + sum(eur * annuity(prices.discount_rate, life) for eur, life in parts)

    base_eur, base_running_eur = prices.tank_eur_m3 * _volume_m3(base), figures["grid_only_cost_eur"][base_i] / years
    base_annual_eur = base_running_eur + base_eur * annuity(prices.discount_rate, prices.tank_years)
    npv_eur = (base_annual_eur - annual_eur) / annuity(prices.discount_rate, prices.horizon_years)
    saving_eur = base_running_eur - running_eur
    return investment_eur, annual_eur, npv_eur, (investment_eur - base_eur) / saving_eur if saving_eur > 1e-9 else nan


def money_figures(cases: Sequence[Case | None], figures: Mapping[str, Floats]) -> dict[str, Floats]:
    """For cases side by side. The figures of investment are NaN for a case that prices nothing."""
    worth = np.full((len(cases), 4), nan)
    if any(case and case.investment.priced for case in cases):
        for i, base_i in enumerate(_smallest_tanks(cases, (figures["meets_demand"] == 1).tolist())):
            if (case := cases[i]) and (base := cases[base_i]) and case.investment.priced:
                worth[i] = _worth(case, base, figures, i, base_i)
    found = dict(zip(("investment_eur", "annual_cost_eur", "npv_eur", "payback_years"), worth.T, strict=True))
    rate = np.array([case.currency.per_eur if case and case.currency.code != "EUR" else nan for case in cases])
    return found | {"cost_local": rate * figures["cost_eur"], "annual_cost_local": rate * found["annual_cost_eur"]}


def money_warnings(cases: Sequence[Case | None], figures: Mapping[str, Floats]) -> list[str]:
    """Why the annualised costs of these cases may mislead."""
    priced = [case for case in cases if case and case.investment.priced]
    sizes: dict[str, Callable[[Case], float]] = {
        "pv_eur_kwp": lambda case: case.pv.kwp,
        "tank_eur_m3": _volume_m3,
        "battery_eur_kwh": lambda case: case.battery.capacity_kwh * case.battery.installed,
    }
    found = [
        f"The cases differ in a size that counts as free. Set investment.{key}."
        for key, size in sizes.items()
        if not any(getattr(case.investment, key) for case in priced) and len(set(map(size, priced))) > 1
    ]
    short = (figures["period_years"] < 0.98) & np.isfinite(figures["annual_cost_eur"])
    if short.any():
        found.append("Annualised figures are scaled up from less than a year, and so miss the seasons.")
    return found

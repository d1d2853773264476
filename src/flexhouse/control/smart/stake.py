"""The battery may lose only what has been won: it leaves the shadow's course as far as the saving so far would pay for,
should the departure go as wrong as it can."""

from typing import NamedTuple

import numpy as np

from flexhouse import bill
from flexhouse.base.arrays import Floats, Ints
from flexhouse.bill.peak_rules import peak_rules
from flexhouse.bill.peaks import eur_kw
from flexhouse.control.policy import Course
from flexhouse.control.smart.shadow import Shadow
from flexhouse.inputs.axis import DAY_S, run_edges
from flexhouse.inputs.months import month_shares
from flexhouse.plant import UNLIMITED
from flexhouse.plant.scenario import Trajectory

_ADVANCE = 0.004  # of the shadow's bill: a stake to begin with
_UNCOUNTED_DAYS = 42  # that bill is taken to go on as it has, until so long before the period's end
_TINY = 1e-9


class Standing(NamedTuple):
    won_eur: float  # the saving so far, with the advance
    shaved_eur: float  # what this month's lower peak would add to that
    peak_eur: float  # the charge up to which a peak adds nothing to what is reckoned with


class Stake:
    def __init__(self, shadow: Shadow, course: Course) -> None:
        scenario, axis = shadow.scenario, shadow.scenario.axis
        self.scenario, self.policy, self.usual = scenario, course.policy, shadow.run
        self.reference = shadow.reference
        self.own = Trajectory(course.log, course.machines_kw, scenario.state)
        self.peak_eur_kw = eur_kw(scenario) * np.repeat(month_shares(axis), np.diff(run_edges(axis.month)))
        self.fixed_eur = self._bill_eur(self.usual, 0)
        self.spare_eur = 0.0  # what is left of the stake at least; while that will do, no bills are drawn up

    def _bill_eur(self, run: Trajectory, first: int) -> float:
        """If the house did nothing from this step on."""
        scenario, rest = self.scenario, self.scenario.steps - first
        kwh = np.append(scenario.state.battery_kwh, run["battery_kwh"][:first])
        grid_kw, kwh = np.append(run["grid_kw"][:first], np.zeros(rest)), np.append(kwh[1:], np.full(rest, kwh[-1]))
        cost_eur = bill.bill(scenario, grid_kw, scenario.case.tariff.buy)["cost_eur"]
        return bill.beside(scenario, grid_kw, kwh, cost_eur)["objective_eur"]

    def _peaks_eur(self, run: Trajectory, first: int) -> Floats:
        """The peaks that the present month would be billed for, from the lowest, each at the whole charge."""
        if not self.scenario.case.tariff.charges_peaks:
            return np.zeros(1)
        rules = peak_rules(self.scenario.axis, self.scenario.case.tariff)
        now = int(rules.edges.searchsorted(first, "right")) - 1
        month = rules.month[now]
        steps = slice(*rules.edges[rules.first[month : month + 2]])
        peaks_kw = np.append(np.zeros(rules.count[month]), rules.peaks_kw(run["grid_kw"], rules.first[month], now))
        rate_eur_kw = self.peak_eur_kw[steps].max() / max(rules.weight[rules.month == month].max(), _TINY)
        return np.asarray(rate_eur_kw * np.sort(peaks_kw)[-rules.count[month] :].clip(min=rules.floor_kw))

    def standing(self, first: int) -> Standing:
        """Before this step. A lower peak is not won until its month is over."""
        axis, runs = self.scenario.axis, (self.usual, self.own)
        usual_eur, own_eur = (self._bill_eur(run, first) for run in runs)
        usual_peaks_eur, own_peaks_eur = (self._peaks_eur(run, first) for run in runs)
        onward = max((axis.steps - _UNCOUNTED_DAYS * DAY_S / axis.step_s) / first, 1.0)
        advance_eur = _ADVANCE * abs(usual_eur - self.fixed_eur) * onward
        shaved_eur = max(float(usual_peaks_eur.mean() - own_peaks_eur.mean()), 0.0)
        won_eur = usual_eur - own_eur - shaved_eur + advance_eur - self._margin_eur(first)
        return Standing(won_eur, shaved_eur, float(max(usual_peaks_eur[0], own_peaks_eur[0])))

    def _margin_eur(self, first: int) -> float:
        """What the shadow has cost more than `reference`, whose course is known once the hour that it reads is over."""
        if self.reference is self.usual:
            return 0.0
        known = first + 1 - round(1 / self.scenario.plant.step_h)
        return self._bill_eur(self.usual, known) - self._bill_eur(self.reference, known)

    def limit(self, edges: Ints, buy_eur_kwh: Floats, sell_eur_kwh: Floats, use_eur_kwh: float) -> None:
        """Narrow the levels and the cap in these blocks. Energy beyond the shadow's will fetch at least `use_eur_kwh`.
        What the battery has less may have to be bought in the dearest hour, and add to the peak."""
        first, battery, wear = int(edges[0]), self.scenario.plant.battery, bill.wear_eur_kwh(self.scenario)
        steps, into, out = slice(first, edges[-1]), battery.charge_efficiency, battery.discharge_efficiency
        policy, usual_kwh, peak_eur_kw = self.policy[steps], self.usual["battery_kwh"][steps], self.peak_eur_kw[steps]
        # What a kWh in the cells is worth. Where the wear outweighs that, it can stay there.
        low, high = max(use_eur_kwh * out - wear, min(use_eur_kwh, 0.0)), float(buy_eur_kwh.max()) * out - wear
        feared = high + float(peak_eur_kw.max()) * 60 / self.scenario.case.tariff.peak_minutes
        holding = {"buy": buy_eur_kwh / into - low, "cover": buy_eur_kwh * out - wear - low}
        lacking = {
            "sun": feared - sell_eur_kwh / into,
            "spill": np.full_like(sell_eur_kwh, feared),
            "sell": feared - (sell_eur_kwh * out - wear),
        }
        most_eur_kwh = float(np.max([*holding.values(), *lacking.values()], initial=0.0))
        self.spare_eur -= battery.usable_kwh * most_eur_kwh + float((policy["peak_kw"] * peak_eur_kw).max())
        if self.spare_eur > 0:
            return

        won_eur, _, peak_eur = self.standing(first)
        more_kwh = float(self.own["battery_kwh"][first - 1] - self.usual["battery_kwh"][first - 1])
        self.spare_eur = won_eur + more_kwh * (low if more_kwh > 0 else high)

        def width_kwh(taken_kwh: float, loss_eur_kwh: Floats) -> Floats:
            kwh = max(taken_kwh, 0.0) + self.spare_eur / np.maximum(loss_eur_kwh, _TINY)
            return np.repeat(np.where(loss_eur_kwh > 0, kwh.clip(min=0.0), UNLIMITED), np.diff(edges))

        for name, loss_eur_kwh in holding.items():
            level, above_kwh = policy[f"battery_{name}_kwh"], width_kwh(more_kwh, loss_eur_kwh)
            np.minimum(level, (usual_kwh + above_kwh) * (above_kwh > 0), out=level)
        for name, loss_eur_kwh in lacking.items():
            level = policy[f"battery_{name}_kwh"]
            np.maximum(level, usual_kwh - width_kwh(-more_kwh, loss_eur_kwh), out=level)
        charged, cap_kw = peak_eur_kw > 0, policy["peak_kw"]
        cap_kw[charged] = np.minimum(cap_kw[charged], (peak_eur + max(self.spare_eur, 0.0)) / peak_eur_kw[charged])

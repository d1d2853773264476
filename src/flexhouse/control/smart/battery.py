"""The battery's levels, from a stochastic dynamic programme: what its energy is worth if each block's net load may be
any of several, and the battery reacts to the one that comes."""

from typing import NamedTuple

import numpy as np

from flexhouse import bill
from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.jit import clip, inline, kernel
from flexhouse.bill.peaks import eur_kw
from flexhouse.case.controls import block_minutes
from flexhouse.control.policy import Course
from flexhouse.control.smart.history import OUTCOME_DAYS, Blocks
from flexhouse.control.smart.outlook import Outlook
from flexhouse.control.smart.peak import Past, lowest_peaks_kw
from flexhouse.control.smart.stake import Stake
from flexhouse.inputs.axis import block_means, run_edges
from flexhouse.inputs.months import month_shares
from flexhouse.plant import UNLIMITED
from flexhouse.plant.record import Record
from flexhouse.plant.scenario import Scenario

_POINTS = 25
_HOURS = 40
_SHORTEST_BLOCK_MINUTES = 15
_LASTING = 0.1  # the share of the peak charge that an hour above the cap is blamed for
_PEAK_DAYS = 28
_DEFENDING = 0.9  # the share of the battery that is counted on to hold a peak
_TIE_EUR_KWH = 1e-6  # where it makes no difference, the battery balances the house
_LEVELS = "battery_buy_kwh", "battery_sun_kwh", "battery_cover_kwh", "battery_sell_kwh", "battery_spill_kwh"


class _Odds(NamedTuple):
    """What the battery faces in each block ahead."""

    net_kw: Floats  # by block and outcome; all are equally likely
    buy_eur_kwh: Floats
    sell_eur_kwh: Floats
    cap_kw: Floats  # it keeps the import below this, as far as it can
    over_eur_kwh: Floats  # what import above the cap costs on top
    spill_kw: Floats  # export beyond this is curtailed
    risk_eur: Floats  # by the energy at a block's start: its share in the peak charge that is then to be feared


class _Cells(NamedTuple):
    """Energies are those in the cells."""

    step_kwh: float  # between the points of the value function
    most_in_kwh: float  # in a block
    most_out_kwh: float
    into: float  # efficiencies
    out: float
    wear_eur_kwh: float
    hours: float
    buys: bool  # it may charge from the grid
    sells: bool


@inline
def _level(cells: _Cells, ahead_eur: Floats, eur_kwh: float) -> float:
    """The energy to end a block with, if it can be had or sold at this price."""
    best, best_eur = 0, ahead_eur[0]
    for i in range(1, len(ahead_eur)):
        eur = ahead_eur[i] + eur_kwh * cells.step_kwh * i
        if eur < best_eur:
            best, best_eur = i, eur
    return best * cells.step_kwh


@kernel
def _backward(cells: _Cells, odds: _Odds, values_eur: Floats, levels: Floats) -> None:
    """`values_eur` has a row more than there are blocks: the cost still to come, by the energy at each one's start."""
    points, outcomes, per_kwh = values_eur.shape[1], odds.net_kw.shape[1], 1.0 / cells.step_kwh
    per_in, full_kwh = 1.0 / cells.into, cells.step_kwh * (points - 1)
    for b in range(len(levels) - 1, -1, -1):
        ahead, own, buy, sell = values_eur[b + 1], values_eur[b], odds.buy_eur_kwh[b], odds.sell_eur_kwh[b]
        cap_kwh, spill_kwh, over = odds.cap_kw[b] * cells.hours, odds.spill_kw[b] * cells.hours, odds.over_eur_kwh[b]
        buy_to = _level(cells, ahead, buy * per_in + _TIE_EUR_KWH) * cells.buys
        sun_to = _level(cells, ahead, sell * per_in - _TIE_EUR_KWH)
        cover_to = _level(cells, ahead, buy * cells.out - cells.wear_eur_kwh + _TIE_EUR_KWH)
        sell_to = (
            _level(cells, ahead, sell * cells.out - cells.wear_eur_kwh - _TIE_EUR_KWH) if cells.sells else full_kwh
        )
        spill_to = _level(cells, ahead, -_TIE_EUR_KWH)
        levels[b, 0], levels[b, 1], levels[b, 2], levels[b, 3], levels[b, 4] = (
            buy_to,
            sun_to,
            cover_to,
            sell_to,
            spill_to,
        )
        for i in range(points):
            own[i] = 0.0
        for s in range(outcomes):
            net_kwh = odds.net_kw[b, s] * cells.hours
            even = -net_kwh * (cells.into if net_kwh < 0.0 else 1.0 / cells.out)  # rises that leave the meter at 0
            capped, spilt = cap_kwh - net_kwh, -spill_kwh - net_kwh  # at the cap, and at the limit of export
            capped *= cells.into if capped > 0.0 else 1.0 / cells.out
            spilt *= cells.into if spilt > 0.0 else 1.0 / cells.out
            for i in range(points):
                kwh = i * cells.step_kwh
                rise = max(buy_to - kwh, min(sun_to - kwh, even), min(spill_to - kwh, spilt), 0.0)
                if rise == 0.0:
                    rise = min(max(cover_to - kwh, even), max(sell_to - kwh, spilt), 0.0)
                rise = clip(min(rise, capped), -min(kwh, cells.most_out_kwh), cells.most_in_kwh)
                grid_kwh = net_kwh + rise * (per_in if rise > 0.0 else cells.out)
                eur = grid_kwh * buy if grid_kwh > 0.0 else max(grid_kwh, -spill_kwh) * sell
                eur += max(grid_kwh - cap_kwh, 0.0) * over - min(rise, 0.0) * cells.wear_eur_kwh
                at = (kwh + rise) * per_kwh
                j = min(int(at), points - 2)
                own[i] += eur + ahead[j] + (at - j) * (ahead[j + 1] - ahead[j])
        for i in range(points):
            own[i] = own[i] / outcomes + odds.risk_eur[i]


def _cells(scenario: Scenario, hours: float) -> _Cells:
    battery, keys = scenario.plant.battery, scenario.case.battery
    into, out = battery.charge_efficiency, battery.discharge_efficiency
    return _Cells(
        step_kwh=battery.usable_kwh / (_POINTS - 1),
        most_in_kwh=battery.max_charge_kw * into * hours,
        most_out_kwh=battery.max_discharge_kw / out * hours,
        into=into,
        out=out,
        wear_eur_kwh=float(bill.wear_eur_kwh(scenario)),
        hours=hours,
        buys=keys.grid_charging,
        sells=keys.grid_discharging,
    )


class BatteryPlanner:
    def __init__(self, scenario: Scenario, course: Course, stake: Stake) -> None:
        self.scenario, self.course, self.stake = scenario, course, stake
        self.blocks = Blocks(scenario, block_minutes(_SHORTEST_BLOCK_MINUTES, scenario.axis.step_s // 60))
        self.cells = _cells(scenario, self.blocks.hours)
        share = np.repeat(month_shares(scenario.axis), np.diff(run_edges(scenario.axis.month)))
        measured = scenario.series.load_kw, scenario.series.pv_kw, eur_kw(scenario), share
        self.load_kw, self.pv_kw, self.peak_eur_kw, self.share = self.blocks.means(measured)
        self.rate_eur_kw = float(self.peak_eur_kw.max())  # for a whole month

    def _defend(self, now: int, edges: Ints) -> Floats:
        """Raise the cap to a peak that the last weeks show can be held. Returns `risk_eur`."""
        blocks, cells, rate_eur_kw = self.blocks, self.cells, self.rate_eur_kw
        if not rate_eur_kw:
            return np.zeros(_POINTS)
        since, weight = (
            max(now - _PEAK_DAYS * blocks.per_day, 0),
            self.peak_eur_kw[now : now + len(edges) - 1] / rate_eur_kw,
        )
        seen = blocks.edges[since : now + 1]
        rows = Record(*self.course.log.rows[seen[0] : seen[-1]].T)
        past = Past(
            block_means(np.subtract(rows.grid_kw, rows.battery_kw), seen - seen[0]),
            self.peak_eur_kw[since:now] / rate_eur_kw,
            cells.hours,
        )
        peaks_kw = lowest_peaks_kw(self.scenario.plant.battery, cells.buys, past, _POINTS)
        cap_kw = self.course.policy["peak_kw"][edges[0] : edges[-1]]
        held_kw = peaks_kw[int(_DEFENDING * _POINTS)] / np.maximum(weight, 1e-6)
        np.maximum(cap_kw, np.repeat(held_kw, np.diff(edges)), out=cap_kw)
        paid_kw = (cap_kw[edges[:-1] - edges[0]] * weight)[weight > 0].min(initial=UNLIMITED)
        return rate_eur_kw * self.share[now] * np.maximum(peaks_kw - paid_kw, 0.0) / (_PEAK_DAYS * blocks.per_day)

    def _odds(self, now: int, edges: Ints, outlook: Outlook, risk_eur: Floats) -> _Odds:
        blocks, plant, count, steps = self.blocks, self.scenario.plant, len(edges) - 1, slice(edges[0], edges[-1])
        (buy, sell), pv_kw = blocks.prices(now, count), blocks.sunshine(self.pv_kw, now, count)
        planned_kw = block_means(outlook.steered_kw[steps] + self.course.machines_kw[steps], edges - edges[0])
        expected_kw, off_kw = blocks.load(self.load_kw, now, count)
        spill_kw = np.full(count, plant.export_limit_kw)
        if self.scenario.case.grid.curtailment:  # as `curtail_below_kw`
            spill_kw[(sell < 0) & pv_kw.any(axis=0)] = 0.0
            pv_kw = pv_kw * ~((buy < 0) & (buy < -sell))
        net_kw = expected_kw + off_kw + planned_kw - pv_kw
        if len(net_kw) < OUTCOME_DAYS:  # the few days seen may all have been fine, so a dark one is added
            net_kw = np.vstack([net_kw, expected_kw + planned_kw])
        cap_kw = np.minimum(self.course.policy["peak_kw"][edges[:-1]], plant.import_limit_kw)
        over_eur_kwh = _LASTING * self.peak_eur_kw[now : now + count] * self.share[now : now + count]
        return _Odds(np.ascontiguousarray(net_kw.T), buy, sell, cap_kw, over_eur_kwh, spill_kw, risk_eur)

    def _least_use_eur_kwh(self, now: int, odds: _Odds) -> float:
        """Stored energy may only keep the sun out, which is then sold or curtailed. Without sun, it serves the load."""
        if (pv_kw := self.blocks.days(self.pv_kw[None], now, OUTCOME_DAYS)).any():
            curtails = pv_kw.max() > self.scenario.plant.export_limit_kw
            return float(odds.sell_eur_kwh.min(initial=0.0 if curtails else np.inf))
        return float(np.average(odds.buy_eur_kwh, weights=odds.net_kw.mean(axis=1).clip(min=1e-9)))

    def plan(self, first: int, outlook: Outlook) -> None:
        """Write the levels from this step on."""
        cells, now = self.cells, self.blocks.at(first)
        edges = self.blocks.edges[now : now + round(_HOURS / cells.hours) + 1]
        if not cells.step_kwh:
            if self.rate_eur_kw:  # the peak is still at stake
                buy_eur_kwh, sell_eur_kwh = self.blocks.prices(now, len(edges) - 1)
                self.stake.limit(edges, buy_eur_kwh, sell_eur_kwh, 0.0)
            return
        odds = self._odds(now, edges, outlook, self._defend(now, edges))
        values_eur, levels = np.zeros((len(edges), _POINTS)), np.empty((len(edges) - 1, len(_LEVELS)))
        if edges[-1] < self.scenario.steps:
            left_eur_kwh = 0.5 * (odds.buy_eur_kwh.min() + odds.sell_eur_kwh.mean()) * cells.out - cells.wear_eur_kwh
            values_eur[-1] = -max(left_eur_kwh, 0.0) * cells.step_kwh * np.arange(_POINTS)
        _backward(cells, odds, values_eur, levels)
        levels[:, 1:][levels[:, 1:] > cells.step_kwh * (_POINTS - 1.5)] = UNLIMITED
        for name, level in zip(_LEVELS, np.repeat(levels, np.diff(edges), axis=0).T, strict=True):
            self.course.policy[name][first : edges[-1]] = level
        self.stake.limit(edges, odds.buy_eur_kwh, odds.sell_eur_kwh, self._least_use_eur_kwh(now, odds))

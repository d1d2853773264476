"""The monthly peak charge in the programme. Only import above the month's peak so far costs more."""

import numpy as np

from flexhouse.control.mpc.programme import Programme
from flexhouse.inputs.months import billing_months
from flexhouse.inputs.signal import Floats, Ints
from flexhouse.scenario import Scenario


class PeakCharge:
    def __init__(self, programme: Programme, scenario: Scenario, bought: Ints, steps_per_interval: int) -> None:
        tariff = scenario.case.tariff
        self.programme, self.months = programme, billing_months(scenario.axis, tariff.peak_minutes)
        rise, next_peak = (programme.columns(cost=tariff.peak_eur_kw * (1 + tariff.buy.vat), count=1) for _ in range(2))
        self.rows = programme.rows([(1.0, bought), (-1.0, rise), (0.0, next_peak)], upper=0.0)
        self.lead = steps_per_interval * np.arange(programme.intervals)
        self.month, self.measured, self.peak_kw = 0, 0, 0.0

    def update(self, grid_kw: Floats, now: int) -> None:
        """`grid_kw` is what the plant has recorded before step `now`."""
        programme, months = self.programme, self.months
        while (end := months.peak_edges[self.measured + 1]) <= now:
            self.peak_kw = max(self.peak_kw, float(grid_kw[months.peak_edges[self.measured] : end].mean()))
            self.measured += 1
            if end == months.edges[self.month + 1]:
                self.month, self.peak_kw = self.month + 1, 0.0
        month_end = months.edges[self.month + 1]
        this_month = (now + self.lead < month_end) | (month_end == months.edges[-1])
        programme.coefficients[self.rows.terms[1]] = -1.0 * this_month
        programme.coefficients[self.rows.terms[2]] = -1.0 * ~this_month
        programme.row_upper[self.rows.at] = self.peak_kw * this_month

"""`smart` risks only what it has won, so even a short run costs at most 0.5% more than `reference`."""

from datetime import date, timedelta

import numpy as np
import pytest
from made import FLAT, days, run

from flexhouse.bill import objective_eur
from flexhouse.case import build_case, flatten
from flexhouse.control import reference, smart
from flexhouse.plant.scenario import prepare

PEAK = {"tariff.peak_eur_kw": 5}
OPTIONS = (
    FLAT,
    PEAK,
    {"battery.grid_charging": False},
    {"battery.grid_discharging": False},
    {"battery.wear_eur_kwh": 0.03},
    {"tariff.netting_minutes": 60, "time.step_minutes": 30},
)


def excess(keys):
    """Over the reference's bill, as a share of it."""
    scenario = prepare(build_case(flatten({"house": "pv_battery", "control.kind": "smart"} | keys)))
    usual, own = (objective_eur(scenario, each.run(scenario)) for each in (reference, smart))
    return (own - usual) / abs(usual)


@pytest.mark.parametrize("seed", range(40))
def test_a_short_run_is_no_dearer_than_the_reference(seed):
    rng = np.random.default_rng(seed)
    first = date(2013, 1, 1) + timedelta(int(rng.integers(340)))
    keys = days(str(first), str(first + timedelta(int(rng.integers(7, 22)))))
    keys |= {"pv.kwp": int(rng.integers(3, 10)), "battery.capacity_kwh": int(rng.integers(5, 16))}
    for option in OPTIONS:
        keys |= option if rng.random() < 0.35 else {}
    assert excess(keys) <= 0.005


def test_a_reserve_for_a_peak_that_never_comes_is_paid_from_the_stake():
    keys = days("2013-07-25", "2013-08-29") | {"battery.capacity_kwh": 5, "battery.wear_eur_kwh": 0.03}
    assert excess(keys | PEAK | {"tariff.netting_minutes": 60, "time.step_minutes": 15}) <= 0.005


def test_it_does_not_fill_up_on_the_eve_of_the_first_fine_day(inputs):
    """A week is dull, with one price. Then a cheap night comes before a day whose sun fills the battery."""
    hour = np.arange(9 * 24)
    day, sunny = hour // 24, np.isin(hour % 24, range(8, 16))
    spot = np.where((day == 8) & (hour % 24 < 2), 20.0, 50.0)
    keys = inputs(len(hour), spot_eur_mwh=spot, load_kw=1.0, pv_kw_per_kwp=sunny * np.where(day == 8, 0.8, 0.01))
    usual, own = (run(keys, {"house": "pv_battery", "control.kind": kind}) for kind in ("reference", "smart"))
    assert 0 < own.battery_kwh[8 * 24 + 1] < 3
    assert own.cost_eur <= 1.005 * usual.cost_eur


def test_being_paid_to_import_does_not_raise_the_peak(inputs):
    """Giving up the PV in the one paid hour would earn less than its peak costs."""
    hour = np.arange(12 * 24)
    sun, spot = 0.4 * np.isin(hour % 24, range(10, 14)), np.where(hour == 11 * 24 + 12, -100.0, 50.0)
    keys = inputs(len(hour), spot_eur_mwh=spot, load_kw=1.0, pv_kw_per_kwp=sun) | PEAK | {"battery.capacity_kwh": 20}
    assert run(keys, {"house": "pv_battery", "control.kind": "smart"}).grid_kw.max() <= 1.001

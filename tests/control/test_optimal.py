"""The optimum: against closed forms and an independent programme, and against every other controller."""

import random

import numpy as np
import pytest
from made import CHOICES, FLAT, SPOT, days, helsinki_2013, run, sizes
from pytest import approx
from scipy.optimize import linprog

from flexhouse import InputError
from flexhouse.bill import objective_eur
from flexhouse.bill.programme import Programme
from flexhouse.case import build_case, flatten, houses
from flexhouse.case.controls import CONTROLLERS
from flexhouse.control import controller
from flexhouse.control.comfort import comfort_of, keeps_comfort
from flexhouse.control.mpc.objective import Planner
from flexhouse.control.optimal import by_mpc
from flexhouse.control.optimal.rival import Rival
from flexhouse.plant.record import Record
from flexhouse.plant.scenario import prepare

OPTIMAL = {"control.kind": "optimal"}
WINTER = {"house": "air_source", "data.demo_year": 2023} | days("2023-01-09", "2023-01-18")
KINDS = [kind for kind, controller in CONTROLLERS.items() if not controller.NEEDS]


@pytest.mark.parametrize(
    ("peak", "wear", "eur"), [(0, 0, 245.60), (5, 0, 376.20), (0, 0.03, 294.77), (5, 0.03, 427.76)]
)
def test_it_meets_an_independent_programme_for_a_real_year(real_data, peak, wear, eur):
    keys = {"house": "pv_battery", "pv.kwp": 9, "tariff.peak_eur_kw": peak, "battery.wear_eur_kwh": wear}
    result = run(keys, helsinki_2013(real_data), OPTIMAL)
    assert eur - 0.005 <= result.cost_eur + result.wear_eur <= 1.003 * eur


def test_a_battery_is_run_as_an_independent_programme_runs_it(inputs):
    n, rng = 72, np.random.default_rng(1)
    price, load = rng.uniform(0.02, 0.4, n), rng.uniform(0.2, 3, n)
    battery = {"capacity_kwh": 5, "usable_fraction": 1, "c_rate": 1, "charge_efficiency": 0.9}
    keys = {"house": "pv_battery", "pv.kwp": 0, "grid.export_limit_kw": 0}
    keys |= {"battery": battery | {"discharge_efficiency": 1, "wear_eur_kwh": 0.02}, "tariff.peak_eur_kw": 6}
    result = run(keys, SPOT, inputs(n, spot_eur_mwh=1000 * price, load_kw=load), OPTIMAL)

    summed, each, none = np.tril(np.ones((n, n))), np.eye(n), np.zeros((n, 1))
    stored, drawn = np.hstack([0.9 * summed, -summed, none]), np.hstack([each, -each, none])
    rows = np.vstack([stored, -stored, -drawn, np.hstack([each, -each, none - 1])])
    limits = np.concatenate([np.full(n, 5), np.zeros(n), load, -load])
    bounds = [(0, 5 / 0.9)] * n + [(0, 5)] * n + [(0, None)]
    best = linprog([*price, *(0.02 - price), 6 * 3 / 31], rows, limits, bounds=bounds)
    assert result.objective_eur == approx(best.fun + price @ load, rel=1e-6)


def test_the_rooms_are_no_colder_than_the_references_unless_that_is_allowed():
    usual, kept = run(WINTER), run(WINTER, OPTIMAL)
    colder = run(WINTER, OPTIMAL, {"control.optimal.room_below_k": 0.5})
    assert (kept.room_c > np.minimum(usual.room_c, 21.5) - 0.02).all()
    assert kept.room_c.max() < 23.05
    assert kept.unmet_hot_water_kwh <= usual.unmet_hot_water_kwh + 0.01
    assert (colder.room_c - usual.room_c).min() == approx(-0.5, abs=0.02)
    assert colder.cost_eur < kept.cost_eur < usual.cost_eur


def test_it_does_not_follow_the_settings_of_other_controllers():
    keys = {"house": "salpakari", "pv.kwp": 9} | FLAT | days("2013-04-01", "2013-04-05") | OPTIMAL
    assert run(keys).cost_eur == run(keys, {"control.dp.temperature_step_k": 20}).cost_eur


def test_a_failing_solver_leaves_the_house_served_and_is_reported(monkeypatch):
    monkeypatch.setattr(Programme, "solve", lambda *args, **options: None)
    result = run(WINTER, OPTIMAL)
    assert result.meets_demand
    assert "no true optimum" in result.attrs["warnings"]


@pytest.mark.parametrize("seed", range(24))
def test_only_dp_refuses_a_house_and_nothing_beats_the_optimum(seed):
    draw = random.Random(seed)
    month = draw.choice([1, 3, 4, 7, 10])
    keys = {"house": draw.choice(houses()), "time.step_minutes": draw.choice([15, 60, 60]), "data.demo_year": 2023}
    keys |= days(f"2023-{month:02}-08", f"2023-{month:02}-11") | {"control.mpc.forecast": "ideal"}
    keys |= {key: draw.choice(values) for key, values in CHOICES.items() if draw.random() < 0.3}
    keys["heat_pump.part_load_gain"] = 0
    runs = {}
    for kind in KINDS:
        try:
            scenario = prepare(build_case(flatten(keys | {"control.kind": kind, "control.dp.horizon": "year"})))
        except InputError:
            assert kind == "dp"
            continue
        runs[kind] = controller(kind)(scenario)
    usual, least_eur = runs["reference"], objective_eur(scenario, runs["optimal"])
    comfort = comfort_of(scenario, usual, 2.0, 0.0)
    assert keeps_comfort(scenario, comfort, usual, runs["optimal"])
    for kind, other in runs.items():
        if keeps_comfort(scenario, comfort, usual, other):
            assert objective_eur(scenario, other) >= least_eur - 0.005 * abs(least_eur) - 0.01, kind


def test_the_thermostat_of_a_small_tank_shortens_the_runs_of_an_on_off_compressor():
    keys = {"heat_pump": {"min_load": 1, "min_run_minutes": 60}} | days("2013-04-01", "2013-04-14")
    best, smart = run(keys, OPTIMAL), run(keys, {"control.kind": "smart"})
    assert best.cost_eur <= run(keys, {"control.kind": "mpc", "control.mpc.forecast": "ideal"}).cost_eur
    assert best.unmet_space_heat_kw.sum() == 0 and smart.control_saving_eur > 0
    assert ((best.compressor_kw > 0) & (best.compressor_kw < 1)).any()


def test_a_peak_costs_no_more_in_steps_shorter_than_its_interval():
    keys = {"house": "pv_battery", "battery.grid_charging": False, "tariff.peak_eur_kw": 10} | OPTIMAL
    hourly, finer = (run(keys, days("2013-10-08", "2013-10-21"), {"time.step_minutes": step}) for step in (60, 15))
    assert finer.cost_eur <= 1.002 * hourly.cost_eur


@pytest.mark.parametrize("planner", [OPTIMAL, {"control.kind": "mpc", "control.mpc.forecast": "ideal"}])
def test_pv_does_not_make_way_for_a_new_peak_at_a_negative_price(inputs, planner):
    keys = inputs(3, spot_eur_mwh=[50.0, -300.0, 50.0], load_kw=[1.0, 4.0, 1.0], pv_kw_per_kwp=[0.0, 1.0, 0.0])
    keys |= {"house": "pv_battery", "pv.kwp": 4, "battery.capacity_kwh": 0, "tariff.peak_eur_kw": 1000} | SPOT
    assert run(keys, planner).grid_kw.values == approx([1, 1, 1], abs=1e-3)


@pytest.mark.parametrize("minutes", [15, 60])
def test_the_optimum_keeps_the_rooms_warm_while_hot_water_takes_whole_steps(minutes):
    keys = {"house": "psimopoulos", "time.step_minutes": minutes, "heat_pump.min_run_minutes": 60}
    result = run(keys, days("2013-03-01", "2013-03-14"), OPTIMAL)
    assert result.control_saving_eur > 0 and "no true optimum" not in result.attrs["warnings"]


def test_a_run_is_given_up_for_a_lasting_loss_but_not_for_a_purchase_made_early():
    scenario = prepare(build_case({"house": "pv_battery", "pv.kwp": 0} | FLAT | days("2013-01-01", "2013-01-28")))
    best = controller("reference")(scenario)

    def verdicts(more_kw):
        rival, rows = Rival(scenario, best, 1.0), best.rows.copy()
        rows[:, Record._fields.index("grid_kw")] += more_kw
        return [rival.has_won(rows, first, first + 168) for first in range(0, 672, 168)]

    hour = np.arange(672)
    assert verdicts(hour < 100) == [False, False, True, True]
    assert not any(verdicts(0.1 * np.select([hour < 168, hour < 336], [1, -1])))


def test_mpc_competes_where_the_programme_errs():
    """The programme takes a layered tank at its mean, and so keeps it warmer than the taps need."""
    keys = {"house": "salpakari", "tank.layers": 6} | days("2013-07-08", "2013-07-21")
    best, replanned = run(keys, OPTIMAL), run(keys, {"control.kind": "mpc", "control.mpc.forecast": "ideal"})
    assert best.cost_eur == approx(replanned.cost_eur.item(), abs=1e-9)
    assert best.cost_eur < 0.995 * run(keys, {"control.kind": "dp", "control.dp.horizon": "year"}).cost_eur
    assert replanned.mpc_solves > 0 and np.isnan(best.mpc_solves)


@pytest.mark.parametrize(("house", "most_days"), [("air_source", 2), ("salpakari", 32)])
def test_mpc_is_given_up_once_it_is_colder_or_no_cheaper(monkeypatch, house, most_days):
    plans, plan = [], Planner.plan
    monkeypatch.setattr(Planner, "plan", lambda *args: plans.append(1) or plan(*args))
    run({"house": house, "tariff.peak_eur_kw": 5}, days("2013-01-01", "2013-02-10"), OPTIMAL)
    assert 24 <= len(plans) <= 24 * most_days


def test_a_peak_that_the_plant_overshot_is_held_by_the_next_plan(monkeypatch):
    """The first plan leaves the battery no reserve for its error in the COP, and February's peak is then 3.8 kW."""
    monkeypatch.setattr(by_mpc, "run", lambda *args: None)
    result = run(sizes(9, 1, 7), {"tariff.peak_eur_kw": 5}, days("2013-01-01", "2013-02-28"), OPTIMAL)
    assert result.grid_kw.sel(time="2013-02").max() < 3.4


def test_a_battery_that_trades_in_short_steps_gets_levels_enough():
    keys = {"house": "gelleschus", "time.step_minutes": 15, "tank.volume_m3": 0, "battery.capacity_kwh": 12}
    keys |= {"tariff.buy": {"spot_factor": 1, "fixed_eur_kwh": 0.02}, "grid.export_limit_kw": 2}
    keys |= days("2013-03-08", "2013-03-21") | {"heat_pump.part_load_gain": 0, "ev.capacity_kwh": 60}
    assert run(keys, OPTIMAL).cost_eur < run(keys, {"control.kind": "dp", "control.dp.horizon": "year"}).cost_eur - 0.5


def test_appliances_placed_on_coarser_grids_cost_next_to_nothing_more():
    keys = {"pv.kwp": 9, "tank.volume_m3": 1, "battery.capacity_kwh": 8.75, "appliances.shift": True}
    keys |= days("2013-02-01", "2013-02-10")
    exact = run(keys, {"control.kind": "dp", "control.dp.horizon": "year"})
    found = run(keys, OPTIMAL)
    assert found.cost_eur <= 1.001 * exact.cost_eur < run(keys, OPTIMAL, {"appliances.shift": False}).cost_eur

"""A search finds the best of a fine grid in few runs, and its trials make an ordinary study."""

import json
import warnings

import numpy as np
import pytest
import xarray as xr
from shell import Project

import flexhouse
from flexhouse.commands.rerun import rerun_case
from flexhouse.figures import answered
from flexhouse.figures.study import Study
from flexhouse.studies import plan
from flexhouse.studies.config import Config, Search
from flexhouse.studies.search import job
from flexhouse.studies.search.optimiser import explore
from flexhouse.studies.search.space import axes_of, point_at
from flexhouse.workflow import products

SIZES = {
    "pv.kwp": {"low": 0, "high": 12},
    "battery.capacity_kwh": {"low": 0, "high": 12},
    "tank.volume_m3": {"low": 0.1, "high": 1},
}
WEEKS = {"control.kind": "self_consumption", "time.start": "2013-04-01", "time.end": "2013-04-07"}
PRICES = {
    "investment": {"pv_eur_kwp": 1100, "battery_eur_kwh": 250, "tank_eur_m3": 500},
    "tariff.buy.fixed_eur_kwh": 0.2,
}


def searched(keys, **more):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The search ended on the bound")
        return flexhouse.sweep({"set": WEEKS | PRICES, "search": {"keys": keys}} | more)


def test_it_matches_a_fine_grid_in_a_tenth_of_the_runs():
    random = np.random.default_rng(7)
    prices = {name: round(eur * random.uniform(0.7, 1.3)) for name, eur in PRICES["investment"].items()}
    fixed = WEEKS | PRICES | {"investment": prices}
    values = {key: np.linspace(ends["low"], ends["high"], 13).round(4).tolist() for key, ends in SIZES.items()}
    grid = flexhouse.sweep({"set": fixed, "sweep": values, "optimum": False})
    found = searched(SIZES, set=fixed)
    assert found["best_cost_eur"] <= 1.002 * grid["annual_cost_eur"].where(grid["meets_demand"] == 1).min()
    assert found.sizes["trial"] <= grid["cost_eur"].size / 10
    assert found["optimum_cost_eur"].isnull().all()
    near = found["pv_kwp"][found["annual_cost_eur"] <= 1.01 * found["best_cost_eur"]]
    assert near.min() == found["near_low_pv_kwp"] < found["best_pv_kwp"] <= found["near_high_pv_kwp"] == near.max()


@pytest.mark.parametrize(("fixed_eur", "owned", "best"), [(30, 0, 6), (40, 0, 0), (10, 2, 6), (20, 2, 2)])
def test_buying_nothing_is_a_candidate_of_its_own(fixed_eur, owned, best):
    axes = axes_of(Search(keys={"pv.kwp": {"low": 0, "high": 20}, "tank.layers": {"low": 1, "high": 9}}))
    costs = {}

    def cost_of(place):
        pv, layers = point = tuple(point_at(axes, place))
        costs[point] = 1000 + (pv - 6) ** 2 + fixed_eur * (pv > owned) + layers if layers >= 3 else np.inf
        return costs[point]

    explore(axes, {0: 10 * owned}, cost_of, 0.01)
    assert min(costs, key=costs.get) == (best, 3)
    assert all(type(layers) is int for _, layers in costs)


def test_each_combination_is_searched_for_its_expected_cost():
    keys = {"battery.capacity_kwh": {"low": 0, "high": 12, "step": 1.5}}
    study = {
        "set": WEEKS | PRICES,
        "sweep": {"pv.kwp": [0, 3, 9]},
        "exclude": [{"pv.kwp": 3}],
        "scenarios": {"tariff.buy.vat": {"values": [0, 0.9], "weights": [3, 1]}},
    }
    found = searched(keys, **study, timeseries=[{"pv.kwp": 0, "tariff.buy.vat": 0}])
    study["sweep"]["battery.capacity_kwh"] = {"start": 0, "stop": 12, "step": 1.5}
    expected = flexhouse.sweep(study | {"optimum": False})["expected_cost_eur"]
    np.testing.assert_allclose(found["best_cost_eur"], expected.min("battery_capacity_kwh"))
    np.testing.assert_allclose(found["best_battery_capacity_kwh"], expected.idxmin("battery_capacity_kwh"))
    assert found.sizes["case"] == found["cost_eur"].sel(pv_kwp=0, tariff_buy_vat=0).count()
    drawn = answered(Study(found.drop_dims(["case", "time"]), xr.Dataset({}, {"case": []})))
    assert [plot.name for plot in drawn.plots[:2]] == ["search", "search_by_combination"]
    assert f"€{found['best_cost_eur'].min().item():,.0f} a year" in drawn.answer
    assert "is the cheapest in" in drawn.answer


def test_a_users_own_parameter_is_searched(tmp_path):
    (tmp_path / "own.py").write_text("def act(now, params):\n    return {'battery_kw': abs(params['n'] - 3) * 0.01}\n")
    fixed = {"control.kind": "custom", "control.custom.function": f"{tmp_path}/own.py:act", "time.end": "2013-01-02"}
    fixed |= {"house": "pv_battery", "battery.capacity_kwh": 10}
    found = searched({"control.custom.params.n": {"low": 0, "high": 9, "step": 1}}, set=fixed)
    assert found["control_custom_params_n"].dtype.kind == "i"
    assert found["best_cost_eur"] == found["cost_eur"].min() < found["cost_eur"].max()


def test_bounds_may_be_in_the_users_currency():
    fixed = WEEKS | {"currency": {"code": "GBP", "per_eur": 0.8}}
    keys = {"tariff.buy.fixed_eur_kwh": {"low": "£0.08", "high": "£0.16", "step": "£0.04"}}
    with pytest.warns(UserWarning, match="on the bound tariff.buy.fixed_eur_kwh = £0.08"):
        found = flexhouse.sweep({"set": fixed, "search": {"keys": keys}})
    assert sorted(found["tariff_buy_fixed_eur_kwh"].to_numpy()) == pytest.approx([0.1, 0.15, 0.2])


def test_a_killed_search_and_a_larger_limit_repeat_no_simulation(tmp_path, monkeypatch):
    ran, run_task = [], job.run_task

    def run(limit, killed_at=None):
        def counted(task):
            if len(ran) == killed_at:
                raise KeyboardInterrupt
            ran.append(task.id)
            return run_task(task)

        monkeypatch.setattr(job, "run_task", counted)
        study = {"set": WEEKS | PRICES, "search": {"keys": SIZES, "max_trials": limit}}
        planned = plan.make_plan(Config(results_dir=str(tmp_path), studies={"size": study}), 1, False)
        for batch in planned.batches:
            job.run_search(planned.orders[f"{batch}.json"], tmp_path / ".store" / f"{batch}.zip")
        return len(planned.batches)

    with pytest.raises(KeyboardInterrupt):
        run(20, killed_at=12)
    assert [run(20), run(20), run(30)] == [1, 0, 1]
    assert len(set(ran)) == len(ran) == 30
    assert not list((tmp_path / ".store/trials").iterdir())


def test_the_workflow_finds_the_same_and_then_rests(tmp_path):
    keys = {key: SIZES[key] for key in ("pv.kwp", "battery.capacity_kwh")}
    study = {"set": WEEKS | PRICES, "sweep": {"pv.tilt_deg": [20, 60]}, "search": {"keys": keys}}
    project = Project(tmp_path, size=study)
    assert "searched 2 of 2" in project.run(*project.summaries)
    again = plan.make_plan(Config(results_dir=str(tmp_path / "results"), studies={"size": study}), 1, False)
    assert not again.batches
    assert products.datasets(tmp_path / "results/size", again.studies["size"].identity).is_current()
    stored, alone = xr.load_dataset(tmp_path / "results/size/summary.nc"), searched(keys, **study)
    assert json.loads(stored.attrs["study"])["search"] == json.loads(alone.attrs["study"])["search"]
    xr.testing.assert_allclose(stored["above_best_eur"], alone["above_best_eur"])
    number = int(np.nanargmin(stored["annual_cost_eur"].to_numpy()))
    rerun_case(tmp_path / "results/size", number, None, tmp_path / "again")
    assert xr.load_dataset(tmp_path / "again/run.nc")["annual_cost_eur"] == pytest.approx(stored["best_cost_eur"].min())


def test_other_code_of_the_optimiser_searches_again(tmp_path, monkeypatch):
    study = {"set": WEEKS | PRICES, "search": {"keys": {"pv.kwp": SIZES["pv.kwp"]}}}
    config = Config(results_dir=str(tmp_path), studies={"size": study})

    def batches(edited):
        monkeypatch.setattr(plan, "source_hash", lambda *files: str(edited in files))
        return plan.make_plan(config, 1, False).batches.keys()

    assert batches(None) == batches("figures/page.py") != batches("studies/search/optimiser.py")


def test_it_says_when_it_was_cut_short_or_found_nothing():
    with pytest.warns(UserWarning, match="stopped at 2 trials.*max_trials"):
        flexhouse.sweep({"set": WEEKS, "search": {"keys": {"pv.kwp": SIZES["pv.kwp"]}, "max_trials": 2}})
    cold = WEEKS | {"heat_pump.compressor_kw": 0.01, "heat_pump.heater_kw": 0}
    with pytest.warns(UserWarning, match="no trial that meets its demand"):
        found = flexhouse.sweep({"set": cold, "search": {"keys": {"pv.kwp": SIZES["pv.kwp"]}}})
    assert found["best_pv_kwp"].isnull()


@pytest.mark.parametrize(
    ("keys", "more", "message"),
    [
        ({"pv.kpw": {"low": 0, "high": 1}}, {}, "search.keys: .*pv.kwp"),
        ({"pv.kwp": [0, 5]}, {}, "low: 0, high: 10"),
        ({"pv.kwp": {"low": 5, "high": 5}}, {}, "below high"),
        ({"pv.kwp": {"low": "1 kWp", "high": 5}}, {}, "low.*(plain number|same currency)"),
        ({"pv.kwp": {"low": 0, "high": 5, "step": 0}}, {}, "larger step"),
        ({"pv.kwp": {"low": -1, "high": 5}}, {}, "pv.kwp = -1"),
        ({"control.kind": {"low": 0, "high": 1}}, {}, "List its values in `sweep`"),
        ({"tank.layers": {"low": 1, "high": 2.5}}, {}, "whole numbers"),
        (SIZES, {"sweep": {"pv.kwp": [1, 2]}}, "pv.kwp is .* and searched"),
        (SIZES, {"exclude": [{"pv.kwp": 0}]}, "Narrow the bounds"),
    ],
)
def test_bad_searches_are_refused(keys, more, message):
    with pytest.raises(flexhouse.InputError, match=message):
        searched(keys, **more)

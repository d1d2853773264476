"""Many households: how they differ, and their sum against one made by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import flexhouse
from flexhouse import InputError
from flexhouse.case import build_case
from flexhouse.figures import answered
from flexhouse.figures.kinds import neighbourhood
from flexhouse.figures.study import Study
from flexhouse.plant.scenario import prepare
from flexhouse.studies.config import merge_configs
from flexhouse.studies.gather import gather_study
from flexhouse.studies.plan import make_plan
from flexhouse.workflow.__main__ import simulate

DAYS = {"time.start": "2013-04-08", "time.end": "2013-04-14"}
HOUSE = DAYS | {"pv.kwp": 8, "battery.capacity_kwh": 5}
KINDS = ["reference", "price_rules"]
STREET = {"set": HOUSE, "sweep": {"control.kind": KINDS}, "households": 3, "optimum": False}
BARE = {"house": "pv_battery", "set": {"pv.kwp": 0, "battery.capacity_kwh": 0}, "optimum": False}


@pytest.fixture(scope="module")
def street():
    return flexhouse.sweep(STREET)


@pytest.fixture
def meters(tmp_path, monkeypatch):
    """Writes a file of watts for each household, and gives the study that reads them."""
    monkeypatch.chdir(tmp_path)
    Path("meters").mkdir()

    def write(name, column, values, start="2023-01-02"):
        stamps = pd.date_range(start, periods=len(values), freq="h", tz="UTC")
        pd.DataFrame({"time": stamps, column: values}).to_csv(name, index=False)

    def study(**watts):
        write("spot.csv", "spot_eur_mwh", np.arange(96.0), "2023-01-01")
        for name, values in watts.items():
            write(f"meters/{name}.csv", "use", *(values if isinstance(values, tuple) else (values,)))
        households = {"files": "meters/*.csv", "column": "use", "unit": "W"}
        return BARE | {"set": BARE["set"] | {"data.spot": "spot.csv"}, "households": households}

    return study


def test_the_sum_is_that_of_single_runs(street):
    for kind in KINDS:
        runs = [flexhouse.simulate(HOUSE | {"control.kind": kind, "habits.seed": seed}) for seed in (1, 2, 3)]
        kw, found = np.array([run["grid_kw"] for run in runs]), street.sel(control_kind=kind)
        total = kw.sum(axis=0)
        assert (found["time"] == runs[0]["time"]).all()
        assert found["total_grid_kw"].values == pytest.approx(total, abs=1e-5)
        assert found["total_duration_kw"].values == pytest.approx(np.sort(total)[::-1], abs=1e-5)
        assert found["total_peak_import_kw"].item() == pytest.approx(total.max())
        assert found["total_peak_export_kw"].item() == pytest.approx(-total.min())
        assert found["coincidence_factor"].item() == pytest.approx(total.max() / kw.max(axis=1).sum())
        assert found["export_coincidence_factor"].item() == pytest.approx(total.min() / kw.min(axis=1).sum())
    assert street.attrs["scenario_dims"] == "household"


def test_meter_files_are_summed_as_by_hand(meters):
    found = flexhouse.sweep(meters(h10=[1000, 3000, 500] * 8, h2=[2000, 500, 500] * 8))
    assert found["household"].values.tolist() == ["h2.csv", "h10.csv"]
    assert found["total_grid_kw"].values.tolist() == [3, 3.5, 1] * 8
    assert found["total_duration_kw"].sel(duration_h=[8, 9, 16, 17]).values.tolist() == [3.5, 3, 3, 1]
    assert found["coincidence_factor"] == 3.5 / 5
    assert found["total_peak_export_kw"] == 0 and found["export_coincidence_factor"].isnull()


def test_meters_of_different_periods_are_summed_where_all_have_values(meters):
    study = meters(a=[9000] * 24 + [1000, 2000] * 12, b=([1500, 1000] * 12, "2023-01-03"))
    with pytest.warns(UserWarning, match="only the period that all share"):
        found = flexhouse.sweep(study)
    assert found["total_grid_kw"].count() == 24 and found["total_grid_kw"][:24].isnull().all()
    assert found["coincidence_factor"] == 3 / 3.5
    study = meters(a=[1000] * 9000, b=([1500] * 9000, "2020-01-06"))
    with pytest.raises(InputError, match=r"households\.any_year: true"):
        flexhouse.sweep(study)
    study["households"]["any_year"] = True
    assert flexhouse.sweep(study)["total_grid_kw"].count() == 96


def test_neighbours_share_weather_and_prices_and_no_timetable():
    keys = DAYS | {"house": "delgado", "time.step_minutes": 15, "ev.capacity_kwh": 50, "load.annual_kwh": 3000}
    keys |= {"data.demo_year": 2013, "hot_water_tank.legionella_c": 60, "hot_water_tank.max_c": 70}
    one, other = (prepare(build_case(keys | {"habits.seed": seed})) for seed in (1, 2))
    assert one.given is other.given and (one.buy_eur_kwh == other.buy_eur_kwh).all()
    for name in ("load_kw", "hot_water_kw", "hygiene_c"):
        assert (getattr(one.series, name) != getattr(other.series, name)).any(), name
    assert (one.stores["ev"].charge_kw != other.stores["ev"].charge_kw).any()
    assert one.stores["ev"].used_kwh.sum() == pytest.approx(other.stores["ev"].used_kwh.sum())
    assert set(one.runs[0].usual) != set(other.runs[0].usual)
    keys |= {"building.load_gain_fraction": 0, "ev.trips": "random"}  # people are then the only gain that differs
    one, other = (prepare(build_case(keys | {"habits.seed": seed})) for seed in (1, 2))
    assert (one.rooms.air_kw != other.rooms.air_kw).any()
    assert (one.stores["ev"].used_kwh != other.stores["ev"].used_kwh).any()
    one, other = (prepare(build_case(keys | {"habits.seed": seed, "habits.spread_minutes": 0})) for seed in (1, 2))
    assert (one.rooms.air_kw == other.rooms.air_kw).all() and set(one.runs[0].usual) == set(other.runs[0].usual)


def test_a_shared_load_file_is_warned_of(inputs):
    with pytest.warns(UserWarning, match="same load"):
        found = flexhouse.sweep(BARE | {"set": BARE["set"] | inputs(48, load_kw=1.0), "households": 2})
    assert found["coincidence_factor"] == 1


def test_a_failed_household_voids_its_sum_until_it_is_excluded(monkeypatch, street):
    from flexhouse.studies import worker

    def failing(ready, run=worker.run_ready):
        if ready.case.habits.seed == 2 and ready.case.control.kind == "price_rules":
            raise InputError("broken")
        return run(ready)

    monkeypatch.setattr(worker, "run_ready", failing)
    with pytest.warns(UserWarning, match="broken|Sums that would lack"):
        found = flexhouse.sweep(STREET)
    assert "household=2" in found.attrs["warnings"]
    for name in ("total_grid_kw", "total_duration_kw", "total_peak_import_kw", "coincidence_factor"):
        assert found[name][1].isnull().all() and found[name][0].equals(street[name][0])
    found = flexhouse.sweep(STREET | {"exclude": [{"household": 2}], "timeseries": "all"})
    assert found["household_count"].values.tolist() == [2, 2]
    assert found["total_grid_kw"][1].values == pytest.approx(found["grid_kw"][2:].sum("case").values, abs=1e-5)


def run_jobs(folder, study, batch_seconds=100):
    """What the workflow does, without Snakemake. Gives the number of simulations, and the summary."""
    keys = {"results_dir": str(folder), "batch_seconds": batch_seconds}
    plan = make_plan(merge_configs({"c": keys | {"studies": {"s": study}}}), 1, False)
    store = plan.save().parent
    for batch in plan.batches:
        simulate(str(store / f"{batch}.zip"))
    assert gather_study(store / f"study-{plan.studies['s'].digest}.json", folder / "s")
    return sum(batch.cases for batch in plan.batches.values()), xr.load_dataset(folder / "s" / "summary.nc")


def test_more_households_keep_the_first_whatever_the_batches(tmp_path, street):
    assert run_jobs(tmp_path, STREET | {"households": 2}, 1e-6)[0] == 4
    simulated, found = run_jobs(tmp_path, STREET)
    assert simulated == 2
    for name in ("cost_eur", "total_grid_kw", "total_duration_kw", "coincidence_factor"):
        assert found[name].equals(street[name])
    with xr.open_dataset(tmp_path / "s" / "timeseries.nc") as series:
        assert "load_kw" in series
    assert pd.read_csv(tmp_path / "s" / "summary.csv")["total_peak_import_kw"].nunique() == 2


@pytest.mark.filterwarnings("ignore:The search stopped")
def test_each_trial_of_a_search_and_each_scenario_has_its_sum(tmp_path):
    study = STREET | {"sweep": {}, "set": DAYS, "households": 2, "scenarios": {"time.step_minutes": [30, 60]}}
    study["search"] = {"keys": {"pv.kwp": {"low": 0, "high": 9}}, "max_trials": 2}
    found, (_, stored) = flexhouse.sweep(study), run_jobs(tmp_path, study)
    assert found["total_grid_kw"].dims == ("trial", "time_step_minutes", "time")
    assert found["total_grid_kw"].equals(stored["total_grid_kw"])
    net_kwh = (found["import_kwh"] - found["export_kwh"]).sum("household").values
    assert found["total_grid_kw"].sum("time").values / 2 == pytest.approx(net_kwh, rel=1e-5)


def test_the_answer_sets_the_peak_against_the_reference(street):
    study = Study(street, xr.Dataset(coords={"case": []}))
    before, after = street["total_peak_import_kw"].values
    answer = neighbourhood.answer(study)
    assert f"up to {after:.1f} kW" in answer and f"reference control ({before:.1f} kW" in answer
    assert f"{abs(after / before - 1) * 100:.0f} % {'above' if after > before else 'below'}" in answer
    assert answered(study).answer.startswith(f"{answer} The best choice is “")
    (plot,) = neighbourhood.draw(study)
    assert [bar.get_width() for bar in plot.figure.axes[2].patches] == [after, before]


@pytest.mark.parametrize(
    "households, words",
    [
        (0, "households.count"),
        (True, "households.count"),
        ({}, "either a count"),
        ({"count": 2, "files": "*.csv"}, "either a count"),
        ({"cuont": 2}, "count"),
        ({"count": 2, "unit": "W"}, "how to read"),
        ("nowhere/*.csv", "no file matches"),
        (10**9, "the limit"),
    ],
)
def test_a_fault_is_named(households, words):
    with pytest.raises(InputError, match=words):
        flexhouse.sweep({"households": households})

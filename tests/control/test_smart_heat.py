"""Houses that are hard to steer more cheaply than `reference` does."""

import numpy as np
import pytest
from made import FLAT, days, real_year

from flexhouse.bill import objective_eur
from flexhouse.case import build_case, flatten
from flexhouse.control import reference, smart
from flexhouse.control.comfort import comfort_of, keeps_comfort
from flexhouse.control.smart import house
from flexhouse.plant.scenario import prepare

ON_THE_CURVE = {"heat_pump.condensing": "variable"}
JANUARY, NOVEMBER = days("2013-01-08", "2013-01-21"), days("2013-11-08", "2013-11-21")
PEAK, FEED_IN = {"tariff.peak_eur_kw": 10}, {"tariff.sell": {"spot_factor": 0, "fixed_eur_kwh": 0.1}}
SLOW_COMPRESSOR = {"heat_pump.min_load": 0.3, "heat_pump.min_run_minutes": 60, "time.step_minutes": 60}


def runs(keys):
    scenario = prepare(build_case(flatten({"control.kind": "smart"} | keys)))
    return scenario, reference.run(scenario), smart.run(scenario)


@pytest.mark.parametrize(
    ("year", "keys"),
    [
        (2013, {"house": "salpakari"} | ON_THE_CURVE | NOVEMBER),
        (2013, {"house": "salpakari", "pv.kwp": 0} | ON_THE_CURVE | JANUARY),
        (2013, {"house": "air_source", "tank.volume_m3": 2, "hot_water_tank.volume_m3": 0} | ON_THE_CURVE | NOVEMBER),
        (2023, {"house": "psimopoulos", "tank.volume_m3": 2} | SLOW_COMPRESSOR | days("2023-01-08", "2023-01-21")),
        (2013, {"house": "psimopoulos", "tank.volume_m3": 2, "time.step_minutes": 60} | PEAK | JANUARY),
        (2023, {"house": "pv_battery", "grid.export_limit_kw": 0} | FEED_IN | days("2023-03-08", "2023-03-21")),
    ],
)
def test_it_is_no_dearer_and_no_colder(real_data, year, keys):
    scenario, usual, own = runs(keys | real_year(real_data, f"helsinki-{year}.csv"))
    assert objective_eur(scenario, own) <= 1.005 * objective_eur(scenario, usual)
    assert keeps_comfort(scenario, comfort_of(scenario, usual, 2.0, 0.0), usual, own)


@pytest.mark.parametrize("layers", [1, 6])
def test_the_heater_keeps_the_rooms_warm_when_a_buffer_tank_falls_behind_in_a_frost(layers):
    keys = {"house": "air_source", "tank": {"volume_m3": 0.5, "layers": layers}, "data.demo_year": 2023}
    scenario, usual, own = runs(keys | days("2023-01-14", "2023-01-19"))
    assert own["heater_kw"].sum() > 10
    assert keeps_comfort(scenario, comfort_of(scenario, usual, 2.0, 0.0), usual, own)


def test_a_buffer_tank_is_not_emptied_into_rooms_that_then_need_cooling():
    keys = {"house": "delgado", "building.cooling_setpoint_c": 24, "time.step_minutes": 60, "data.demo_year": 2013}
    scenario, usual, own = runs(keys | days("2013-04-08", "2013-04-21"))
    assert objective_eur(scenario, own) < objective_eur(scenario, usual)


def test_plans_that_keep_losing_are_tried_ever_more_seldom(monkeypatch):
    """These pay for heat that nobody needs, and so hold the tank at its hottest."""
    monkeypatch.setattr(house, "_THRIFT_EUR_KWH", -0.5)
    keys = {"house": "salpakari", "pv.kwp": 0} | FLAT | days("2013-01-01", "2013-01-31")
    _, usual, own = runs(keys)
    planned = np.flatnonzero((own["tank_c"] > usual["tank_c"] + 5).reshape(31, 24).any(axis=1))
    assert 3 <= len(planned) <= 12
    assert np.diff(planned).max() >= 10


def test_the_battery_holds_the_peak_through_a_legionella_cycle():
    keys = {"house": "air_source", "time.step_minutes": 60, "pv.kwp": 12, "hot_water_tank.legionella_c": 60}
    keys |= {"battery.capacity_kwh": 12, "tariff.peak_eur_kw": 10, "data.demo_year": 2013}
    _, usual, own = runs(keys | {"battery.wear_eur_kwh": 0.03} | days("2013-07-08", "2013-07-15"))
    assert own["grid_kw"].max() <= usual["grid_kw"].max() + 0.01

"""Small input files and short runs for the tests."""

import numpy as np
import pandas as pd

import flexhouse
from flexhouse.case import flatten

FLAT = {"tariff.buy": {"spot_factor": 0, "fixed_eur_kwh": 0.118}}
SPOT = {"tariff.buy": {"spot_factor": 1, "fixed_eur_kwh": 0}, "tariff.sell": {"spot_factor": 1, "fixed_eur_kwh": 0}}
QUIET = {
    "temp_air_c": 0.0,
    "ghi_w_m2": 0.0,
    "spot_eur_mwh": 50.0,
    "pv_kw_per_kwp": 0.0,
    "load_kw": 0.0,
    "hot_water_kw": 0.0,
    "space_heat_kw": 0.0,
}
# What a random house may have beyond its preset.
CHOICES = {
    "pv.kwp": [0, 4, 12],
    "tank.volume_m3": [0, 0.5, 2],
    "tank.layers": [6],
    "hot_water_tank.volume_m3": [0, 0.2],
    "hot_water_tank.layers": [1, 8],
    "hot_water_tank.legionella_c": [60],
    "battery.capacity_kwh": [0, 3, 12],
    "battery.wear_eur_kwh": [0.03],
    "battery.grid_charging": [False],
    "heat_pump.min_load": [0.3, 1],
    "heat_pump.heat_kw": ["auto"],
    "building.cooling_setpoint_c": [24],
    "ev.capacity_kwh": [60],
    "ev.discharge": ["house", "grid"],
    "appliances.shift": [True, False],
    "grid.export_limit_kw": [0, 2],
    "tariff.buy": [{"spot_factor": 0, "fixed_eur_kwh": 0.3}, {"spot_factor": 1, "fixed_eur_kwh": 0.02}],
    "tariff.sell": [{"spot_factor": 0, "fixed_eur_kwh": 0.1}],
    "tariff.peak_eur_kw": [10],
}


def write_inputs(path, steps=24, start="2021-01-04", minutes=60, **columns):
    """Write a file in the project's format, starting at UTC midnight, and return the keys that use it."""
    time = pd.date_range(start, periods=steps, freq=f"{minutes}min", tz="UTC")
    values = {name: np.broadcast_to(value, steps) for name, value in (QUIET | columns).items() if value is not None}
    pd.DataFrame({"time": time.strftime("%Y-%m-%dT%H:%M+00:00"), **values}).to_csv(path, index=False)
    return {"data.file": str(path), "site.timezone": "UTC", "time.step_minutes": minutes}


def run(*keys):
    """Simulate the case that several mappings describe; later ones win."""
    merged = {}
    for mapping in keys:
        merged |= flatten(mapping)
    return flexhouse.simulate(merged)


def days(first, last):
    return {"time.start": first, "time.end": last}


def real_year(real_data, name):
    return {"data.file": str(real_data / "years" / name)}


def helsinki_2013(real_data):
    return real_year(real_data, "helsinki-2013.csv") | {"site.timezone": "Etc/GMT-2"}


def sizes(pv_kwp, tank_m3, usable_kwh=0):
    return {"pv.kwp": pv_kwp, "tank.volume_m3": tank_m3, "battery.capacity_kwh": usable_kwh / 0.8}

"""Energy totals, matching, and the check that the balances close."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from flexhouse.case.model import DEVICES
from flexhouse.case.money import Tariff
from flexhouse.indicators import Figures, ratio
from flexhouse.indicators.tally import Tally
from flexhouse.inputs.given import Given
from flexhouse.inputs.prices import price_eur_kwh
from flexhouse.plant import building, tank
from flexhouse.plant.model import State
from flexhouse.plant.record import Record
from flexhouse.plant.scenario import Scenario, Trajectory
from flexhouse.plant.store import store_figures
from flexhouse.results.glossary import device_figures

_NO_STORES = {figure: 0.0 for name in DEVICES for figure in device_figures(name, "")}


def exchange_figures(import_kw: float, grid_kw: float, peak_export_kw: float, hours: float) -> Figures:
    """From the sums of the import and of the grid power over the steps."""
    imported, net = import_kw * hours, grid_kw * hours
    exported = max(imported - net, 0.0) if peak_export_kw > 0 else 0.0
    return {"import_kwh": imported, "export_kwh": exported, "balance_kwh": -net}


@lru_cache(maxsize=16)
def _mean_price_eur_kwh(given: Given, tariff: Tariff) -> float:
    return float(price_eur_kwh(given, tariff, tariff.buy).mean())


def stored_figures(scenario: Scenario, final: State, cop: float, steps: Iterable[Any] = ()) -> Figures:
    """How much more the stores hold at the end than at the start. `steps` are those of the electric stores."""
    plant, start, cop = scenario.plant, scenario.state, cop if cop > 1 else 1.0
    pumped_kwh = tank.held_kwh(plant.tank, start.tank_c, final.tank_c)
    pumped_kwh += building.held_kwh(plant.building, start.rooms, final.rooms)
    water_kwh = tank.held_kwh(plant.water_tank, start.water_tank_c, final.water_tank_c)
    battery_kwh = final.battery_kwh - start.battery_kwh
    bought_kwh = pumped_kwh / cop + water_kwh / (cop if plant.water_tank.compressor_kw else 1.0)
    bought_kwh += battery_kwh / plant.battery.charge_efficiency
    for store, done in zip(scenario.stores.values(), steps, strict=True):
        bought_kwh += float(done["kwh"][-1] - store.start_kwh) / store.charge_efficiency
    return {
        "stored_heat_change_kwh": pumped_kwh + water_kwh,
        "stored_battery_change_kwh": battery_kwh,
        "stored_change_eur": bought_kwh * _mean_price_eur_kwh(scenario.given, scenario.case.tariff),
    }


def energy_figures(scenario: Scenario, trajectory: Trajectory, tally: Tally) -> Figures:
    plant, series, hours, steps = scenario.plant, scenario.series, scenario.axis.step_h, trajectory.log.stores.steps
    kwh, sums = Record(*[kw * hours for kw in tally.columns]), tally.sums
    exchange = exchange_figures(sums.import_kw, tally.columns.grid_kw, sums.peak_export_kw, hours)
    imported, exported, pv = exchange["import_kwh"], exchange["export_kwh"], sums.pv_kw * hours
    charged, hot_water = sums.charge_kw * hours, sums.hot_water_kw * hours
    generated = pv - kwh.curtailed_kw
    residual = sums.residual_kw * hours
    cooling_kwh = cooler_kwh = 0.0
    if scenario.cools:
        cooling_kwh, cooler_kwh = (
            float(trajectory[name].sum()) * hours for name in ("cooling_kw", "cooling_compressor_kw")
        )
    of_stores = _NO_STORES
    for (name, store), done in zip(scenario.stores.items(), steps, strict=True):
        figures, unclosed_kwh = store_figures(name, store, done, hours)
        of_stores, residual = of_stores | figures, residual + unclosed_kwh
    if plant.building.present:
        gained_kwh = sum(float(kw.sum()) for kw in (series.gains_kw, series.structure_kw, series.slab_kw)) * hours
        held_kwh = building.held_kwh(plant.building, scenario.state.rooms, trajectory.final.rooms)
        residual += float(abs(kwh.space_heat_kw + gained_kwh - cooling_kwh - kwh.building_loss_kw - held_kwh))
    cop = ratio(kwh.heat_pump_heat_kw, kwh.compressor_kw - cooler_kwh)
    return {
        **stored_figures(scenario, trajectory.final, cop, steps),
        **exchange,
        **of_stores,
        "cooling_kwh": cooling_kwh,
        "cooling_compressor_kwh": cooler_kwh,
        "curtailed_kwh": kwh.curtailed_kw,
        "pv_kwh": pv,
        "load_kwh": kwh.load_kw,
        "unserved_kwh": kwh.unserved_kw,
        "peak_import_kw": sums.peak_import_kw,
        "peak_export_kw": sums.peak_export_kw,
        "appliance_kwh": float(trajectory.appliance_kw.sum()) * hours if scenario.runs else 0.0,
        "compressor_kwh": kwh.compressor_kw,
        "heater_kwh": kwh.heater_kw,
        "water_heater_kwh": kwh.water_heater_kw,
        "space_heat_kwh": kwh.space_heat_kw,
        "hot_water_kwh": hot_water - kwh.unmet_hot_water_kw,
        "tank_loss_kwh": kwh.tank_loss_kw,
        "mean_cop": cop,
        "unmet_heat_kwh": kwh.unmet_space_heat_kw + kwh.unmet_hot_water_kw,
        "unmet_hot_water_kwh": kwh.unmet_hot_water_kw,
        "battery_loss_kwh": kwh.battery_loss_kw,
        "battery_cycles": ratio(2 * charged - kwh.battery_kw, 2 * plant.battery.usable_kwh),  # Gelleschus eq. 29
        "battery_efficiency": 1 - ratio(kwh.battery_kw, charged),  # eq. 30
        "battery_shortfall_kwh": max(0.0, -scenario.state.battery_kwh),
        "energy_residual_kwh": float(residual),
        "oem": 1 - ratio(min(exported, generated), generated),  # Delgado eqs. 1, 2; Gelleschus eqs. 25, 24
        "oef": 1 - ratio(min(imported, kwh.load_kw), kwh.load_kw),
        "period_years": scenario.axis.years,
    }

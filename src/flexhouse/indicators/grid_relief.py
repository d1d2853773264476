"""How the house loads the grid, and how well it uses its PV (Gelleschus et al. 4.2; Psimopoulos et al. 2.6)."""

from math import inf

from flexhouse.base.arrays import Floats
from flexhouse.indicators import Figures, ratio
from flexhouse.indicators.tally import Tally
from flexhouse.plant.scenario import Scenario


def _percentile_99(values: Floats, floor: float = -inf) -> float:
    """What `np.percentile` gives for the values raised to the floor, in a fraction of its time."""
    below, part = divmod(0.99 * (len(values) - 1), 1)
    values = values.copy()
    values.partition(rank := int(below))
    low = max(values.item(rank), floor)
    return low + part * (max(values.item(rank + 1 + values[rank + 1 :].argmin()), floor) - low) if part else low


def relief_figures(scenario: Scenario, tally: Tally, energy: Figures) -> Figures:
    own_kwh, served_kwh = tally.sums.own_kw * scenario.axis.step_h, tally.sums.served_kw * scenario.axis.step_h
    heating_kwh = (
        energy["compressor_kwh"] + energy["heater_kwh"] + energy["water_heater_kwh"] - energy["cooling_compressor_kwh"]
    )
    return {
        "final_energy_kwh": energy["load_kwh"] - own_kwh,  # Psimopoulos eq. 3
        "self_consumption": ratio(max(own_kwh, 0.0), energy["pv_kwh"]),  # Psimopoulos eq. 4
        "curtailed_share": ratio(energy["curtailed_kwh"], energy["pv_kwh"]),  # Gelleschus eq. 26
        "grid_relief": 1 - ratio(_percentile_99(tally.grid_kw, 0.0), _percentile_99(tally.load_kw)),  # eq. 27
        "hot_water_availability": ratio(served_kwh, energy["hot_water_kwh"] + energy["unmet_hot_water_kwh"]),  # eq. 28
        "heating_efficiency": ratio(energy["space_heat_kwh"] + energy["hot_water_kwh"], heating_kwh),  # eq. 31
    }

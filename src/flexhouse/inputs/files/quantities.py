"""The quantities that a file can give, and the values that each can take."""

from typing import NamedTuple

import numpy as np

from flexhouse.inputs.files.table import Table
from flexhouse.inputs.signal import Floats


class Quantity(NamedTuple):
    unit: str
    lowest: float
    highest: float
    noise: float = 0.0  # readings this far below `lowest` are a sensor's offset at night


QUANTITIES = {
    "temp_air_c": Quantity("°C", -90, 70),
    "ghi_w_m2": Quantity("W/m²", 0, 2000, noise=50),
    "dhi_w_m2": Quantity("W/m²", 0, 2000, noise=50),
    "wind_speed_m_s": Quantity("m/s", 0, 120),
    "spot_eur_mwh": Quantity("EUR/MWh", -5000, 50_000),
    "pv_kw_per_kwp": Quantity("kW/kWp", 0, 2, noise=0.05),
    "load_kw": Quantity("kW", 0, 1e6),
    "hot_water_kw": Quantity("kW", 0, 1e6),
    "space_heat_kw": Quantity("kW", 0, 1e6),
}
HOUSE_MEAN_KW = 50  # a larger mean is likelier to be watts than a house


def check_values(table: Table, name: str, values: Floats, notes: list[str]) -> None:
    """Refuse impossible values, warn of a likely wrong unit, and zero a sensor's offset in place."""
    unit, lowest, highest, noise = QUANTITIES[name]
    for row in np.flatnonzero((values < lowest - noise) | (values > highest))[:1]:
        fault = "negative" if values[row] < 0 == lowest else f"outside {lowest:g} to {highest:g} {unit}"
        raise table.fault(
            row,
            f"{name} is {values[row]:g}, which is {fault}. Give it in {unit}, "
            "or leave the cell blank if the value is missing.",
        )
    if (low := values < lowest).any():
        values[low] = lowest
        notes.append(f"{table.place(low.argmax())}: {low.sum()} slightly negative {name} value(s) set to 0.")
    mean = np.nanmean(np.abs(values))
    if unit == "kW" and mean > HOUSE_MEAN_KW:
        notes.append(f"{table.path}: {name} averages {mean:g} kW. If it is in W, divide it by 1000.")
    if unit == "EUR/MWh" and 0 < mean < 1:
        notes.append(f"{table.path}: {name} is about {mean:.2g}. If it is in EUR/kWh, multiply it by 1000.")

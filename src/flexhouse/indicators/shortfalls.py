"""Demand that a house did not meet, in words."""

from flexhouse.indicators import Figures

_SPACE_HEAT_KWH = 1.0
_HOT_WATER_SHARE = 0.03  # thermostats that cannot foresee a bath leave this much lukewarm


def unmet_demand(figures: Figures) -> list[str]:
    """A warning for each demand that is not met. Such a case is never ranked best."""
    water_kwh = figures["unmet_hot_water_kwh"]
    space_kwh = figures["unmet_heat_kwh"] - water_kwh
    found = []
    if space_kwh > _SPACE_HEAT_KWH:
        found.append(
            f"Unmet heat: the rooms lack {space_kwh:.0f} kWh. "
            "Raise heat_pump.compressor_kw, heat_pump.heater_kw or the supply temperature."
        )
    if water_kwh > _HOT_WATER_SHARE * (water_kwh + figures["hot_water_kwh"]):
        found.append(
            f"Unmet heat: the hot water lacks {water_kwh:.0f} kWh. Raise the volume or the set point of hot_water_tank."
        )
    if figures["unserved_kwh"] > 1e-3:
        found.append(f"Unserved load: {figures['unserved_kwh']:.3g} kWh is beyond grid.import_limit_kw. Raise it.")
    return found

"""The physics of the house, one step at a time. It enforces all limits and knows no controller."""

WATER_KJ_KG_K = 4.2
KELVIN = 273.15
UNLIMITED = 1e9

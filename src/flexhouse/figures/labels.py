"""Values, units and names as text on a figure."""

import textwrap

import numpy as np
import pandas as pd

from flexhouse.glossary import unit_of

UNMET = "Demand not met"
_SIGNS = {"1": "", "EUR": "€", "EUR kWh-1": "€/kWh", "degC": "°C", "m3": "m³", "m2": "m²", "percent": "%"}


def unit_sign(name: str) -> str:
    """The printed unit of a variable or a key; empty if it has none."""
    unit = unit_of(name)
    return "kWp" if name.endswith("kwp") and unit == "kW" else _SIGNS.get(unit, unit)


def as_text(value: object) -> str:
    if pd.isna(value):
        return "default"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float | np.floating) else str(value)


def fit(text: str, width: int, lines: int = 1) -> str:
    """Wrap a text, cutting out its middle if it is too long: labels of one study tend to differ at an end."""
    text = " ".join("".join(char if char.isprintable() else " " for char in text).split())
    short, keep = text, width * lines
    while len(wrapped := textwrap.wrap(short, width)) > lines:
        keep -= 2
        short = text[: keep // 2] + "…" + text[-(keep // 2) :]
    return "\n".join(wrapped)


def numbers(values: np.ndarray, sign: str = "") -> list[str]:
    """Values with the same decimals, enough for three digits of the largest. `sign` is "+" to show a plus."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    decimals = int(np.clip(2 - np.floor(np.log10(largest)), 0, 3)) if largest else 0
    return [
        "–" if not np.isfinite(value) else f"{value:{sign}.{decimals}f}".replace("-", "−") if value else "0"
        for value in np.round(values, decimals)
    ]

"""A week of the cheapest stored case, in local time, after Fig. 4 of Delgado et al. (2018)."""

from collections.abc import Iterator
from zoneinfo import ZoneInfo

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from flexhouse.figures.labels import UNMET, fit
from flexhouse.figures.page import BLUE, GREEN, GREY, INK, ORANGE, PINK, RED, SKY, Plot, page
from flexhouse.figures.study import Study, ranked

_WEEK = pd.DateOffset(days=7)
_HOURLY_BEYOND_DAYS = 2  # a cycling compressor would fill a longer plot with ink
_STACKED = "Loads (kW)"
# Each panel's axis, with its series, their labels and their colours.
_PANELS = {
    "Price (€/kWh)": {"buy_eur_kwh": ("Buying", INK), "sell_eur_kwh": ("Selling", GREEN)},
    "Power (kW)": {
        "grid_kw": ("Grid, import +", INK),
        "pv_kw": ("PV", ORANGE),
        "curtailed_kw": ("Curtailed PV", PINK),
        "battery_kw": ("Battery, charging +", SKY),
    },
    _STACKED: {
        "household_kw": ("Household", GREY),
        "appliance_kw": ("Appliances", GREEN),
        "compressor_kw": ("Heat pump", BLUE),
        "heater_kw": ("Auxiliary heater", RED),
        "water_heater_kw": ("Hot-water heater", ORANGE),
    },
    "Battery (kWh)": {"battery_kwh": ("Usable energy", SKY)},
    "Tanks (°C)": {"tank_c": ("Heating tank", RED), "hot_water_tank_c": ("Hot-water tank", BLUE)},
    "Room (°C)": {"room_setpoint_c": ("Set point", GREY), "room_c": ("Room", RED)},
    "Outdoor (°C)": {"outdoor_c": ("Outdoor air", BLUE)},
}
_STATES = ("battery_kwh", "tank_c", "hot_water_tank_c", "room_c")  # given at the end of a step


def applies(study: Study) -> bool:
    return not study.stored.empty


def _week(start: pd.Timestamp, end: pd.Timestamp) -> tuple[pd.Timestamp, pd.Timestamp]:
    """6 to 13 April, or else the week in the middle of the period, or else all of it. In wall-clock time."""
    for year in range(start.year, end.year + 1):
        april = pd.Timestamp(year, 4, 6)
        if start <= april and april + _WEEK <= end:
            return april, april + _WEEK
    first = max(start, (start + (end - _WEEK - start) / 2).normalize())
    return first, min(first + _WEEK, end)


def _select(case: xr.Dataset, zone: ZoneInfo) -> tuple[xr.Dataset, pd.DatetimeIndex]:
    """The steps to draw, and their edges. A case is NaN outside its own period."""
    bounds = case["time_bounds"].to_numpy()
    edges = pd.DatetimeIndex(np.append(bounds[:, 0], bounds[-1, 1]), tz="UTC").tz_convert(zone)
    clock = edges.tz_localize(None)
    own = np.flatnonzero(case["grid_kw"].notnull())
    start, end = _week(clock[own[0]], clock[own[-1] + 1])
    steps = own[(clock[own] >= start) & (clock[own] < end)]
    return case.isel(time=slice(steps[0], steps[-1] + 1)), edges[steps[0] : steps[-1] + 2]


def _present(case: xr.Dataset, week: xr.Dataset, name: str) -> bool:
    """Whether the house has a series: one that is idle in this week counts, one that is always zero does not."""
    if name not in case or week[name].isnull().all():
        return False
    return name in ("buy_eur_kwh", "grid_kw") or bool(week[name].any() or case[name].fillna(0).any())


def _panel(ax: Axes, title: str, names: list[str], week: xr.Dataset, days: np.ndarray, coarse: np.ndarray) -> None:
    """`days` are the steps' edges, and `coarse` the edges between which powers are averaged."""
    floor = np.zeros(len(coarse))
    for name in names:
        (label, colour), values, edges = _PANELS[title][name], week[name].to_numpy(), days
        if name in _STATES:
            ax.plot(days[1:], values, color=colour, linewidth=0.8, label=label)
            continue
        if name.endswith("_kw"):
            energy = np.append(0, np.cumsum(values * np.diff(days)))
            values, edges = np.diff(np.interp(coarse, days, energy)) / np.diff(coarse), coarse
        values = np.append(values, values[-1])
        if title == _STACKED:
            ax.fill_between(edges, floor, floor + values, step="post", color=colour, linewidth=0, label=label)
            floor = floor + values
        else:
            ax.step(edges, values, where="post", color=colour, linewidth=0.8, label=label)
    ax.set_ylabel(title)
    ax.locator_params(axis="y", nbins=4)
    ax.grid()


def _shade_levels(ax: Axes, levels: np.ndarray, days: np.ndarray) -> None:
    for level, label, colour in ((-1, "Low price", SKY), (1, "High price", ORANGE)):
        runs = days[np.flatnonzero(np.diff(levels == level, prepend=False, append=False))].reshape(-1, 2)
        if len(runs):
            spans, full_height = [(start, end - start) for start, end in runs], ax.get_xaxis_transform()
            ax.broken_barh(spans, (0, 1), transform=full_height, color=colour, alpha=0.35, linewidth=0, label=label)


def draw(study: Study) -> Iterator[Plot]:
    stored = ranked(study.stored)
    number, unmet = stored.index[0], bool(stored["unmet"].iloc[0])
    own_zone = study.setting("site.timezone")[number]
    zone = ZoneInfo(own_zone if isinstance(own_zone, str) else "UTC")
    case = study.series.sel(case=number)
    week, edges = _select(case, zone)
    days = mdates.date2num(edges.tz_convert(None).to_numpy())
    hours = round((days[-1] - days[0]) * 24)
    hourly = hours > 24 * _HOURLY_BEYOND_DAYS and len(days) - 1 > hours
    coarse = np.linspace(days[0], days[-1], hours + 1) if hourly else days

    panels = {title: [name for name in series if _present(case, week, name)] for title, series in _PANELS.items()}
    if not (panels["Tanks (°C)"] or panels["Room (°C)"] or "compressor_kw" in panels[_STACKED]):
        panels["Outdoor (°C)"] = []
    panels = {title: names for title, names in panels.items() if names}
    # The sign in a name like Etc/GMT-2 is the opposite of the offset's.
    zone_name = f"UTC{edges[0]:%z}" if zone.key.startswith("Etc/") else zone.key
    figure = page(0.9 + 1.05 * len(panels))
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for ax, (title, names) in zip(axes, panels.items(), strict=True):
        _panel(ax, title, names, week, days, coarse)
    shaded = "price_level" in week and bool(week["price_level"].fillna(0).any())
    if shaded:
        _shade_levels(axes[0], week["price_level"].to_numpy(), days)
    for ax in axes:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.3, labelspacing=0.3)
    locator = mdates.AutoDateLocator(zone, minticks=3, maxticks=9)
    axes[-1].xaxis.set_major_locator(locator)
    axes[-1].xaxis.set_major_formatter(mdates.DateFormatter("%a\n%d %b" if hours >= 96 else "%H:%M\n%d %b", zone))
    axes[-1].set(xlim=(days[0], days[-1]), xlabel=f"Local time ({zone_name}), {edges[0].year}")
    figure.align_ylabels(axes)
    figure.suptitle(fit(f"Case: {study.label(number)}", 100, 2) + f"\n{UNMET}" * unmet, size=8)

    which = "the cheapest stored case that meets the demand" if len(stored) > 1 else "the stored case"
    caption = (
        f"Operation of {'a stored case that does not meet the demand' if unmet else which}, “{study.label(number)}”, "
        f"from {edges[0]:%Y-%m-%d %H:%M} to {edges[-1]:%Y-%m-%d %H:%M} local time ({zone_name}). Loads are stacked."
    )
    caption += " Powers are hourly means." * hourly
    caption += " Shading marks the low and high prices by the thresholds of control.price_rules." * shaded
    yield Plot("example_week", caption, figure)

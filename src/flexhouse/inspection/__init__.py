"""`flexhouse inspect`: what was understood of an input file, as a table, JSON, a plot or the input format."""

import json
import math
import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from zoneinfo import ZoneInfo

import typer

from flexhouse.atomic import replacing
from flexhouse.errors import InputError

if TYPE_CHECKING:
    from flexhouse.inputs.files import Reading

TOTALS = {  # by the series' unit: the total's name, its unit, and its size per hour of the series
    "kW": ("total_kwh", "kWh", 1.0),
    "kW/kWp": ("total_kwh_per_kwp", "kWh/kWp", 1.0),
    "W/m²": ("total_kwh_m2", "kWh/m²", 1e-3),
    "l/h": ("total_l", "l", 1.0),
}
RUN_GAP_HOURS = 3.0  # the default of data.max_gap_hours
PLOT_POINTS = 3000


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Prices, weather, a meter export or any table.")],
    column: Annotated[str | None, _option("NAME", "A header, a price zone or a sensor.")] = None,
    unit: Annotated[str | None, _option("TEXT", "Such as W, kWh, EUR/MWh or c/kWh.")] = None,
    timezone: Annotated[str | None, _option("ZONE", "Of stamps with no offset, and of the output.")] = None,
    quantity: Annotated[str | None, _option("NAME", "spot, weather, load, pv, hot_water or space_heat.")] = None,
    stamps: Annotated[str | None, _option("start|end", "The end of its interval that a stamp marks.")] = None,
    cumulative: Annotated[bool | None, typer.Option(help="Whether the values are meter readings.")] = None,
    step_minutes: Annotated[float | None, _option("N", "Length of a row, if there are no stamps.")] = None,
    start: Annotated[str | None, _option("TIME", "Time of the first row, if there are no stamps.")] = None,
    sheet: Annotated[str | None, _option("NAME", "Sheet of a workbook.")] = None,
    kwp: Annotated[float | None, _option("N", "Size of the array that a PV series came from.")] = None,
    currency: Annotated[str | None, _option("CODE", "Currency of the prices, if not EUR.")] = None,
    per_eur: Annotated[float | None, _option("RATE", "Units of that currency to the euro.")] = None,
    date_order: Annotated[str | None, _option("ORDER", "dmy, mdy or ymd.")] = None,
    decimal: Annotated[str | None, _option("MARK", "The decimal mark.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
    plot: Annotated[Path | None, _option("FILE.png", "Draw the series.")] = None,
    csv: Annotated[Path | None, _option("FILE", "Write the series in flexhouse's own format.")] = None,
) -> None:
    """Show what flexhouse understands of an input file."""
    from flexhouse.inputs.files import read_file
    from flexhouse.inputs.files.reading import FLAGS

    if (currency is None) != (per_eur is None):
        raise InputError("--currency and --per-eur go together, as in --currency SEK --per-eur 11.5.")
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {plot}: give the file a name that ends in .png, .pdf or .svg.")
    for output in (plot, csv):
        if output and output.exists() and file.exists() and output.samefile(file):
            raise InputError(f"{output} is the file that is read. Give the output another name.")
    reading = read_file(
        file,
        quantity=quantity,
        column=column,
        unit=unit,
        timezone=timezone,
        stamps=stamps,
        cumulative=cumulative,
        step_minutes=step_minutes,
        start=start,
        sheet=sheet,
        kwp=kwp,
        currency=(currency, per_eur) if currency and per_eur is not None else None,
        date_order=date_order,
        decimal=decimal,
        max_gap_hours=math.inf,
        key=FLAGS,
    )
    zone = ZoneInfo(timezone or reading.timezone or "UTC")
    summary = summarise(reading, zone)
    if csv:
        write_csv(reading, zone, csv)
    if plot:
        draw(reading, zone, f"{file.name} ({reading.format})", plot)
    print(json.dumps(summary, indent=2) if as_json else _as_text(summary))
    for warning in summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)


def summarise(reading: "Reading", zone: ZoneInfo) -> dict[str, Any]:
    """Means and totals count only the values that the file has, and not those that were filled."""
    import numpy as np

    from flexhouse.inputs.files.quantities import ALL

    series, warnings = {}, list(reading.notes)
    for name, signal in reading.signals.items():
        filled = reading.filled.get(name, np.zeros(len(signal.values), bool))
        values, hours = signal.values[~filled], np.diff(signal.edges)[~filled] / 3600
        unit, total = ALL[name].unit, float(np.sum(values * hours))
        series[name] = {
            "mean": total / float(hours.sum()),
            "min": float(values.min()),
            "max": float(values.max()),
            "unit": unit,
            **({TOTALS[unit][0]: total * TOTALS[unit][2]} if unit in TOTALS else {}),
            "from": reading.origins[name],
        }
        if name == "pv_kw_per_kwp" and reading.kwp:
            series[name] |= {"kwp": reading.kwp, "total_kwh": total * reading.kwp}
        gaps = signal.edges[np.flatnonzero(np.diff(filled, prepend=False, append=False))].reshape(-1, 2)
        if (longest := np.diff(gaps).max(initial=0) / 3600) > RUN_GAP_HOURS:
            warnings.append(f"A run fills {name}'s gap of {longest:g} h only if data.max_gap_hours is that high.")
    first = min(int(signal.edges[0]) for signal in reading.signals.values())
    last = max(int(signal.edges[-1]) for signal in reading.signals.values())
    return {
        "format": reading.format,
        "start": datetime.fromtimestamp(first, zone).isoformat(),
        "end": datetime.fromtimestamp(last, zone).isoformat(),
        "step_s": reading.step_s,
        "steps": max(len(signal.values) for signal in reading.signals.values()),
        "missing": reading.missing,
        "typical": reading.typical,
        "latitude": reading.latitude,
        "longitude": reading.longitude,
        "series": series,
        "warnings": warnings,
    }


def _as_text(summary: dict[str, Any]) -> str:
    facts = {
        "format": summary["format"] + ", a typical or undated year shown on 2001" * summary["typical"],
        "span": f"{summary['start']} to {summary['end']}",
        "steps": f"{summary['steps']:,}, the shortest of {summary['step_s'] / 60:g} min",
        "missing": f"{summary['missing']:,}",
    }
    if summary["latitude"] is not None:
        facts["place"] = f"latitude {summary['latitude']}, longitude {summary['longitude']}"
    rows: list[tuple[str, ...]] = [("series", "mean", "min", "max", "unit", "total", "from")]
    for name, entry in summary["series"].items():
        key, unit, _ = TOTALS.get(entry["unit"], ("", "", 0))
        numbers = (f"{entry[k]:,.2f}" if abs(entry[k]) >= 1 else f"{entry[k]:.3g}" for k in ("mean", "min", "max"))
        origin = "".join(sign if sign.isprintable() else "?" for sign in entry["from"])
        total = f"{entry[key]:,.1f} {unit}" if key else ""
        if "kwp" in entry:
            total = f"{entry['total_kwh']:,.1f} kWh from {entry['kwp']:g} kWp"
        rows.append((name, *numbers, entry["unit"], total, origin))
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    table = (
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, "<>>><><", widths, strict=True)).rstrip()
        for row in rows
    )
    return "\n".join([*(f"{name:9}{fact}" for name, fact in facts.items()), "", *table])


def write_csv(reading: "Reading", zone: ZoneInfo, path: Path) -> None:
    """The input format in local time with offsets. Filled values are left blank, as they were."""
    import numpy as np
    import pandas as pd

    columns = {}
    for name, signal in reading.signals.items():
        edges, values = signal.edges, np.where(reading.filled.get(name, False), np.nan, signal.values)
        if reading.typical and edges[1] - edges[0] < reading.step_s:  # the turn of the year has split one step
            edges, values = edges[1:], values[1:]
        columns[name] = pd.Series(values, edges[:-1])
    frame = pd.DataFrame(columns)
    utc = frame.index.to_numpy().astype("M8[s]")
    wall = pd.DatetimeIndex(utc, tz="UTC").tz_convert(zone).tz_localize(None).to_numpy().astype("M8[s]")
    offsets, which = np.unique((wall - utc).astype(np.int64) // 60, return_inverse=True)
    suffixes = np.array([f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in offsets])
    stamps = np.datetime_as_string(wall, "s" if (wall.astype(np.int64) % 60).any() else "m")
    frame.index = pd.Index(np.strings.add(stamps, suffixes[which]), name="time")
    with replacing(path) as partial:
        frame.to_csv(partial, lineterminator="\n")


def draw(reading: "Reading", zone: ZoneInfo, title: str, path: Path) -> None:
    """Each series over its span, and its mean day, in which a wrong clock shows."""
    import numpy as np
    import pandas as pd
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.figure import Figure

    from flexhouse.inputs.files.quantities import ALL

    count = len(reading.signals)
    figure = Figure(figsize=(11, 0.9 + 2 * count), layout="constrained")
    grid = figure.subplots(count, 2, squeeze=False, sharex="col", width_ratios=(4, 1))
    for (span, day), (name, signal) in zip(grid, reading.signals.items(), strict=True):
        times = pd.to_datetime(signal.edges, unit="s", utc=True).tz_convert(zone).tz_localize(None)
        values = np.where(reading.filled.get(name, False), np.nan, signal.values)
        if len(values) <= PLOT_POINTS:
            span.plot(times, np.append(values, values[-1]), drawstyle="steps-post", linewidth=0.8)
        else:
            days = pd.Series(values, times[:-1]).resample("D").agg(["min", "mean", "max"])
            span.fill_between(days.index, days["min"], days["max"], alpha=0.3, linewidth=0, label="daily range")
            span.plot(days["mean"], linewidth=0.8, label="daily mean")
        if len(gaps := np.flatnonzero(np.isnan(values))):
            marks = times[gaps[:: len(gaps) // PLOT_POINTS + 1]]
            span.plot(marks, np.full(len(marks), 0.02), "|r", transform=span.get_xaxis_transform(), label="missing")
        if span.get_legend_handles_labels()[0]:
            span.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, frameon=False, fontsize="small")
        span.set_ylabel(f"{name}\n{ALL[name].unit}")
        hourly = pd.Series(values).groupby(times[:-1].hour).mean().reindex(range(24))
        day.stairs(hourly, range(25), baseline=None)
        day.set(xticks=range(0, 25, 6), xlim=(0, 24))
    locator = AutoDateLocator()
    span.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    span.set_xlabel(f"time ({zone})")
    day.set_xlabel("hour of the mean day")
    figure.suptitle(title, parse_math=False)
    with replacing(path) as partial:
        figure.savefig(partial, format=path.suffix[1:].lower(), dpi=120)

"""What each publisher's export leaves unsaid. Patterns match headers after `units.fold`."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from flexhouse.inputs.files.table import Table
from flexhouse.inputs.files.units import CODES, fold

CET = ZoneInfo("Europe/Berlin")
TEMP, GHI, DHI, WIND, POA = "temp_air_c", "ghi_w_m2", "dhi_w_m2", "wind_speed_m_s", "poa_w_m2"
SPOT, LOAD, PV = "spot_eur_mwh", "load_kw", "pv_kw_per_kwp"


@dataclass(frozen=True)
class Publisher:
    name: str
    signature: tuple[str, ...] = ()  # each matches some header
    series: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # header -> series, and unit if it shows none
    zone: tzinfo | None = None  # of stamps whose header names none
    stamps: str | None = "start"
    date_order: str | None = None
    price_unit: str = ""  # of columns that are headed by a price zone
    price_zone: str | None = None  # the one that the download was made for
    typical: bool = False
    summed: bool = False  # columns of one series are its components
    on_change: bool = False  # a row is logged when the value changes
    sun_lag_steps: float = 0.0  # the intervals of irradiance and PV lie this much after those of the rows
    sentinels: Mapping[str, float] = field(default_factory=dict)  # values from here up mean "missing"
    latitude: float | None = None
    longitude: float | None = None
    kwp: float | None = None
    note: str = ""
    titles: Callable[["Publisher", Table], "Publisher"] | None = None  # takes facts from above the header


def _number(table: Table, label: str) -> float | None:
    found = re.search(rf"{label}[^:\n]*:[\s\";,]*(-?\d+(?:[.,]\d+)?)", table.titles, re.IGNORECASE)
    return float(found[1].replace(",", ".")) if found else None


def _float(cells: list[str], index: int, limit: float) -> float | None:
    text = cells[index].strip().replace(",", ".") if index < len(cells) else ""
    return float(text) if re.fullmatch(r"[+-]?\d*\.?\d+", text) and abs(float(text)) <= limit else None


def _fixed(hours: float | None) -> tzinfo | None:
    return None if hours is None else timezone(timedelta(hours=hours))


def _pvgis_hourly(base: Publisher, table: Table) -> Publisher:
    """Irradiance is that of the moment in the stamp, such as ten past, so its hour is centred there."""
    flat = _number(table, "slope") == 0
    minute = re.search(rb":\d\d(\d\d)$", table.columns[0][0]) if len(table.lines) else None
    return replace(
        base,
        series={**base.series, "g[bdr]?i": (GHI if flat else POA, "W/m2")},
        sun_lag_steps=int(minute[1]) / 60 - 0.5 if minute else 0.0,
        latitude=_number(table, "latitude"),
        longitude=_number(table, "longitude"),
        kwp=_number(table, "nominal power"),
    )


def _pvgis_tmy(base: Publisher, table: Table) -> Publisher:
    offset = _number(table, "irradiance time offset")
    return replace(
        base,
        sun_lag_steps=0.0 if offset is None else offset - 0.5,
        latitude=_number(table, "latitude"),
        longitude=_number(table, "longitude"),
    )


def _epw(base: Publisher, table: Table) -> Publisher:
    place = next((row for row in table.title_rows() if fold(row[0]) == "location"), [])
    base = replace(
        base, latitude=_float(place, 6, 90), longitude=_float(place, 7, 180), zone=_fixed(_float(place, 8, 14))
    )
    offset = _number(table, "irradiance time offset")
    if offset is None:
        return base
    note = "this EPW is from PVGIS, whose hours are in UTC whatever zone the header gives, and was read so."
    return replace(base, zone=UTC, sun_lag_steps=offset + 0.5, note=note)


def _tmy3(base: Publisher, table: Table) -> Publisher:
    place = next(iter(table.title_rows()[-1:]), [])
    return replace(
        base, latitude=_float(place, 4, 90), longitude=_float(place, 5, 180), zone=_fixed(_float(place, 3, 14))
    )


def _open_meteo(base: Publisher, table: Table) -> Publisher:
    """Local stamps keep one UTC offset all year, which the rows above the table give."""
    rows = table.title_rows()
    for index, row in enumerate(rows):
        names = [fold(name) for name in row]
        if {"latitude", "longitude", "utcoffsetseconds"} <= set(names) and len(rows) == index + 2:
            latitude, longitude, offset = (
                _float(rows[-1], names.index(name), limit)
                for name, limit in (("latitude", 90), ("longitude", 180), ("utcoffsetseconds", 50_400))
            )
            return replace(base, latitude=latitude, longitude=longitude, zone=_fixed(offset and offset / 3600))
    return base


def _elspot(base: Publisher, table: Table) -> Publisher:
    for text in (table.titles, table.path.name):
        if found := re.search(rf"(?<![a-z])({'|'.join(CODES)})(?![a-z])", text, re.IGNORECASE):
            return replace(base, price_unit=f"{found[1]}/MWh")
    return replace(base, note="the file names no currency, and was read as EUR/MWh unless {unit} is set.")


def _smard(base: Publisher, table: Table) -> Publisher:
    found = re.search(r"Region: *([\w/-]+)", table.titles)
    return replace(base, price_zone=found[1] if found else None)


PLAIN = Publisher("table", stamps=None)
NATIVE = Publisher("flexhouse")
DHWCALC = Publisher("dhwcalc", series={"value": ("hot_water_kw", "l/h")})
PVGIS = {"t2m": (TEMP, "°C"), "ws10m": (WIND, "m/s")}
PUBLISHERS = (
    Publisher("entsoe", ("mtu.*", "dayaheadprice.*"), {"dayaheadprice.*": (SPOT, "")}, date_order="dmy"),
    Publisher("nordpool", ("deliverystart.*",), zone=CET, date_order="dmy"),
    Publisher(
        "nordpool-elspot",
        ("hours", "sys|se[1-4]|fi|dk[12]|oslo"),
        zone=CET,
        date_order="dmy",
        price_unit="EUR/MWh",
        titles=_elspot,
    ),
    Publisher(
        "smard",
        ("datum(von)?|(start)?date", ".*(auflosung|resolution).*|.*anrainer.*|.*luxembo?urg.*"),
        zone=CET,
        price_unit="EUR/MWh",
        titles=_smard,
    ),
    Publisher(
        "energinet",
        ("(hour|time)(utc|dk)", "pricearea"),
        {f"(spot|dayahead)price{code.lower()}": (SPOT, f"{code}/MWh") for code in ("EUR", "DKK")},
        zone=ZoneInfo("Europe/Copenhagen"),
    ),
    Publisher(
        "fingrid-datahub",
        ("resoluutio|resolution|upplosning", "alkuaika|starttime|starttid", "laatu|quality|kvalitet"),
        {"maara|quantity|mangd|kvantitet": (LOAD, "")},
    ),
    Publisher("home-assistant", ("entityid", "state", "last(changed|updated)"), on_change=True),
    Publisher(
        "aew",
        ("timestamp", "generationkw", "gridfeedinkw", "gridsupplykw"),
        {"generation": (PV, ""), "overallconsumptioncalc": (LOAD, "")},
        zone=ZoneInfo("Europe/Zurich"),
        stamps="end",
    ),
    Publisher(
        "fmi-try",
        ("step", "year", "mon", "day", "hour", "temp", "ghi"),
        {"temp": (TEMP, "°C"), "ws": (WIND, "m/s"), "ghi": (GHI, "W/m2"), "dhi": (DHI, "W/m2")},
        zone=_fixed(2),
        typical=True,
        sun_lag_steps=-1,
    ),
    Publisher(
        "fmi",
        (
            "havaintoasema|observationstation|aikavyohyke|aikapaikallinenaika|timelocaltime",
            "vuosi|year",
            "paiva|pv|day|d",
        ),
        zone=ZoneInfo("Europe/Helsinki"),
        stamps="end",
    ),
    Publisher(
        "pvgis-tmy",
        ("timeutc", "gh", "t2m"),
        PVGIS | {"gh": (GHI, "W/m2"), "gdh": (DHI, "W/m2")},
        typical=True,
        titles=_pvgis_tmy,
    ),
    Publisher(
        "pvgis-hourly", ("time", "gb?i", "hsun"), PVGIS | {"p": (PV, "W")}, zone=UTC, summed=True, titles=_pvgis_hourly
    ),
    Publisher(
        "open-meteo",
        ("time", r"(temperature2m|shortwaveradiation|diffuseradiation|windspeed10m)(c|f|wm2|ms|kmh|kn|mph)"),
        sun_lag_steps=-1,
        titles=_open_meteo,
    ),
    Publisher(
        "epw",
        ("epwflags",),
        stamps="end",
        typical=True,
        sentinels={TEMP: 99.9, GHI: 9999, DHI: 9999, WIND: 999},
        titles=_epw,
    ),
    Publisher("tmy3", ("datemmddyyyy", "etrnwm2"), stamps="end", date_order="mdy", typical=True, titles=_tmy3),
)


def publisher_of(table: Table) -> Publisher:
    names = [fold(name) for name in table.names]
    for known in PUBLISHERS:
        if all(any(re.fullmatch(pattern, name) for name in names) for pattern in known.signature):
            return known.titles(known, table) if known.titles else known
    return PLAIN

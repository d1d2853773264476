"""The series that a case is given, by its files or the demo year, and the period that they cover."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from flexhouse.case import Case
from flexhouse.case.setting import Data, Site, Time
from flexhouse.errors import InputError
from flexhouse.inputs.axis import Axis
from flexhouse.inputs.demo import LATITUDE, LONGITUDE, demo_year
from flexhouse.inputs.files import read_file
from flexhouse.inputs.paths import file_hashes, locate
from flexhouse.inputs.signal import Floats, Signal

MAX_STEPS = 12_000_000
SYNTHETIC = "Weather and prices are a synthetic demo year, not measurements."


@dataclass(frozen=True, eq=False)
class Given:
    axis: Axis
    site: Site
    signals: dict[str, Signal]
    hashes: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]

    @property
    def synthetic(self) -> bool:
        return not self.hashes

    def on_axis(self, name: str) -> Floats:
        return self.signals[name].onto(self.axis.edges)


def _needs(case: Case, signals: dict[str, Signal]) -> Iterator[tuple[str, str]]:
    """The series that cannot be modelled, each with what needs it."""
    kind = case.space_heating.kind
    if any(price.spot_factor for price in case.tariff.prices):
        yield "spot_eur_mwh", "a tariff whose spot_factor is not 0"
    if kind != "none" or case.heat_pump.source == "outdoor_air":
        yield "temp_air_c", "the heating"
    if kind == "building" or (kind == "demand" and "space_heat_kw" not in signals):
        yield "ghi_w_m2", "the building's solar gain"
    if case.pv.kwp and "pv_kw_per_kwp" not in signals:
        yield from ((name, "PV without a pv_kw_per_kwp series") for name in ("ghi_w_m2", "temp_air_c"))


def given_for(case: Case) -> Given:
    """What the case's `data` keys give. Files are read again only when their content changes."""
    given = _given(case.data, case.site, case.time, file_hashes(case.data))
    for name, purpose in _needs(case, given.signals):
        if name not in given.signals:
            files = " or ".join(file for file, _ in given.hashes)
            raise InputError(f"{files} has no {name}, which {purpose} needs. Add that column.")
    return given


@lru_cache(maxsize=4)
def _signals(data: Data, hashes: tuple[tuple[str, str], ...]) -> tuple[dict[str, Signal], tuple[str, ...]]:
    if data.file is None:
        return demo_year(data.demo_year, data.seed), (SYNTHETIC,)
    reading = read_file(
        locate(data.file, "data.file"),
        timezone=data.timezone,
        max_gap_hours=data.max_gap_hours,
        date_order=data.date_order,
        decimal=data.decimal,
    )
    return reading.signals, reading.notes


@lru_cache(maxsize=4)
def _given(data: Data, site: Site, time: Time, hashes: tuple[tuple[str, str], ...]) -> Given:
    signals, notes = _signals(data, hashes)
    if not hashes:  # the demo year's sun is Helsinki's
        site = Site(latitude=LATITUDE, longitude=LONGITUDE, timezone=site.timezone)
    return Given(_axis(signals, site, time), site, signals, hashes, notes)


def _axis(signals: dict[str, Signal], site: Site, time: Time) -> Axis:
    zone, step_s = ZoneInfo(site.timezone), 60 * time.step_minutes

    def midnight(day: date) -> int:
        return int(datetime(day.year, day.month, day.day, tzinfo=zone).timestamp())

    first = max(int(signal.edges[0]) for signal in signals.values())
    last = min(int(signal.edges[-1]) for signal in signals.values())
    covered = " to ".join(f"{datetime.fromtimestamp(t, zone):%Y-%m-%d %H:%M}" for t in (first, last))
    start = midnight(time.start) if time.start else first
    end = midnight(min(time.end, date(9999, 1, 1)) + timedelta(days=1)) if time.end else last
    if not first <= start < last or not first < end <= last:
        key, day = ("time.end", time.end) if first <= start < last else ("time.start", time.start)
        raise InputError(f"{key} = {day}: the data covers {covered} ({site.timezone}). Pick a whole day in it.")
    steps = (end - start) // step_s
    if steps < 1:
        raise InputError(f"The data covers {covered}, less than one step. Lower time.step_minutes.")
    if steps > MAX_STEPS:
        raise InputError(
            f"The run has {steps:,} steps, and the limit is {MAX_STEPS:,}. "
            "Raise time.step_minutes, or set time.start and time.end."
        )
    return Axis(start, step_s, steps, site.timezone)

"""What the reader of any format is given, and what it returns."""

from dataclasses import dataclass
from difflib import get_close_matches
from zoneinfo import ZoneInfo, available_timezones

from flexhouse.errors import InputError
from flexhouse.inputs.signal import Signal

DATE_ORDERS = ("dmy", "mdy", "ymd")


@dataclass(frozen=True)
class Options:
    """The user's settings for one file, which stand under `key` in the config."""

    key: str
    timezone: str | None
    max_gap_hours: float
    date_order: str | None
    decimal: str | None

    def __post_init__(self) -> None:
        if not self.max_gap_hours >= 0:
            raise InputError(f"data.max_gap_hours is {self.max_gap_hours}. Give 0 or more hours.")
        if self.date_order not in (None, *DATE_ORDERS):
            raise InputError(f"{self.key}.date_order is '{self.date_order}'. Give dmy, mdy or ymd.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"{self.key}.decimal is '{self.decimal}'. Give '.' or ','.")
        if self.timezone is not None:
            try:
                ZoneInfo(self.timezone)
            except (KeyError, ValueError, OSError):
                raise InputError(
                    f"{self.key}.timezone: '{self.timezone}' is not a time zone. {_zone_hint(self.timezone)}"
                ) from None


@dataclass(frozen=True)
class Reading:
    """The content of one file."""

    format: str
    signals: dict[str, Signal]  # by input-format name, with gaps filled
    step_s: int  # the finest step, where the file has several
    missing: int  # steps in which at least one value was filled
    notes: tuple[str, ...]  # warnings for the user
    latitude: float | None = None
    longitude: float | None = None
    typical: bool = False


def _zone_hint(name: str) -> str:
    zones = {spelt.lower(): zone for zone in available_timezones() for spelt in (zone, zone.split("/")[-1])}
    close = get_close_matches(name.lower(), zones, n=1, cutoff=0.8)
    return f"Did you mean '{zones[close[0]]}'?" if close else "Give a name such as Europe/Helsinki or UTC."

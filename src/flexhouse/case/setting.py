"""Where and when the house stands, and the data that it runs on."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from flexhouse.case.base import Amount, Section, Zone


class Site(Section):
    """The place of the house. The demo year keeps Helsinki's sun wherever that is."""

    latitude: Annotated[float, Field(ge=-90, le=90)] = 60.2
    """Degrees north."""
    longitude: Annotated[float, Field(ge=-180, le=180)] = 24.9
    """Degrees east."""
    timezone: Zone = "Europe/Helsinki"
    """IANA zone that days, tariffs and habits follow."""


class Time(Section):
    """The time axis."""

    step_minutes: Annotated[int, Field(ge=1, le=60)] = 60
    """Length of a step. It must divide an hour."""
    start: date | None = None
    """First local day to simulate. By default, where the data starts."""
    end: date | None = None
    """Last local day to simulate. By default, where the data ends."""

    @field_validator("step_minutes")
    @classmethod
    def _divides_an_hour(cls, minutes: int) -> int:
        if 60 % minutes:
            raise ValueError("a step must divide an hour: use 1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30 or 60")
        return minutes

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise ValueError(f"time.end ({self.end}) is before time.start ({self.start}); swap them")
        return self


class Data(Section):
    """Input files. What they lack is modelled, and with none the synthetic demo year is used."""

    file: str | None = None
    """A file in flexhouse's own format. `~` and `$VARIABLE` are expanded."""
    timezone: Zone | None = None
    """Zone of the stamps in `data.file`, if they carry no UTC offset."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """Order of day, month and year in `data.file`, if its dates leave that open."""
    decimal: Literal[".", ","] | None = None
    """Decimal mark in `data.file`, if its numbers leave that open."""
    max_gap_hours: Amount = 3.0
    """Gaps up to this length are filled and reported; longer ones are refused."""
    demo_year: Literal[2013, 2015, 2023] = 2013
    """The year whose calendar and Finnish price statistics the demo year takes."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    """Seed of the demo year and of the modelled load and hot water."""

    @property
    def files(self) -> dict[str, str]:
        """The files that are named, by key."""
        return {} if self.file is None else {"data.file": self.file}

"""What all sections of a case share."""

import ast
import hashlib
import inspect
import re
import sys
from contextlib import suppress
from datetime import date, datetime
from functools import cache, cached_property
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from flexhouse.base.errors import nearest

_DATE_SPELLINGS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
)


@cache
def _docstrings(module: str) -> dict[str, dict[str, str]]:
    """The text under each field of a module's classes."""
    try:
        body = ast.parse(inspect.getsource(sys.modules[module])).body
    except (OSError, TypeError):  # it has no source
        return {}
    found: dict[str, dict[str, str]] = {}
    for node in body:
        if isinstance(node, ast.ClassDef):
            for pair in pairwise(node.body):
                match pair:
                    case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                        found.setdefault(node.name, {})[name] = inspect.cleandoc(text)
    return found


class Section(BaseModel):
    """A group of keys. The docstring under each field is its entry in the config reference."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        ser_json_inf_nan="constants",  # a user's own params may hold them
        str_strip_whitespace=True,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """As `use_attribute_docstrings` does, but that searches the stack for each class, which slows every start."""
        for owner in cls.__mro__[: cls.__mro__.index(Section)]:
            for name, text in _docstrings(owner.__module__).get(owner.__name__, {}).items():
                if name in cls.model_fields and cls.model_fields[name].description is None:
                    cls.model_fields[name].description = text

    @cached_property
    def digest(self) -> str:
        """A hash of the values. Do not `model_copy` a section: the copy would keep this one."""
        return hashlib.blake2b(self.model_dump_json().encode(), digest_size=12).hexdigest()

    def but(self, **changes: Any) -> Self:
        """A validated copy with other values."""
        return type(self)(**{name: getattr(self, name) for name in type(self).model_fields} | changes)

    if TYPE_CHECKING:

        def __hash__(self) -> int: ...

    else:  # that of its digest, with no call into Python: a case looks up some forty cached results by its sections
        __hash__ = property(attrgetter("digest.__hash__"))


class Device(Section):
    """An electric store or flexible load. The module of the section's name in `plant/` builds it."""

    LABEL: ClassVar[str]  # what results call it, such as "car"
    POWER_KEY: ClassVar[str] = "its power"  # what to raise if it cannot be charged in time


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = {zone.lower(): zone for zone in available_timezones()}
        if name.lower() in known:
            return known[name.lower()]
        ending = [zone for key, zone in known.items() if key.endswith("/" + name.lower())]
        hint = nearest(name, ending) if ending else "Give an IANA name such as Europe/Helsinki or UTC."
        raise ValueError(f"this is not a time zone. {hint}") from None
    return name


def _clock(value: Any) -> str:
    match = re.fullmatch(r"(\d{1,2})(?::([0-5]\d)(?::00)?)?", str(value).strip())
    if not match or (int(match[1]), int(match[2] or 0)) > (24, 0):
        raise ValueError("write a time of day as HH:MM, such as 20:00")
    return f"{int(match[1]):02}:{match[2] or '00'}"


def _day(value: Any) -> Any:
    """Other spellings of a date than ISO's, if they can be read in one way only."""
    readings = set()
    for spelling in _DATE_SPELLINGS:
        with suppress(ValueError):
            readings.add(datetime.strptime(str(value).strip().replace(",", ""), spelling).date())
    if len(readings) > 1:
        raise ValueError(f"the day or the month could come first. Write {' or '.join(map(str, sorted(readings)))}")
    return readings.pop() if readings else value


def clock_minutes(clock: str) -> int:
    """Minutes since midnight of an HH:MM time."""
    return 60 * int(clock[:2]) + int(clock[3:])


def _rising(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    points = tuple(sorted(points))
    if any(a[0] == b[0] for a, b in pairwise(points)):
        raise ValueError("two points have the same first value; keep one")
    return points


def _number_or_auto(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    """One error for the key, where pydantic has one for each type that it takes."""
    try:
        return handler(value)
    except ValidationError as error:
        raise ValueError(f"{error.errors()[0]['msg'].partition(',')[0].replace('Input', 'it')}, or auto") from None


Auto = Literal["auto"]
OR_AUTO = WrapValidator(_number_or_auto)


WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

Weekday = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"], BeforeValidator(lambda day: str(day).lower()[:3])
]
Month = Annotated[int, Field(ge=1, le=12)]
Day = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1)), BeforeValidator(_day)]
Zone = Annotated[str, AfterValidator(_zone)]
Clock = Annotated[str, BeforeValidator(_clock, json_schema_input_type=str | int)]
Curve = Annotated[tuple[tuple[float, float], ...], Field(min_length=1), AfterValidator(_rising)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
WaterTemperature = Annotated[float, Field(ge=0, le=100)]
AirTemperature = Annotated[float, Field(ge=-30, le=50)]


class Window(Section):
    """A stretch of local time that recurs every week."""

    months: tuple[Month, ...] = tuple(range(1, 13))
    """Months in which the window opens."""
    days: tuple[Weekday, ...] = WEEKDAYS  # type: ignore[assignment]
    """Days on which it opens."""
    start: Clock = "00:00"
    """When it opens."""
    end: Clock = "24:00"
    """When it closes; on the next day if this is not after `start`."""

    @property
    def minutes(self) -> tuple[int, int]:
        """Opening and closing, in minutes from the midnight before it opens."""
        start, end = clock_minutes(self.start), clock_minutes(self.end)
        return start, end if end > start else end + 1440

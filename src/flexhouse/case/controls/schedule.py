"""The keys and traits of `schedule`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import ConfigDict, Field, field_validator

from flexhouse.base.errors import nearest
from flexhouse.case.base import Zone
from flexhouse.case.controls.controller import Controller
from flexhouse.case.setting import DateOrder

if TYPE_CHECKING:
    from flexhouse.case.model import Case

POWERS = "battery_kw", "ev_kw", "compressor_kw"
SET_POINTS = "room_setpoint_c", "tank_setpoint_c", "hot_water_tank_setpoint_c"
START = "start_"  # and the name of an appliance


class ScheduleFile(Controller):
    """A plan from another tool, or a measured log. What the file leaves open, `reference` does."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    COMPILES = True
    NEEDS = "file"

    file: str | None = None
    """A table of times and actions, or a netCDF file of one run. `~` and `$VARIABLE` are expanded."""
    column: dict[str, str | None] = Field(default_factory=dict)
    """Headers by action where they differ, such as `{battery_kw: P_bat}`. With `null` that action is not read."""
    unit: dict[str, str] = Field(default_factory=dict)
    """Units by action where the header shows none, such as `{battery_kw: W}`. `kWh` is the energy of a row."""
    negate: tuple[Literal["battery_kw", "ev_kw", "compressor_kw"], ...] = ()
    """The powers that the file counts as negative when they draw electricity."""
    timezone: Zone | None = None
    """Zone of stamps that carry no UTC offset."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its interval a stamp marks."""
    step_minutes: Annotated[int, Field(ge=1, le=1440)] | None = None
    """How long a row holds, in a file that has rows for some times only."""
    date_order: DateOrder | None = None
    """Order of day, month and year, if the dates leave that open."""
    decimal: Literal[".", ","] | None = None
    """Decimal mark, if the numbers leave that open."""
    sheet: str | None = None
    """Sheet of a workbook, or the case of a study's timeseries.nc."""

    @field_validator("column", "unit")
    @classmethod
    def _by_action(cls, mapping: dict[str, str | None]) -> dict[str, str | None]:
        for name in mapping:
            if name not in POWERS + SET_POINTS and not name.startswith(START):
                raise ValueError(f"{name!r} is no action. {nearest(name, [*POWERS, *SET_POINTS, START + 'NAME'])}")
        return mapping

    def seconds(self, case: Case, steps: int) -> float:
        return steps * 3e-6

    def reads(self) -> dict[str, str]:
        return {"control.schedule.file": self.file} if self.file else {}

"""The keys, traits and cost of `mpc`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from flexhouse.case.base import Amount, Positive
from flexhouse.case.controls.controller import Controller, Hour, block_minutes, blocks_in

if TYPE_CHECKING:
    from flexhouse.case.model import Case


class Mpc(Controller):
    """Model-predictive control (Gelleschus et al. 3)."""

    PLANS = True
    COMPILES = True
    FALLS_BACK_ON = "self_consumption"
    ROOM_MEND = "Lower control.mpc.room_band_k"
    WATER_MEND = "Raise hot_water_tank.min_c"

    forecast: Literal["ideal", "real"] = "real"
    """`real` forecasts use only the past and published prices."""
    publish_hour: Hour = 14
    """Local hour from which real forecasts know the next day's prices."""
    horizon_hours: Annotated[float, Field(ge=1, le=168)] = 18.0
    """How far each plan looks."""
    interval_minutes: Annotated[int, Field(ge=5, le=60)] = 30
    """Time between plans, and their resolution; rounded up to whole steps that divide an hour."""
    integrality: Literal["partial", "exact"] = "partial"
    """Where the compressor's minimum load and the ban on charging while discharging are enforced:
    at the start of each plan, or in all its intervals."""
    import_peak_eur_kw: Amount = 0.0
    """Weight of the horizon's peak import in the objective (α). It is not billed."""
    export_peak_eur_kw: Amount = 0.0
    """Weight of its peak export (β)."""
    discomfort_eur_kwh: Positive = 10.0
    """Weight, for each hour, of the heat that a tank or the rooms are off their limits by (γ)."""
    reserve_eur_kwh: Amount = 0.004
    """With real forecasts, the worth for each hour of heat in the hot-water tank, as a reserve against
    draws that were not foreseen. With 0 the tank is heated just in time, and runs cold more often."""
    room_band_k: Amount = 0.75
    """The room is planned within this of its set point."""
    time_limit_s: Positive = 10.0
    """A plan that takes more CPU time is dropped, and `self_consumption` runs that interval."""

    def seconds(self, case: Case, steps: int) -> float:
        minutes = block_minutes(self.interval_minutes, case.time.step_minutes)
        each_s = (
            1.7e-3 * (self.horizon_hours * 60 / minutes / 36) * (1.5 if case.space_heating.kind == "building" else 1)
        )
        return blocks_in(case, steps, minutes) * each_s * (400 if self.integrality == "exact" else 1)

"""The controllers' settings."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flexhouse.case.base import Amount, Positive, Section

Percentile = Annotated[float, Field(ge=0, le=100)]


class SelfConsumption(Section):
    """Store surplus PV (Salpakari & Lund 3.2)."""

    order: tuple[Literal["battery", "tank", "hot_water_tank"], ...] = ("battery", "tank", "hot_water_tank")
    """The stores, in the order in which they are offered the surplus."""
    heater: bool = False
    """Whether the auxiliary heater takes what is left after them."""

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if len(set(self.order)) < len(self.order):
            raise ValueError("name each store once in `order`")
        return self


class PriceRules(Section):
    """Act on low and high prices (Delgado et al. 2.3-2.5). The price levels of the indicators follow
    these keys under every controller."""

    window: Literal["past", "future", "both"] = "both"
    """Which prices the current one is compared with."""
    hours: Annotated[int, Field(ge=1, le=168)] = 12
    """How far the window reaches from the current price, in each direction."""
    method: Literal["percentile", "average"] = "percentile"
    """Thresholds as percentiles of the window, or as margins around its average."""
    low_percentile: Percentile = 20.0
    """A price below this percentile is low."""
    high_percentile: Percentile = 60.0
    """A price above this percentile is high."""
    low_margin_eur_kwh: Amount = 0.01
    """A price more than this below the average is low."""
    high_margin_eur_kwh: Amount = 0.01
    """A price more than this above the average is high."""
    tanks: bool = True
    """Whether the tanks' set points move."""
    building: bool = True
    """Whether the room's set point moves."""
    appliances: bool = True
    """Whether appliances are shifted."""
    battery: bool = True
    """Whether the battery charges from the grid at low prices."""
    tank_offsets_k: tuple[float, float, float] = (15.0, 10.0, -5.0)
    """Change of the heating tank's set point with surplus PV, at low prices and at high prices."""
    hot_water_offsets_k: tuple[float, float, float] = (25.0, 5.0, -5.0)
    """The same for the hot-water tank."""
    room_offsets_k: tuple[float, float, float] = (1.5, 1.5, -1.5)
    """The same for the room. The first two grow by 4 K as outdoors goes from 10 to 20 °C."""

    @model_validator(mode="after")
    def _low_below_high(self) -> Self:
        if self.low_percentile > self.high_percentile:
            raise ValueError("low_percentile must not exceed high_percentile")
        return self


class Dp(Section):
    """Dynamic programming (Salpakari & Lund 3.1). The grid steps default to the paper's."""

    horizon: Literal["day", "rolling", "year"] = "day"
    """`day`: midnight to midnight. `rolling`: as far as day-ahead prices are published.
    `year`: the whole period, with perfect foresight."""
    publish_hour: Annotated[int, Field(ge=0, le=23)] = 14
    """Local hour from which `rolling` knows the next day's prices."""
    min_step_minutes: Annotated[int, Field(ge=1, le=60)] = 15
    """Shorter steps are planned in blocks of at least this length."""
    temperature_step_k: Positive = 2.0
    """Largest step of the tank's grid."""
    energy_step_kwh: Positive = 0.5
    """Largest step of the battery's grid."""
    power_step_kw: Positive = 0.5
    """Largest step of compressor and heater power."""

    def block_minutes(self, step_minutes: int) -> int:
        """The shortest block of whole steps that is long enough and divides an hour."""
        return next(m for m in range(self.min_step_minutes, 61) if m % step_minutes == 0 and 60 % m == 0)


class Control(Section):
    """The controller."""

    kind: Literal["reference", "self_consumption", "price_rules", "dp"] = "reference"
    """Which controller runs the house."""
    self_consumption: SelfConsumption = SelfConsumption()
    price_rules: PriceRules = PriceRules()
    dp: Dp = Dp()

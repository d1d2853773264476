"""Input files, read as they were saved: text -> table -> stamps and numbers -> signals."""

from collections.abc import Mapping
from pathlib import Path

from flexhouse.inputs.files.native import read_native
from flexhouse.inputs.files.quantities import QUANTITIES
from flexhouse.inputs.files.reading import Options, Reading

__all__ = ["QUANTITIES", "Reading", "read_file"]


def read_file(
    path: Path,
    *,
    quantity: str | None = None,
    column: str | Mapping[str, str] | None = None,
    unit: str | Mapping[str, str] | None = None,
    timezone: str | None = None,
    stamps: str | None = None,
    cumulative: bool | None = None,
    step_minutes: float | None = None,
    start: object = None,
    sheet: str | int | None = None,
    kwp: float | None = None,
    lift_k: float | None = None,
    currency: tuple[str, float] | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    max_gap_hours: float = 3.0,
    key: str = "data",
) -> Reading:
    """Read a file into signals without gaps, or raise an `InputError` that names the place and the mend."""
    return read_native(Path(path), Options(key, timezone, max_gap_hours, date_order, decimal))

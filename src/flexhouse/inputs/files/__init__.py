"""Input files, read as they were saved: text -> table -> stamps and numbers -> signals."""

from pathlib import Path

from flexhouse.inputs.files.native import read_native
from flexhouse.inputs.files.quantities import QUANTITIES
from flexhouse.inputs.files.reading import Options, Reading

__all__ = ["QUANTITIES", "Reading", "read_file"]


def read_file(
    path: Path,
    *,
    timezone: str | None = None,
    max_gap_hours: float = 3.0,
    key: str = "data",
    date_order: str | None = None,
    decimal: str | None = None,
) -> Reading:
    """Read a file into signals without gaps, or raise an `InputError` that names the place and the mend.

    `timezone` is the zone of stamps that carry no offset. `date_order` ("dmy", "mdy" or "ymd") and
    `decimal` ("." or ",") settle what a file leaves open. Messages call these `<key>.timezone` and so on.
    """
    return read_native(Path(path), Options(key, timezone, max_gap_hours, date_order, decimal))

"""Parse netCDF, Parquet and .xls in a process of their own, since a damaged file can crash or hang their libraries.

This file is that process's script, and imports nothing of flexhouse so that it starts quickly.
"""

import contextlib
import io
import math
import os
import pickle
import re
import subprocess
import sys
from typing import Any

MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 20_000_000, 500, 50_000_000
MAX_MEMORY = 2**32
TOO_LARGE = (
    f"has over {MAX_ROWS:,} records, {MAX_COLUMNS} columns or {MAX_CELLS:,} values, which is the limit. "
    "Use a shorter period or fewer columns."
)


class Refused(Exception):
    """The rest of a sentence that begins with the file's name. `{sheet}` stands for that setting."""


def parse(kind: str, raw: bytes, sheet: str | None = None) -> Any:
    """What the parser of `kind` returns, or the text of its refusal."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__, kind],
            input=pickle.dumps((raw, sheet)),
            capture_output=True,
            timeout=30 + len(raw) / 1e6,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            check=True,
        )
    except subprocess.SubprocessError:
        return f"is a damaged, locked or cut-off {kind} file. Copy it again, or save it as CSV."
    return pickle.loads(done.stdout)


def _check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise Refused(TOO_LARGE)


def _xls(raw: bytes, _: str | None) -> dict[str, list[tuple[object, ...]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, logfile=sys.stderr, ragged_rows=True)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment - xlrd.xldate_as_datetime(0, book.datemode) if cell.value <= 1 else moment
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return int(cell.value) if isinstance(cell.value, float) and cell.value.is_integer() else cell.value

    return {sheet.name: [tuple(map(value, row)) for row in sheet.get_rows()] for sheet in book.sheets()}


def _parquet(raw: bytes, _: str | None) -> dict[str, Any]:
    import numpy as np
    from arro3.core import DataType
    from arro3.io import read_parquet

    batches, rows, size = [], 0, 0
    reader = read_parquet(io.BytesIO(raw))
    fields = [(at, reader.schema.field(at)) for at in range(len(reader.schema))]
    for batch in reader:
        rows, size = rows + batch.num_rows, size + batch.nbytes
        _check_shape(rows, len(fields))
        if size > 2**30:
            raise MemoryError
        batches.append(batch)
    columns: dict[str, Any] = {}
    for at, field in fields:
        name, parts = field.name, [batch.column(at) for batch in batches]
        if DataType.is_timestamp(field.type):
            name = "time" if name.startswith("__index") else name
            ticks = [tick for part in parts for tick in part.cast(DataType.int64()).to_pylist()]
            stamps = np.datetime_as_string(np.array(ticks, f"M8[{field.type.time_unit}]"), "s")
            columns[name] = np.strings.add(stamps, "Z" if field.type.tz else "")
        elif not DataType.is_nested(field.type) and not name.startswith("__index"):
            columns[name] = [cell for part in parts for cell in part.cast(DataType.string()).to_pylist()]
    return columns


def _netcdf(raw: bytes, sheet: str | None) -> dict[str, Any]:
    """The variables over time at one point, each with its attributes. With `ends`, the `times` are starts."""
    import netCDF4
    import numpy as np

    if raw.startswith(b"\x89HDF"):
        _refuse_links(raw)
    dataset = netCDF4.Dataset("memory", memory=raw)
    variables = dataset.variables
    clocks = [v for v in variables.values() if v.ndim == 1 and " since " in str(getattr(v, "units", ""))]
    if not clocks:
        raise Refused("has no time series. Give a file with a time axis, such as the timeseries.nc of a run.")
    clock = max(clocks, key=lambda v: (v.size, v.name == "valid_time"))
    (axis,) = clock.dimensions
    bounds = variables.get(getattr(clock, "bounds", ""))
    series = [v for v in variables.values() if axis in v.dimensions and v is not bounds and v not in clocks]
    series = [v for v in series if getattr(v.dtype, "kind", "O") in "fiu"]
    sizes = {dim: size for v in series for dim, size in zip(v.dimensions, v.shape, strict=True) if dim != axis}
    _check_shape(max([clock.size, *sizes.values()]), 1)
    _check_shape(clock.size * sizes.get("expver", 1), len(series))
    at = _point(variables, {dim: size for dim, size in sizes.items() if dim != "expver"}, sheet)

    def numbers(variable: Any) -> Any:
        values = variable[tuple(at.get(dim, slice(None)) for dim in variable.dimensions)]
        values = np.ma.filled(np.ma.asarray(values, float), np.nan)
        left = [dim for dim in variable.dimensions if dim not in at]
        # ERA5 keeps its final and its preliminary months apart, each empty where the other is not
        return np.fmax.reduce(values, left.index("expver")) if "expver" in left else values

    if bounds is None:
        times, ends = _times(clock, numbers(clock)), None
    else:
        edges = numbers(bounds)
        times, ends = _times(clock, edges.min(axis=1)), _times(clock, edges.max(axis=1))
    place = {
        name: float(numbers(v))
        for name in ("latitude", "longitude")
        for v in variables.values()
        if v.name.lower() in (name, name[:3]) and set(v.dimensions) <= at.keys()
    }
    found = {
        v.name: (numbers(v), str(getattr(v, "units", "")), str(getattr(v, "standard_name", "")))
        for v in series
        if v.dimensions.count(axis) == 1
    }
    return {"times": times, "ends": ends, "place": place, "variables": found}


def _times(clock: Any, ticks: Any) -> Any:
    """Ticks in the units and calendar of the variable `clock`, as whole seconds."""
    import netCDF4
    import numpy as np

    calendar = getattr(clock, "calendar", "standard").lower()
    if not np.isfinite(ticks).all():
        raise Refused(f"has no time in record {np.isfinite(ticks).argmin() + 1}. Save it again.")
    if calendar in ("standard", "gregorian", "proleptic_gregorian") and len(ticks):
        units = re.sub("^nano", "micro", clock.units)
        ticks = ticks / (1 if units == clock.units else 1000)
        first, second = np.asarray(netCDF4.num2date([ticks[0], ticks[0] + 1], units, calendar))
        micro = np.rint((ticks - ticks[0]) * (second - first).total_seconds()) * 1e6 + 5e5
        return (np.datetime64(first.isoformat(), "us") + micro.astype("m8[us]")).astype("M8[s]")
    moments = np.asarray(netCDF4.num2date(ticks, clock.units, calendar))
    return np.array([moment.isoformat() for moment in moments], "M8[s]")


def _point(variables: Any, sizes: dict[str, int], sheet: str | None) -> dict[str, int]:
    """The index on each axis but time. `sheet` has a label or a number for each that is longer than 1."""
    import numpy as np

    wide = sorted((dim for dim, size in sizes.items() if size > 1), key=lambda dim: not dim.lower().startswith("lat"))
    labels = {dim: np.asarray(variables[dim][:]) if dim in variables else np.arange(sizes[dim]) for dim in wide}
    wanted = [part.strip() for part in (sheet or "").split(",", len(wide) - 1)]
    at = dict.fromkeys(sizes, 0)
    for dim, text in zip(list(wide), wanted if len(wanted) == len(wide) else [], strict=False):
        values = labels[dim]
        off, reach = np.where(values.astype(str) == text, 0, math.inf), 0.0
        if values.dtype.kind in "fiu" and re.fullmatch(r"[-+]?\d+\.?\d*", text):
            off = values.astype(float) - float(text)
            off = np.abs((off + 180) % 360 - 180 if dim.lower().startswith("lon") else off)
            reach = np.abs(np.diff(values.astype(float))).min() * dim.lower().startswith(("lat", "lon"))
        if off.min() <= reach + 1e-6:
            at[dim] = int(off.argmin())
            wide.remove(dim)
    if wide:
        spans = " and ".join(f"{dim} from {values[0]} to {values[-1]}" for dim, values in labels.items())
        example = ",".join(str(values[0]) for values in labels.values())
        raise Refused(f"holds several cases or places: {spans}. Set {{sheet}} to one, such as '{example}'.")
    return at


def _refuse_links(raw: bytes) -> None:
    import h5py

    with h5py.File(io.BytesIO(raw)) as file:

        def outside(name: str, link: object) -> bool | None:
            item = file[name] if isinstance(link, h5py.HardLink) else None
            stored = isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)
            return bool(stored) or isinstance(link, h5py.ExternalLink) or None

        if file.visititems_links(outside):
            raise Refused("takes its data from other files, which are not opened. Save it with the data inside.")


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    answer: object
    try:
        answer = {"netCDF": _netcdf, "Parquet": _parquet, "xls": _xls}[sys.argv[1]](*pickle.load(sys.stdin.buffer))
    except Refused as refusal:
        answer = str(refusal)
    except ImportError as error:
        answer = f"needs the package {error.name}, which is missing. Install flexhouse again."
    except MemoryError:
        answer = "is damaged, or holds over 1024 MiB when unpacked, which is the limit. Use a shorter period."
    pickle.dump(answer, sys.stdout.buffer)

"""netCDF and Parquet files as tables, with the names and habits of CF and ERA5."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.errors import InputError
from flexhouse.inputs.files.containers.binary import parse
from flexhouse.inputs.files.containers.converted import Converted, Origin, converted, headed
from flexhouse.inputs.files.reading import Options
from flexhouse.inputs.files.units import fold, split_unit

NETCDF = b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"
SERIES = {  # by short name, or else by standard name
    "temp_air_c": "t2m|tas|outdoor_c|air_temperature",
    "ghi_w_m2": "ssrd|rsds|swgdn|(integral_wrt_time_of_)?surface_downwelling_shortwave_flux_in_air",
    "dhi_w_m2": "rsdsdiff|surface_diffuse_downwelling_shortwave_flux_in_air",
    "wind_speed_m_s": "si10|sfcwind|wind_speed",
}


def parsed(path: Path, kind: str, raw: bytes, options: Options) -> Any:
    answer = parse(kind, raw, options.sheet)
    if isinstance(answer, str):
        raise InputError(f"{path} {answer.replace('{sheet}', options.name('sheet'))}")
    return answer


def parquet_text(path: Path, raw: bytes, options: Options) -> Converted:
    return converted(path, parsed(path, "Parquet", raw, options), Origin("parquet"))


def netcdf_text(path: Path, files: list[bytes], options: Options) -> Converted:
    """One table of the `files`, which share their times: ERA5 comes as one of moments and one of sums."""
    first, *others = (parsed(path, "netCDF", raw, options) for raw in files)
    times, variables, notes = first["times"], first["variables"], []
    for other in others:
        if not np.array_equal(other["times"], times) or other["variables"].keys() & variables.keys():
            raise InputError(f"{path} holds netCDF files of different periods or places. Unpack it, and join them.")
        variables |= other["variables"]
    era5, bounded = bool(variables.keys() & {"t2m", "ssrd", "u10"}), first["ends"] is not None
    for name in sorted(variables.keys() & {"ssrd", "fdir"}):
        values, unit, _ = variables[name]
        if fold(unit) == "jm2" and not bounded:
            flux, running = _flux(values, times.astype(np.int64))
            variables[name] = flux, "W/m2", ""
            notes += [f"{path}: {name} adds up from midnight UTC, as in ERA5-Land, so its rises were read."] * running
    if {"ssrd", "fdir"} <= variables.keys() and variables["ssrd"][1] == variables["fdir"][1]:
        diffuse = np.maximum(variables["ssrd"][0] - variables["fdir"][0], 0)
        variables["diffuse radiation"] = diffuse, variables["ssrd"][1], ""
    if {"u10", "v10"} <= variables.keys() and "si10" not in variables:
        variables["wind speed"] = np.hypot(variables["u10"][0], variables["v10"][0]), variables["u10"][1], ""
    columns = {"time": np.strings.add(np.datetime_as_string(times), "Z")}
    series = {}
    for name, (values, unit, standard) in variables.items():
        unit = re.sub(r"(?i)^deg(rees?)?[_ ]?(?=[cfk])", "", re.sub(r" (\w+)(\*\*|\^)?-1\b", r"/\1", unit))
        columns[headed(name, unit if unit != "1" else "")] = values
        for known, pattern in SERIES.items():
            if re.fullmatch(pattern, name.lower()) or re.fullmatch(pattern, standard):
                series[split_unit(name)[0]] = known, ""
    place = {name: round((x + 180) % 360 - 180, 4) for name, x in first["place"].items() if abs(x) <= 360}
    facts = {"series": series, "stamps": "start" if bounded else "end" if era5 else None, **place}
    return converted(path, columns, Origin("netcdf", facts, notes=tuple(notes)))


def _flux(joules: Floats, seconds: Ints) -> tuple[Floats, bool]:
    """W/m² from sums over the hour before each stamp, or since midnight UTC, and whether they were the latter."""
    since = (seconds - 1) % 86_400 + 1
    same_day = np.diff(seconds - since) == 0
    rises, noise = np.diff(joules), 1e-4 * np.fmax.reduce(joules, initial=0)
    if not same_day.any() or (rises[same_day] < -noise).any() or not (joules[since == 86_400] > noise).any():
        return np.where(joules < -noise, joules, np.maximum(joules, 0)) / 3600, False
    flux = joules / since
    flux[1:][same_day] = rises[same_day] / np.maximum(np.diff(seconds)[same_day], 1)
    if since[0] > seconds[1] - seconds[0]:
        flux[0] = np.nan  # the sum before it is not in the file
    return np.maximum(flux, 0), True

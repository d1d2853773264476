"""A table or dataset of what a controller does over time. Gaps are not filled: they stay NaN."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from flexhouse.base.arrays import Floats, Ints
from flexhouse.base.errors import InputError, nearest
from flexhouse.case.controls.schedule import POWERS, SET_POINTS, START, ScheduleFile
from flexhouse.inputs.files.containers.datasets import NETCDF, parsed
from flexhouse.inputs.files.headers import TIMES, header_score, says
from flexhouse.inputs.files.numbers import read_numbers
from flexhouse.inputs.files.pipeline import dated_rows
from flexhouse.inputs.files.publishers import PLAIN
from flexhouse.inputs.files.reading import Options
from flexhouse.inputs.files.series import intervals
from flexhouse.inputs.files.stamps import EXAMPLE, spelt
from flexhouse.inputs.files.table import Table, read_table
from flexhouse.inputs.files.text import read_bytes, read_text
from flexhouse.inputs.files.timing import find_clock, read_times, refuse_lost_hours
from flexhouse.inputs.files.units import Unit, fold, parse_unit, split_unit, words
from flexhouse.results.glossary import DERIVED, INDICATORS, SERIES

KEY = "control.schedule"
_NAMED = POWERS + SET_POINTS
_CHOICES = f"{', '.join(_NAMED)} or {START}NAME"
_RANGES = {"compressor_kw": (-0.1, 1e6), "room_setpoint_c": (-30, 50)}  # a meter at rest may read a little below 0
_RESULTS = {*SERIES, *INDICATORS, *DERIVED, "bounds", "time_bounds"}


@dataclass(frozen=True, eq=False)
class Actions:
    """Rows in order of time, which need not touch."""

    starts: Ints  # Unix seconds
    ends: Ints
    values: dict[str, Floats]  # by action, in its own unit and sign
    notes: tuple[str, ...]


def read_actions(path: Path, spec: ScheduleFile) -> Actions:
    try:
        with path.open("rb") as file:
            is_dataset = file.read(4) in NETCDF
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    with np.errstate(over="ignore", invalid="ignore"):  # absurd values are refused by their range
        return _from_dataset(path, spec) if is_dataset else _from_table(path, spec)


def _action_of(header: str) -> str | None:
    """A header in kWh names none: `battery_kwh` is as likely the charge that is held."""
    name, text = split_unit(header)
    if (unit := parse_unit(text)) and not unit.amount:
        return next((action for action in _NAMED if split_unit(action)[0] == name), None)
    first, *others = words(header) or [""]
    if first == "start" and others and not says(header, TIMES):
        return START + "_".join(others)
    return next((action for action in _NAMED if fold(header) in (fold(action), split_unit(action)[0])), None)


def _choose(headers: list[str], spec: ScheduleFile, place: str) -> dict[str, int]:
    """The position of each action's header."""
    chosen = {}
    for action, wanted in spec.column.items():
        if wanted is not None:
            found = [i for i, header in enumerate(headers) if header == wanted]
            found = found or [i for i, h in enumerate(headers) if h and fold(wanted) in (fold(h), split_unit(h)[0])]
            if len(found) != 1:
                hint = "Rename one." if found else nearest(wanted, list(filter(None, headers)))
                count = "several columns have" if found else "no column has"
                raise InputError(f"{place}: {KEY}.column.{action} is {wanted!r}, but {count} that name. {hint}")
            chosen[action] = found[0]
    mapped = set(chosen.values())
    for index, header in enumerate(headers):
        if index not in mapped and (own := _action_of(header)) and own not in spec.column:
            if own in chosen:
                raise InputError(
                    f"{place}: {headers[chosen[own]]!r} and {header!r} could each be {own}. Remove or rename one."
                )
            chosen[own] = index
    if not chosen:
        raise InputError(
            f"{place}: no column is an action.{_guesses(headers, chosen)} Name one {_CHOICES}, or set {KEY}.column, "
            "as in {battery_kw: HEADER}."
        )
    for setting, named in (("unit", spec.unit), ("negate", spec.negate)):
        for action in (action for action in named if action not in chosen and action not in spec.column):
            raise InputError(f"{place}: {KEY}.{setting} names {action}, but no column is that. Set {KEY}.column.")
    return chosen


def _guesses(headers: list[str], chosen: dict[str, int]) -> str:
    free = [action for action in _NAMED if action not in chosen]
    close = ((h, get_close_matches(h.lower(), free, n=1, cutoff=0.75)) for h in headers)
    return "".join(f" Is {header!r} meant to be {actions[0]}?" for header, actions in close if actions)


def _unit(action: str, header: str, in_file: str, spec: ScheduleFile, place: str) -> Unit:
    if action.startswith(START):
        return Unit("start")
    text = spec.unit.get(action) or split_unit(header)[1] or in_file
    text = text or split_unit(action)[1] * (fold(header) == fold(action))
    dimension, examples = ("power", "kW, W or kWh") if action in POWERS else ("temperature", "°C, K or °F")
    unit = parse_unit(text)
    if unit is None or unit.dimension != dimension:
        fault = f"cannot be in {text!r} as {action}" if text else "has no unit"
        raise InputError(f"{place}: {header!r} {fault}. Set {KEY}.unit.{action}, such as {examples}.")
    return unit


def _converted(action: str, values: Floats, unit: Unit, seconds: Ints, spec: ScheduleFile) -> Floats:
    values = values * (3600 / seconds if unit.amount else 1) * unit.factor + unit.offset
    return -values if action in spec.negate else values


def _first_fault(action: str, values: Floats) -> tuple[int, str] | None:
    if action.startswith(START):
        wrong, mend = ~np.isin(values, (0, 1)), "Write 1 to start or 0 to wait"
    else:
        low, high = _RANGES.get(action, (-1e6, 1e6) if action in POWERS else (0, 100))
        wrong = (values < low) | (values > high)
        mend = f"Give {round(low):,} to {high:,.0f}, check {KEY}.unit" + f" and {KEY}.negate" * (action in POWERS)
    for at in np.flatnonzero(wrong & ~np.isnan(values))[:1]:
        return at, f"{action} is {values[at]:g}. {mend}, or leave it blank for `reference` to decide."
    return None


def _ignored(path: Path, headers: list[str], chosen: dict[str, int], spec: ScheduleFile) -> list[str]:
    """A note on the headers that are not read, unless they are the other results of a run."""
    unread = [h for i, h in enumerate(headers) if h and i not in chosen.values() and _action_of(h) not in spec.column]
    if not (unknown := [h for h in unread if h not in _RESULTS or "grid_kw" not in headers]):
        return []
    listed = ", ".join(map(repr, unknown[:10])) + f" and {len(unknown) - 10} more" * (len(unknown) > 10)
    return [f"{path}: ignored {listed}.{_guesses(unknown, chosen)} To read one as an action, set {KEY}.column."]


def _header_score(names: list[str]) -> float:
    return header_score(names) + any(_action_of(name) for name in names[:100] if len(name) < 100)


def _only_columns(table: Table, keep: list[int]) -> Table:
    return replace(table, names=[table.names[i] for i in keep], columns=[table.columns[i] for i in keep])


def _from_table(path: Path, spec: ScheduleFile) -> Actions:
    reading = "timezone", "stamps", "step_minutes", "date_order", "decimal", "sheet"
    options, notes = Options(KEY, **{name: getattr(spec, name) for name in reading}), list[str]()
    table = read_table(path, lambda: read_text(path, options), lambda _: None, _header_score)
    table, unit_row = dated_rows(table, notes)
    table.check_widths(notes, lenient=False)
    place = str(path) if table.origin else f"{path}, row {table.header_line}"
    headers = ["" if spelt(cells[:50]).any() else name for name, cells in zip(table.names, table.columns, strict=True)]
    chosen = _choose(headers, spec, place)
    others = [i for i, header in enumerate(headers) if i not in chosen.values() and header not in _RESULTS]
    clock = find_clock(_only_columns(table, others))  # a column of starts would pass for hours
    if clock is None:
        raise table.header_fault(f"found no column of times. Add one named time, with stamps like {EXAMPLE}.")
    refuse_lost_hours(table, clock.cells)
    for index in (others[i] for i in clock.columns if i >= 0):
        headers[index] = ""
    notes += _ignored(path, headers, chosen, spec)

    by_header = read_numbers(table, {headers[index]: index for index in chosen.values()}, options)
    numbers = {action: by_header[headers[index]] for action, index in chosen.items()}
    empty = np.all([np.isnan(values) for values in numbers.values()], axis=0)
    if empty.all():
        raise table.header_fault(f"there are no values under {', '.join(by_header)}. Fill in at least one.")
    publisher = replace(PLAIN, stamps="start") if fold(clock.header) == "time" else PLAIN
    seconds, keep, marks = read_times(table, clock, empty, publisher, options, notes, instants=False)
    table, numbers = table.only(keep), {action: values[keep] for action, values in numbers.items()}
    rows, starts, steps = intervals(table, seconds[keep], marks == "end", numbers, options, notes)
    for action, index in chosen.items():
        unit = _unit(action, headers[index], unit_row[index].strip("[]()") if unit_row else "", spec, place)
        numbers[action] = _converted(action, numbers[action][rows], unit, steps, spec)
        if fault := _first_fault(action, numbers[action]):
            raise table.fault(rows[fault[0]], fault[1])
    return Actions(starts, starts + steps, numbers, tuple(notes))


def _from_dataset(path: Path, spec: ScheduleFile) -> Actions:
    found = parsed(path, "netCDF", read_bytes(path), Options(KEY, sheet=spec.sheet))
    if found["ends"] is None:
        raise InputError(f"{path} has no time series of flexhouse. Give those of one run, or save the table as CSV.")
    headers = list(found["variables"])
    chosen = _choose(headers, spec, str(path))
    starts, ends = (found[times].astype(np.int64) for times in ("times", "ends"))
    if not len(starts) or (ends <= starts).any() or (starts[1:] < ends[:-1]).any():
        raise InputError(f"{path}: its times are missing, repeated or out of order. Save the run again.")
    numbers = {}
    for action, index in chosen.items():
        values, stated, _ = found["variables"][headers[index]]
        unit = _unit(action, headers[index], stated, spec, str(path))
        numbers[action] = _converted(action, values, unit, ends - starts, spec)
        if fault := _first_fault(action, numbers[action]):
            raise InputError(f"{path}, at {starts[fault[0]].astype('M8[s]')} UTC: {fault[1]}")
    return Actions(starts, ends, numbers, tuple(_ignored(path, headers, chosen, spec)))

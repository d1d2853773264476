"""The project's own format: a `time` column, and quantities under their own names."""

import re
import unicodedata
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from flexhouse.inputs.files.cells import Cells, shown
from flexhouse.inputs.files.numbers import read_numbers
from flexhouse.inputs.files.quantities import QUANTITIES, check_values
from flexhouse.inputs.files.reading import Options, Reading
from flexhouse.inputs.files.series import to_reading
from flexhouse.inputs.files.stamps import EXAMPLE, dated, read_stamps
from flexhouse.inputs.files.table import Table, read_table

KNOWN = {name.replace("_", ""): name for name in ("time", "date", *QUANTITIES)}


def read_native(path: Path, options: Options) -> Reading:
    notes: list[str] = []
    table = read_table(path, lambda names: len({_letters(name) for name in names} & KNOWN.keys()))
    columns = _find_columns(table, notes)
    clock = [columns.pop(name) for name in ("date", "time") if name in columns]
    table = _without_margins(table, _stamp_cells(table, clock), notes)
    table.check_widths(notes)
    starts = read_stamps(table, _stamp_cells(table, clock), options, notes)
    numbers = read_numbers(table, columns, options)
    for name in columns:
        if np.isnan(numbers[name]).all():
            del numbers[name]
            notes.append(f"{path}: ignored the column {name}, which is empty.")
        else:
            check_values(table, name, numbers[name], notes)
    if not numbers:
        raise table.header_fault(f"there are no values under {', '.join(columns)}. Fill in at least one.")
    return to_reading("flexhouse", table, starts, numbers, options, notes)


def _letters(name: str) -> str:
    """What is left of a header without case, spaces and signs: `GHI (W/m²)` is `ghi_w_m2`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower())


def _find_columns(table: Table, notes: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, header in enumerate(table.names):
        if name := KNOWN.get(_letters(header)):
            if name in columns:
                raise table.header_fault(f"two columns are called {name}. Remove or rename one.")
            columns[name] = index
    absent = {letters: name for letters, name in KNOWN.items() if name not in columns and name != "date"}
    hints = []
    for header in table.names:
        letters = _letters(header)
        if letters not in KNOWN and len(letters) > 1:
            close = get_close_matches(letters, absent, n=1, cutoff=0.7)
            close += [known for known in absent if known.startswith(letters) or letters.startswith(known)]
            hints += [f"Is {header!r} meant to be '{absent[known]}'?" for known in close[:1]]
    if "time" not in columns:
        mend = f"Head the column of stamps like {EXAMPLE} with 'time'."
        raise table.header_fault(" ".join(["found no header with a 'time' column.", mend, *hints]))
    if not columns.keys() & QUANTITIES.keys():
        mend = f"Name the columns, in these units, from: {', '.join(QUANTITIES)}."
        raise table.header_fault(" ".join(["no column holds a known quantity.", mend, *hints]))
    notes += [f"{table.path}: ignored a column. {hint} If so, rename it and check its unit." for hint in hints]
    return columns


def _stamp_cells(table: Table, clock: list[int]) -> Cells:
    """The `time` column, joined to a `date` column where it holds only the time of day."""
    time = table.columns[clock[-1]]
    if len(clock) == 1 or dated(time).any():
        return time
    return np.strings.add(np.strings.add(table.columns[clock[0]], b" "), time)


def _without_margins(table: Table, stamps: Cells, notes: list[str]) -> Table:
    """Leave out the units above the first stamp, and the totals and remarks below the last."""
    if len(stamps) == 0:
        raise table.header_fault("there are no rows below the header. Add the data.")
    body = dated(stamps)
    if not body.any():
        raise table.fault(0, f"{shown(stamps[0])} is not a date and time. Write it like {EXAMPLE}.")
    body[body.argmax() : len(body) - body[::-1].argmax()] = True
    if not body.all():
        notes.append(f"{table.place(body.argmin())}: left out {(~body).sum()} row(s) that have no stamp.")
    return table.only(body)

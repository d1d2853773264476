"""A sheet of an xlsx workbook as text, one line to a row."""

import csv
import io
import re
import warnings
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from flexhouse.errors import InputError, nearest
from flexhouse.inputs.files.reading import Options

MAX_ROWS = 2**20  # a sheet's own limit


def sheet_text(path: Path, options: Options) -> bytes:
    import openpyxl

    text = io.StringIO()
    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            sheet = _choose(path, openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets, options)
            rows = islice(sheet.values, MAX_ROWS)
            csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_line, rows))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{path} is a damaged workbook ({error}). Save it again, or as CSV.") from None
    return text.getvalue().encode()


def _choose(path: Path, sheets: list[Any], options: Options) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some writers state a wrong size
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        for sheet in sheets:
            if sheet.title.strip().lower() == options.sheet.strip().lower():
                return sheet
        raise InputError(f"{path}: {options.name('sheet')} is {options.sheet!r}. {nearest(options.sheet, titles)}")
    tables = [sheet for sheet in sheets if sum(map(_is_data, islice(sheet.values, 250))) > 1]
    if len(tables) > 1:
        names = ", ".join(repr(sheet.title) for sheet in tables)
        raise InputError(f"{path} has several sheets of data. Set {options.name('sheet')} to one of {names}.")
    return (tables or sheets)[0]


def _is_data(row: tuple[object, ...]) -> bool:
    cells = [cell for cell in _line(row) if cell]
    return sum(cell.lstrip("-")[:1].isdigit() for cell in cells) > len(cells) / 2


def _line(row: tuple[object, ...]) -> list[str]:
    cells = [_cell(value) for value in row]
    while cells and not cells[-1] and len(cells) > 100:
        cells.pop()
    return cells


def _cell(value: object) -> str:
    if isinstance(value, float):
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))  # 1.234 alone might hold a thousands mark
    if isinstance(value, datetime):
        return f"{value + timedelta(milliseconds=500):%Y-%m-%d %H:%M:%S}".removesuffix(" 00:00:00")
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return "" if value is None else " ".join(str(value).split())

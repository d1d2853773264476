"""A preset and overrides -> a validated case."""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any, cast

from pydantic import ValidationError

from flexhouse.case.base import Section
from flexhouse.case.checks import faults
from flexhouse.case.keys import explain, field_at, types_within, unknown_key
from flexhouse.case.model import Case
from flexhouse.case.money import Currency
from flexhouse.case.setting import SOURCES
from flexhouse.case.yaml_file import parse, read_mapping
from flexhouse.errors import InputError, nearest

Overrides = dict[str, Any]

_HOUSES = Path(__file__).with_name("houses")
_SOURCE_KEYS = {f"data.{name}" for name in SOURCES}
_SECTIONS: dict[str, Any] = {name: f.annotation for name, f in Case.model_fields.items() if name != "house"}


@cache
def houses() -> tuple[str, ...]:
    """Names of the presets."""
    return tuple(sorted(path.stem for path in _HOUSES.glob("*.yaml")))


def plain(value: Any) -> Any:
    """A value from a user's program (numpy, tuples, ranges, paths, dates) as JSON would hold it."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, PathLike):
        return fspath(value)
    return value.isoformat() if hasattr(value, "isoformat") else value


def flatten(tree: Mapping[str, Any], prefix: str = "") -> Overrides:
    """Nested keys as dotted ones."""
    flat: Overrides = {}
    for name, value in tree.items():
        key = prefix + str(name).strip()
        new = flatten(value, key + ".") if isinstance(value, Mapping) and value else {key: plain(value)}
        if twice := flat.keys() & new.keys():
            raise InputError(f"{min(twice)} is given twice; keep one.")
        flat |= new
    return flat


def parse_setting(setting: str) -> Overrides:
    """`KEY=VALUE` from a command line. The value is YAML, unless the key takes text."""
    key, equals, text = setting.partition("=")
    if not equals:
        raise InputError(f"--set {setting}: write it as KEY=VALUE, such as pv.kwp=6.")
    field = field_at(Case, key.strip())
    types = set(types_within(field.annotation)) if field else set()
    is_text = (str in types and tuple not in types) or key.strip() in _SOURCE_KEYS
    is_text = is_text and text != "null" and not text.startswith("{")
    return flatten({key: text if is_text else parse(text, f"--set {key}")})


@cache
def _preset(house: str) -> Overrides:
    return flatten(read_mapping(_HOUSES / f"{house}.yaml"))


class _Changes:
    """Overrides of one section, hashable so that a sweep validates each combination once."""

    def __init__(self, items: list[tuple[str, Any]]) -> None:
        self.items, self.text = items, repr(items)

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Changes) and self.text == other.text


@cache
def _preset_section(house: str, name: str) -> list[tuple[str, Any]]:
    return [(key, value) for key, value in _preset(house).items() if key.partition(".")[0] == name]


@lru_cache(maxsize=8192)
def _section(house: str, name: str, changes: _Changes) -> Section:
    tree: dict[str, Any] = {name: {}}
    for key, value in _preset_section(house, name) + changes.items:
        field = field_at(Case, key) if isinstance(value, bool) else None
        if field and bool not in types_within(field.annotation):
            raise InputError(f"{key} = {value}: this key is not a switch; give it a value.")
        *path, last = key.split(".")
        node = tree
        for part in path:
            if not isinstance(node.get(part), dict):
                node[part] = {}
            node = node[part]
        node[last] = {} if value == {} else value
    try:
        section: Section = _SECTIONS[name].model_validate(tree[name])
    except ValidationError as error:
        raise InputError(explain(error, Case, name)) from None
    return section


@cache
def _unchanged(house: str) -> dict[str, Section]:
    return {name: _section(house, name, _Changes([])) for name in _SECTIONS}


def _in_euro(key: str, value: Any, currency: Currency) -> Any:
    """Convert amounts such as `0.45 SEK` under keys that hold euros."""
    if isinstance(value, list):
        return [_in_euro(key, item, currency) for item in value]
    if isinstance(value, dict):
        return {name: _in_euro(name, item, currency) for name, item in value.items()}
    if isinstance(value, str) and "eur" in key and (match := re.fullmatch(r"(-?\d*\.?\d+) *([A-Za-z]{3})", value)):
        if match[2].upper() not in ("EUR", currency.code):
            raise InputError(
                f"{key} = {value}: currency.code is {currency.code}. Give the amount in that, or in euros."
            )
        return float(match[1]) / (1.0 if match[2].upper() == "EUR" else currency.per_eur)
    return value


def build_case(overrides: Overrides) -> Case:
    """The case that dotted keys describe. `house` names the preset; by default `salpakari`."""
    house = overrides.get("house", "salpakari")
    if house not in houses():
        raise InputError(f"house: there is no preset {house!r}. {nearest(str(house), houses())}")
    grouped: dict[str, list[tuple[str, Any]]] = {}
    for key, value in overrides.items():
        name = key.partition(".")[0]
        if name in _SECTIONS:
            is_path = key in _SOURCE_KEYS and isinstance(value, str)
            grouped.setdefault(name, []).append((f"{key}.file" if is_path else key, value))
        elif key != "house":
            raise InputError(unknown_key(Case, key))
    if "currency" in grouped:
        currency = cast(Currency, _section(house, "currency", _Changes(grouped["currency"])))
        grouped = {name: [(k, _in_euro(k, v, currency)) for k, v in items] for name, items in grouped.items()}
    changed = {name: _section(house, name, _Changes(items)) for name, items in grouped.items()}
    sections: dict[str, Any] = _unchanged(house) | changed
    case = Case(house=house, **sections)
    for fault in faults(case):
        raise InputError(fault)
    return case

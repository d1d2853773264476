"""A preset and overrides -> a validated case."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any, cast

from pydantic import ValidationError

from flexhouse.base.errors import InputError, nearest
from flexhouse.case.amounts import in_euro
from flexhouse.case.base import Section
from flexhouse.case.checks import faults
from flexhouse.case.keys import PARAMS, explain, field_at, is_param, types_within, unknown_key
from flexhouse.case.model import Case, assembled
from flexhouse.case.money import Currency
from flexhouse.case.setting import SOURCES
from flexhouse.case.yaml_file import parse, read_mapping

Overrides = dict[str, Any]

METERED = "metered"  # the preset that adds nothing to `data.meter`

_HOUSES = Path(__file__).with_name("houses")
_SOURCE_KEYS = {f"data.{name}" for name in SOURCES}
_SECTIONS: dict[str, Any] = {name: f.annotation for name, f in Case.model_fields.items() if name != "house"}


@cache
def houses() -> tuple[str, ...]:
    """Names of the presets that are whole houses."""
    return tuple(sorted(path.stem for path in _HOUSES.glob("*.yaml") if path.stem != METERED))


def usual_house(keys: Overrides) -> str:
    """The preset where none is named."""
    return METERED if keys.get("data.meter") or keys.get("data.meter.file") else "salpakari"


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


class _NewFile(str):
    """The `file` in a mapping that describes a source as a whole."""


def flatten(tree: Mapping[str, Any], prefix: str = "") -> Overrides:
    """Nested keys as dotted ones."""
    flat: Overrides = {}
    for name, value in tree.items():
        key = prefix + str(name).strip()
        new = flatten(value, key + ".") if isinstance(value, Mapping) and value else {key: plain(value)}
        if key in _SOURCE_KEYS and isinstance(value, Mapping) and isinstance(new.get(f"{key}.file"), str):
            new[f"{key}.file"] = _NewFile(new[f"{key}.file"])
        if twice := flat.keys() & new.keys():
            raise InputError(f"{min(twice)} is given twice; keep one.")
        flat |= new
    return flat


def layered(lower: Overrides, upper: Overrides) -> Overrides:
    """`upper` over `lower`. A mapping that names another file for a source also ends the old file's settings."""
    for key, file in upper.items():
        if type(file) is _NewFile and lower.get(key, lower.get(source := key.removesuffix(".file"))) not in (
            None,
            file,
        ):
            lower = {old: value for old, value in lower.items() if not f"{old}.".startswith(f"{source}.")}
    return lower | upper


def parse_setting(setting: str) -> Overrides:
    """`KEY=VALUE` from a command line. The value is YAML, unless the key takes text."""
    key, equals, text = setting.partition("=")
    if not equals:
        raise InputError(f"--set {setting}: write it as KEY=VALUE, such as pv.kwp=6.")
    field = field_at(Case, key.strip())
    types = set(types_within(field.annotation)) if field else set()
    is_text = (str in types and tuple not in types and key.strip() != PARAMS) or key.strip() in _SOURCE_KEYS
    is_text = is_text and text != "null" and not text.startswith("{")
    if field and list in types and re.fullmatch(r"\[[^][]*\]", text.strip()):
        is_text = False
    return flatten({key: text if is_text else parse(text, f"--set {key}")})


@cache
def _preset(house: str) -> Overrides:
    return flatten(read_mapping(_HOUSES / f"{house}.yaml"))


class _Changes(str):
    """Overrides of one section. As their text they are hashable, so that a sweep validates each combination once."""

    items: list[tuple[str, Any]]


def _changes(items: list[tuple[str, Any]]) -> _Changes:
    changes = _Changes(items)
    changes.items = items
    return changes


@cache
def _preset_section(house: str, name: str) -> list[tuple[str, Any]]:
    return [(key, value) for key, value in _preset(house).items() if key.partition(".")[0] == name]


def _check_param(key: str, value: Any) -> None:
    """A case is stored as JSON."""
    try:
        json.dumps(value)
    except (TypeError, ValueError):
        raise InputError(
            f"{key}: give numbers, text, switches, or lists and mappings of them. Save any other object to a file, "
            "list that in control.custom.files, and pass its path."
        ) from None


@lru_cache(maxsize=8192)
def _section(house: str, name: str, changes: _Changes, money: _Changes) -> Section:
    """`money` has the keys of the currency that amounts may be written in."""
    currency = cast(Currency, Currency() if name == "currency" else _section(house, "currency", money, money))
    tree: dict[str, Any] = {name: {}}
    for key, value in _preset_section(house, name) + changes.items:
        if is_param(key):
            _check_param(key, value)
        field = field_at(Case, key) if isinstance(value, bool) and not is_param(key) else None
        if field and bool not in types_within(field.annotation):
            raise InputError(f"{key} = {value}: this key is not a switch; give it a value.")
        *path, last = key.split(".")
        node = tree
        for part in path:
            if not isinstance(node.get(part), dict):
                node[part] = {}
            node = node[part]
        node[last] = in_euro(key, value, currency)
    try:
        section: Section = _SECTIONS[name].model_validate(tree[name])
    except ValidationError as error:
        raise InputError(explain(error, Case, name)) from None
    return section


@cache
def _unchanged(house: str) -> dict[str, Section]:
    return {name: _section(house, name, _changes([]), _changes([])) for name in _SECTIONS}


@cache
def preset_case(house: str) -> Case:
    """A preset with nothing changed."""
    return build_case({"house": house})


def build_case(overrides: Overrides) -> Case:
    """The case that dotted keys describe. `house` names the preset; by default `usual_house`."""
    house = overrides.get("house", usual_house(overrides))
    if house not in (known := (*houses(), METERED)):
        raise InputError(f"house: there is no preset {house!r}. {nearest(str(house), known)}")
    grouped: dict[str, list[tuple[str, Any]]] = {}
    for key, value in overrides.items():
        name = key.partition(".")[0]
        if name in _SECTIONS:
            is_path = key in _SOURCE_KEYS and isinstance(value, str)
            grouped.setdefault(name, []).append((f"{key}.file" if is_path else key, value))
        elif key != "house":
            raise InputError(unknown_key(Case, key))
    money = _changes(grouped.get("currency", []))
    changed = {name: _section(house, name, _changes(items), money) for name, items in grouped.items()}
    return checked([house, *(_unchanged(house) | changed).values()])


def checked(parts: Iterable[Any]) -> Case:
    """From valid sections, which may still not go together."""
    case = assembled(parts)
    for fault in faults(case):
        raise InputError(fault)
    return case

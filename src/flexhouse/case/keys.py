"""The dotted keys of a model, and pydantic's errors put in terms of them."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from flexhouse.errors import nearest


def types_within(annotation: Any) -> Iterator[Any]:
    """The annotation's own type and, recursively, those of its arguments."""
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from types_within(argument)


@cache
def fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """Every dotted key under a model, groups included. `*` stands for a name or a list position."""
    found = {}
    for name, field in model.model_fields.items():
        found[name] = field
        types = list(types_within(field.annotation))
        for inner in (t for t in types if isinstance(t, type) and issubclass(t, BaseModel)):
            prefix = f"{name}.*" if dict in types or tuple in types else name
            found |= {f"{prefix}.{key}": value for key, value in fields(inner).items()}
    return found


def field_at(model: type[BaseModel], key: str) -> FieldInfo | None:
    """The field that a dotted key names."""
    known = fields(model)
    if key in known:
        return known[key]
    return next((f for k, f in known.items() if "*" in k and re.fullmatch(k.replace("*", "[^.]+"), key)), None)


def takes_list(model: type[BaseModel], key: str) -> bool:
    """Whether one value of the key is itself a list."""
    field = field_at(model, key)
    return field is not None and tuple in types_within(field.annotation)


def unknown_key(model: type[BaseModel], key: str) -> str:
    """The message for a key that does not exist."""
    known = fields(model)
    last = key.rpartition(".")[2]
    hint = nearest(key, known)
    if not hint.startswith("Did"):
        same_name = [k for k in known if k.endswith("." + last)]
        hint = nearest(key, same_name or model.model_fields)
    return f"{key}: no such key. {hint}"


def explain(error: ValidationError, model: type[BaseModel], prefix: str = "") -> str:
    """The first fault of a failed validation, as `key: value: what to do`."""
    faults = error.errors()
    fault = next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])
    key = ".".join(filter(None, [prefix, *map(str, fault["loc"])]))
    value, message = fault["input"], fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] == "extra_forbidden":
        while isinstance(value, dict) and value:
            name, value = next(iter(value.items()))
            key += f".{name}"
        return unknown_key(model, key)
    if fault["type"] == "missing":
        return f"{key} is missing; add it."
    if fault["type"] == "model_type":
        below = [k for k in fields(model) if k.startswith(key + ".")]
        return f"{key} is a group of keys, not one value. Set one of them, such as {', '.join(below[:3])}."
    if fault["type"] == "literal_error":
        choices = re.split(r", | or ", fault["ctx"]["expected"].replace("'", ""))
        return f"{key}: {value!r} is not a choice. {nearest(str(value), choices)}"
    if fault["type"] in ("float_parsing", "int_parsing"):
        message = "write a plain number, with a decimal point and no unit"
        if "eur" in key and str(value)[-3:].isalpha():
            message += ", or set currency.code and currency.per_eur and write whole units of it, as in 0.45 SEK"
    elif fault["type"].startswith("date_"):
        message = "write a date as YYYY-MM-DD"
    elif value is None:
        message = "the value is empty; give one, or remove the key"
    elif fault["type"] == "tuple_type":
        message = "write a list, in square brackets"
    elif isinstance(value, list) and fault["type"].endswith("_type"):
        message = "give one value here; lists of values to try belong under `sweep`"
    shown = "" if isinstance(value, dict) else f" = {value!r}"
    return f"{key}{shown}: {message[0].lower()}{message[1:]}.".removeprefix(": ")

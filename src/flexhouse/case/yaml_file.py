"""YAML as people write it: any common encoding, no silent duplicates, no surprising types."""

import codecs
import re
from pathlib import Path
from typing import Any

import yaml

from flexhouse.errors import InputError

_MAX_BYTES = 10_000_000
_TAG = "tag:yaml.org,2002:"


class _Loader(yaml.SafeLoader):
    """YAML 1.2 scalars: `20:00`, `NO` and dates stay text, `1e3` is a number and `010` is ten."""

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [(tag, pattern) for tag, pattern in resolvers if tag in (_TAG + "null", _TAG + "merge")]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != _TAG + "merge":
                if key.value in seen:
                    problem = f"'{key.value}' is given twice; keep one"
                    raise yaml.constructor.ConstructorError(None, None, problem, key.start_mark)
                seen.add(key.value)
                key.tag = _TAG + "str"
        return super().construct_mapping(node, deep)


for _name, _pattern in {
    "bool": r"(?i:true|false)",
    "int": r"[-+]?\d[\d_]*",
    "float": r"[-+]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?",
}.items():
    _Loader.add_implicit_resolver(_TAG + _name, re.compile(f"^(?:{_pattern})$"), list("-+.0123456789tTfF"))
_Loader.add_constructor(_TAG + "int", lambda _, node: int(node.value.replace("_", "")))


def parse(text: str, where: str) -> Any:
    """The value of a YAML text; `where` names it in errors."""
    try:
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = f", line {mark.line + 1}" if mark else ""
        hint = "Indent with spaces, not tabs." if "\\t" in str(error.problem) else "Mend the YAML there."
        raise InputError(f"{where}{line}: {error.problem}. {hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{where} is not YAML text: {error}") from None


def _decode(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return raw.decode("utf-32", "replace")
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le", "replace")
    return raw.decode("utf-8-sig", "replace")  # a code page cannot be told, but it is harmless in comments


def read_mapping(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML file."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    if len(raw) > _MAX_BYTES:
        raise InputError(f"{path} is over 10 MB, too large for a config. Check the path.")
    text = _decode(raw).replace("\ufeff", "").replace("\u00a0", " ").rstrip("\x1a")
    content = parse(re.sub(r"[ \t]+(?=[\r\n]|\Z)", "", text), str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values, such as `house: salpakari`.")
    if "\ufffd" in repr(content):
        broken = [(i, line) for i, line in enumerate(text.splitlines(), 1) if "\ufffd" in line]
        line = next((i for i, line in broken if "\ufffd" in line.partition("#")[0]), broken[0][0] if broken else 1)
        raise InputError(f"{path}, line {line}: this text is not UTF-8. Save the file as UTF-8.")
    return content

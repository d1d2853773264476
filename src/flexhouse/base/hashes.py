"""Hashes of the package's own code, which key the kernel cache and identify results."""

import hashlib
import json
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

_ROOT = Path(__file__).parents[1]
_COMPILED = "base/jit.py", "plant", "control", "indicators"
_IMPORT = re.compile(r"^ *from flexhouse([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def digest(*parts: Any) -> str:
    """A hash of values that JSON can hold."""
    return hashlib.blake2b(json.dumps(parts).encode(), digest_size=10).hexdigest()


@cache
def source_hash(*parts: str) -> str:
    """A hash of the named modules and packages, given as paths inside the package."""
    hashed = hashlib.blake2b(digest_size=8)
    for part in parts:
        path = _ROOT / part
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix in (".py", ".yaml", ".j2", ".css", ".js") and file.exists():
                hashed.update(file.relative_to(_ROOT).as_posix().encode() + b"\0" + file.read_bytes())
    return hashed.hexdigest()


def module_file(path: str) -> str:
    """The file of a module or package, from its path without an ending."""
    return f"{path}/__init__.py" if (_ROOT / path / "__init__.py").is_file() else f"{path}.py"


@cache
def _modules() -> frozenset[str]:
    return frozenset(file.relative_to(_ROOT).as_posix() for file in _ROOT.rglob("*.py"))


@cache
def _imports(file: str) -> frozenset[str]:
    found = set()
    for package, names in _IMPORT.findall((_ROOT / file).read_text(encoding="utf-8")):
        dotted = [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
        found |= {name.replace(".", "/")[1:] + end for name in dotted for end in (".py", "/__init__.py")}
    return _modules() & found


@cache
def with_imports(file: str, within: tuple[str, ...] = ("",)) -> tuple[str, ...]:
    """A module's file, and those that it imports at any remove, as far as their paths start with one of `within`."""
    found, new = set[str](), {file}
    while new:
        found |= new
        new = {other for each in new for other in _imports(each) if other.startswith(within)} - found
    return tuple(sorted(found))


def kernel_hash(file: str | None = None) -> str:
    """A hash of the code that numba compiles: all of it, or what the kernels of one file can call."""
    return source_hash(*(with_imports(file, _COMPILED) if file else _COMPILED))


def cache_home() -> Path:
    """Where compiled kernels are kept: `$FLEXHOUSE_CACHE`, or in the user's cache."""
    users = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "flexhouse")
    return Path(os.environ.get("FLEXHOUSE_CACHE") or users)

"""Hashes of the package's own code, which key the kernel cache and identify results."""

import hashlib
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent


@cache
def source_hash(*parts: str) -> str:
    """A hash of the named modules and packages, given as paths inside the package."""
    digest = hashlib.blake2b(digest_size=8)
    for part in parts:
        path = _ROOT / part
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.suffix in (".py", ".yaml", ".j2", ".css", ".js") and file.exists():
                digest.update(file.relative_to(_ROOT).as_posix().encode() + b"\0" + file.read_bytes())
    return digest.hexdigest()


def kernel_hash() -> str:
    """A hash of all the code that numba compiles."""
    return source_hash("jit.py", "plant", "control", "indicators")

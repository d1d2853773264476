"""How kernels are compiled and where they are cached.

numba's cache notices a change only in the file that defines a kernel, so its folder is keyed on all
the kernel sources that this file imports. It is keyed on the CPU and the toolchain too, and each kernel has one
signature. Nodes that share a file system therefore only ever race to write the same bytes, which numba does
atomically.
"""

import hashlib
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core import caching, codegen, compiler, event, types
from numba.core.registry import CPUDispatcher

from flexhouse.base.hashes import cache_home, kernel_hash

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# Kernels allocate nothing, which spares every step the reference counting of arrays.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_TRIED_NUMBA = (0, 68)


@cache
def cache_folder(module: str) -> Path:
    """The folder for a module's code on this kind of CPU."""
    machine = (
        numba.config.CPU_NAME or binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES or binding.get_host_cpu_features().flatten(),
        numba.__version__,
        sys.version,
    )
    inside = Path(sys.modules[module].__file__ or "").relative_to(Path(__file__).parents[1])
    code = kernel_hash(inside.as_posix())
    name = f"{code}-{hashlib.blake2b(repr(machine).encode(), digest_size=6).hexdigest()}"
    folder = cache_home() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:  # numba would fall back to __pycache__, which can go stale
        return Path(tempfile.mkdtemp(prefix="flexhouse-"))
    return folder


_LOCATOR = ""
if numba.version_info.short == _TRIED_NUMBA:

    class _ByContent(caching.UserProvidedCacheLocator):
        """numba would add the path of the source, and so compile the same code again for each copy of it."""

        @classmethod
        def get_suitable_cache_subpath(cls, py_file: str) -> str:
            return "kernels"

    _LOCATOR = f"{__name__}._ByContent"


def kernel(function: F) -> F:
    """Compile and cache a function that Python calls."""
    config = numba.config
    users = config.CACHE_DIR, getattr(config, "CACHE_LOCATOR_CLASSES", "")
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(cache_folder(function.__module__)), _LOCATOR
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = users


class _Unfinished(codegen.JITCodeLibrary):
    """Code that is only ever linked into a kernel. numba would optimise it and make machine code of it at each level
    of a chain of calls, which takes most of the compilation."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not (function.is_declaration or "alwaysinline" in function.attributes):
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """numba stores a function's environment in its machine code, and there is none. No kernel reads it."""
        engine = copy(self._codegen)
        engine.set_env = lambda name, environment: None
        return engine


class _LinkOnly(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


_LINKED: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
if numba.version_info.short == _TRIED_NUMBA:  # the two classes above reach into numba
    _LINKED["pipeline_class"] = _LinkOnly


class _Linked(CPUDispatcher):
    """It has no machine code that Python could enter, so a call from Python runs its source."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """numba would compile it again for each constant that it is called with."""
        return super().get_call_template(tuple(map(_unliteral, args)), kws)


def _unliteral(kind: Any) -> Any:
    if isinstance(kind, types.BaseAnonymousTuple):
        return types.BaseTuple.from_types([_unliteral(each) for each in kind])
    return types.unliteral(kind)


def _linked(function: F, **options: Any) -> F:
    compiled = numba.njit(**options, **_LINKED)(function)
    if isinstance(compiled, CPUDispatcher):  # not under NUMBA_DISABLE_JIT
        compiled.__class__ = _Linked
    return cast(F, compiled)


def inline(function: F) -> F:
    """Compile a function into the kernels that call it."""
    return _linked(function, forceinline=True)


def called(function: F) -> F:
    """Like `inline`, but compiled once and called: for long code that most houses never reach."""
    return _linked(function, forceinline=False)  # left unsaid, it would be inherited from the caller


class _Compiling(event.Listener):
    """The CPU time that this thread spends on compiling or loading kernels. Events nest, and come from any thread."""

    def __init__(self) -> None:
        self.seconds, self._depth, self._thread = 0.0, 0, threading.get_ident()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            self._depth += 1
            if self._depth == 1:
                self.seconds -= time.thread_time()

    def on_end(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            self._depth -= 1
            if self._depth == 0:
                self.seconds += time.thread_time()


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result, and the seconds of CPU time that it took apart from compiling or loading kernels."""
    compiling = _Compiling()
    with event.install_listener("numba:compiler_lock", compiling):
        start = time.thread_time()
        result = work()
        seconds = time.thread_time() - start
    return result, seconds - compiling.seconds


@inline
def clip(value: float, low: float, high: float) -> float:
    """The value within its limits; `high` wins if they cross."""
    return min(max(value, low), high)

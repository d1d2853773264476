"""Settings for a process that flexhouse owns, a command or a job. A user's own process gets none of them."""

import atexit
import gc
from typing import Any


def collect_seldom() -> None:
    """Scanning the libraries' objects for garbage would slow the start and the end. The first scan waits for them."""
    gc.set_threshold(500_000)
    gc.callbacks.append(lambda phase, info: gc.set_threshold(50_000, 10, 100))
    atexit.register(gc.freeze)


def load_kernels_directly() -> None:
    """numba sets up its whole compiler before it loads a cached kernel, which needs only the runtime.

    A kernel that is not cached still gets the compiler, which sets itself up.
    """
    import numba

    from flexhouse.base.jit import _TRIED_NUMBA

    if numba.version_info.short != _TRIED_NUMBA:  # this reaches into numba
        return
    from numba.core.caching import Cache, FunctionCache
    from numba.core.runtime import rtsys

    def load_overload(cache: Any, signature: Any, context: Any) -> Any:
        if not cache._py_func.__module__.startswith("flexhouse."):
            return Cache.load_overload(cache, signature, context)
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    FunctionCache.load_overload = load_overload

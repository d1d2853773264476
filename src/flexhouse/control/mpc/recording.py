"""A function of arrays, run once in Python and then repeated as the bare NumPy calls that it made.

The function gets stand-ins for its arrays. What it computes from them is noted, and what it computes from constants
alone is not. A repeat writes into the same memory, so the objects that the function returned then hold the new numbers.
Each `if` on a stand-in is noted too, and a repeat that would take the other branch gives way to another recording.
A stand-in refuses whatever cannot be noted, such as being an index; the function then runs in Python each time.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from flexhouse.base.arrays import Floats

T = TypeVar("T")

_MOST_RECORDINGS = 64
_SHAPED_BY_SHAPES = np.where, np.append, np.concatenate  # their results' shapes do not depend on the numbers
_OUT_BY_NAME = np.minimum, np.maximum
_NEUTRAL = {np.add: 0.0, np.multiply: 1.0}


class _BranchError(Exception):
    """A repeat has left the path that was recorded."""


def _expect(value: np.ndarray, truth: bool) -> None:
    if bool(value) is not truth:
        raise _BranchError


def _expect_any(value: np.ndarray, truth: bool) -> None:
    if bool(np.count_nonzero(value)) is not truth:
        raise _BranchError


def _fill(out: np.ndarray, function: Callable[..., Any], *args: Any) -> None:
    out[...] = function(*args)


def _bare(value: Any) -> Any:
    if type(value) in (list, tuple):
        return type(value)(map(_bare, value))
    return value.array if isinstance(value, _StandIn) else value


class _Tape:
    def __init__(self) -> None:
        self.calls: list[tuple[Callable[..., Any], tuple[Any, ...]]] = []
        self.running = True

    def note(self, function: Callable[..., Any], *args: Any) -> None:
        if self.running:
            self.calls.append((function, args))

    def repeats(self) -> bool:
        try:
            for function, args in self.calls:
                function(*args)
        except _BranchError:
            return False
        return True


class _StandIn(NDArrayOperatorsMixin):
    """Once its recording has ended, it acts as its array."""

    __slots__ = "array", "tape"

    def __init__(self, array: np.ndarray, tape: _Tape) -> None:
        self.array, self.tape = array, tape

    def __len__(self) -> int:
        return len(self.array)

    def __bool__(self) -> bool:
        self.tape.note(_expect, self.array, truth := bool(self.array))
        return truth

    def any(self) -> bool:
        self.tape.note(_expect_any, self.array, truth := bool(self.array.any()))
        return truth

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if self.tape.running:
            raise TypeError("a recording would keep these numbers for good")
        return np.array(self.array, dtype, copy=copy)

    def __getitem__(self, key: Any) -> Any:
        if not self.tape.running:
            return self.array[_bare(key)]
        if type(key) in (int, slice):  # a view, which follows by itself
            return _StandIn(self.array[key, ...], self.tape)
        return self.in_one_call(np.ndarray.__getitem__, self, self._indices(key))

    @staticmethod
    def _indices(key: Any) -> Any:
        if np.asarray(_bare(key)).dtype.kind != "i":
            raise TypeError("a mask would change the shape")
        return key

    def __setitem__(self, key: int | slice, value: Any) -> None:
        """Only for an array from `np.full(..., like=...)`: each part is set once, before any is read."""
        self.array[key] = _bare(value)
        if isinstance(value, _StandIn):
            self.tape.note(self.array.__setitem__, key, value.array)

    def in_one_call(self, function: Callable[..., Any], *args: Any) -> Any:
        """See `plant.linear.opaque`."""
        out = np.array(function(*(args := _bare(args))))
        self.tape.note(_fill, out, function, *args)
        return _StandIn(out, self.tape) if self.tape.running else out

    def __array_function__(self, function: Any, _: Any, args: Any, kwargs: Any) -> Any:
        if not self.tape.running or function is np.ndim:
            return function(*_bare(args), **kwargs)
        if function is np.full:
            return _StandIn(np.full(*args, **kwargs), self.tape)
        if function not in _SHAPED_BY_SHAPES or (len(args) == 1 and function is np.where) or kwargs:
            return NotImplemented
        return self.in_one_call(function, *args)

    def __array_ufunc__(self, ufunc: Any, method: Any, *args: Any, **kwargs: Any) -> Any:
        if not self.tape.running:
            return getattr(ufunc, method)(*_bare(args), **{name: _bare(each) for name, each in kwargs.items()})
        if kwargs or method not in ("__call__", "accumulate"):
            return NotImplemented
        if method == "accumulate":
            return self.in_one_call(ufunc.accumulate, *args)
        other = args[args[0] is self and len(args) == 2]
        if isinstance(other, float) and self.array.dtype == float:
            if other == _NEUTRAL.get(ufunc):
                return self
            if other == 0.0 and ufunc is np.multiply:
                return np.zeros(self.array.shape)[()]
        arrays = [each.array if isinstance(each, _StandIn) else np.array(each) for each in args]
        out = np.asarray(ufunc(*arrays))
        if ufunc in _OUT_BY_NAME:
            self.tape.note(partial(ufunc, out=out), *arrays)
        else:
            self.tape.note(ufunc, *arrays, out)
        return _StandIn(out, self.tape)

    def _anew(self, _: Any) -> Any:
        return NotImplemented  # so that `a += b` is `a = a + b`

    __iadd__ = __isub__ = __imul__ = __itruediv__ = _anew


class Recorded(Generic[T]):
    """`function(*arrays, *context)`. A result holds until the next call.

    The context may change from call to call. While recording it is withheld, so a function that needs it is not
    repeated. Nor is one on arrays of other shapes than those of the first call.
    """

    def __init__(self, function: Callable[..., T]) -> None:
        self._function = function
        self._arrays: list[Floats] = []
        self._recordings: list[tuple[_Tape, T | None]] = []  # the last used comes first

    def _record(self, withheld: int) -> tuple[_Tape, T | None]:
        tape = _Tape()
        try:
            return tape, self._function(*(_StandIn(array, tape) for array in self._arrays), *[None] * withheld)
        except (
            TypeError,
            AttributeError,
            IndexError,
            ValueError,
        ):  # if a fault of its own, the plain call meets it too
            return tape, None
        finally:
            tape.running = False

    def __call__(self, arrays: Sequence[Floats], *context: object) -> T:
        self._arrays = self._arrays or [array.copy() for array in arrays]
        for own, array in zip(self._arrays, arrays, strict=True):
            if own.shape != array.shape:
                return self._function(*arrays, *context)
            own[...] = array
        for i, (tape, _) in enumerate(self._recordings):
            if tape.repeats():
                self._recordings.insert(0, self._recordings.pop(i))
                break
        else:
            self._recordings = [self._record(len(context)), *self._recordings[: _MOST_RECORDINGS - 1]]
        result = self._recordings[0][1]
        return self._function(*arrays, *context) if result is None else result

"""Kernels: the routines that Python can call too. They take only structs and numbers."""

import ctypes
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from . import cache
from .routines import F, Routine
from .structs import is_struct

_C_TYPES = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool, None: ctypes.c_int64}

KERNELS: list["Kernel"] = []


class Kernel(Routine):
    """An entry from Python. It loads its code on first use, compiling it if the cache has none."""

    def __init__(self, function: Callable[..., Any], is_first: bool) -> None:
        super().__init__(function, inline=False)
        self.is_first = is_first
        self.name = f"{function.__module__}.{function.__name__}"
        self.entry: Callable[..., int] | None = None
        self._code: bytes | None = None
        KERNELS.append(self)

    def fetch(self, wait: bool = True) -> None:
        """Get its code. Without `wait`, do nothing if another process is compiling it."""
        if self.entry is None and self._code is None:
            self._code = cache.fetch(self.name, self._compile, wait)

    def load(self) -> None:
        """Link its code, which takes a millisecond or two."""
        if self.entry is None:
            from .machine import link

            self.fetch()
            assert self._code
            types = [ctypes.c_void_p if is_struct(p) else _C_TYPES[p] for p in self.parameters]
            # numba's convention: a status comes back; the result and the error go out by pointer.
            entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, *types)
            self.entry, self._code = entry(link(self._code)), None

    def _compile(self) -> bytes:
        from .compiler import compile_kernel

        return compile_kernel(self)

    def __call__(self, *arguments: Any) -> Any:
        if self.entry is None:
            self.load()
        assert self.entry is not None
        result, error = _C_TYPES[self.returns](), ctypes.c_void_p()
        if self.entry(ctypes.byref(result), ctypes.byref(error), *arguments) > 0:
            raise self.out_of_bounds()
        return None if self.returns is None else result.value

    def out_of_bounds(self) -> IndexError:
        return IndexError(f"{self.name} went out of an array's bounds")


def bound(function: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
    """A cheaper call of a kernel. Each number is given as a c_int64, whose value may change."""
    kernel = cast(Kernel, function)
    kernel.load()
    assert kernel.entry is not None
    result, error = _C_TYPES[kernel.returns](), ctypes.c_void_p()
    given = [getattr(argument, "_as_parameter_", argument) for argument in arguments]
    address = ctypes.cast(cast(Any, kernel.entry), ctypes.c_void_p).value or 0
    unchecked = ctypes.CFUNCTYPE(ctypes.c_int32)(address)
    entry = partial(unchecked, ctypes.byref(result), ctypes.byref(error), *given)

    def call() -> Any:
        if entry() > 0:
            raise kernel.out_of_bounds()
        return result.value

    return call


def kernel(function: F) -> F:
    return cast(F, Kernel(function, is_first=False))


def first_kernel(function: F) -> F:
    """Declare a kernel that no answer can do without. See engine/warm.py."""
    return cast(F, Kernel(function, is_first=True))

"""What compiled code can call, and the decorators that declare it. Annotations are signatures.

`@routine` and `@hot` are called by compiled code alone; `@hot` is always inlined. Compiled code
allocates nothing.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

from .structs import Array, Struct, i32

F = TypeVar("F", bound=Callable[..., Any])
S = TypeVar("S", bound=Struct)


class Compiled:
    """Something that compiled code can call."""

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError("only compiled code can call this")


class Prefetch(Compiled):
    """The type of `prefetch`."""


class Overlay(Compiled):
    """A view of some words as a struct. See `overlay`."""

    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        struct.is_overlay = True


class Routine(Compiled):
    """A Python function that numba translates."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.function = function
        self.inline = inline
        annotations = inspect.get_annotations(function)
        self.returns = annotations.pop("return")
        self.parameters = list(annotations.values())


def routine(function: F) -> F:
    return cast(F, Routine(function, inline=False))


def hot(function: F) -> F:
    return cast(F, Routine(function, inline=True))


def overlay(struct: type[S]) -> Callable[[Array[i32], int], S]:
    """Make a compiled function `(words, index)` that sees the words from there on as `struct`."""
    return Overlay(struct)


prefetch: Callable[[Array[Any], int], None] = Prefetch()
"""Ask the processor for an array element that will soon be read. Any index is harmless."""

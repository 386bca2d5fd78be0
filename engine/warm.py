"""Gets the kernels ready, so that no job waits for the compiler halfway.

A first answer needs only a few of them. While another process compiles the later ones, a solver
leaves out the techniques that need those.
"""

from collections.abc import Callable
from importlib import import_module

from .native import cache
from .native.functions import KERNELS, Kernel

_MODULES_WITH_KERNELS = (
    *("formula", "io.dimacs", "checker", "proof", "walk", "cdcl", "lookahead", "simplify"),
    "incremental",
)
_LATER = (
    *("checker", "proof", "walk", "lookahead", "simplify", "incremental"),
    *("cdcl.vivify", "cdcl.heuristics.lucky", "cdcl.heuristics.warmup", "cdcl.clauses.given"),
    *("cdcl.assumptions", "cdcl.clauses.blocking", "cdcl.invariants"),
)

_compilers: list[Callable[[], bool]] = []


def all_kernels() -> list[Kernel]:
    for name in _MODULES_WITH_KERNELS:
        import_module(f".{name}", __package__)
    return KERNELS


def first_kernels() -> list[Kernel]:
    later = tuple(f"{__package__}.{name}." for name in _LATER)
    return [kernel for kernel in all_kernels() if not kernel.name.startswith(later)]


def is_cached(kernels: list[Kernel] | None = None) -> bool:
    return all(cache.read(kernel.name) for kernel in kernels or all_kernels())


def warm(kernels: list[Kernel] | None = None) -> None:
    """Processes that do this at the same time share the compiling."""
    for wait in (False, True):
        for kernel in reversed(kernels or all_kernels()):
            kernel.load(wait)


def do_without_later_kernels(is_compiling: Callable[[], bool]) -> None:
    """While another process is compiling them."""
    _compilers.append(is_compiling)


def has_later_kernels() -> bool:
    """If the other process has ended without them, they are compiled here on first use."""
    if _compilers and not _compilers[-1]():
        _compilers.clear()
    return not _compilers

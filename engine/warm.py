"""Gets every kernel ready, so that no job waits for the compiler halfway."""

from importlib import import_module

from .native import cache
from .native.functions import KERNELS, Kernel

_MODULES_WITH_KERNELS = ("formula", "dimacs", "proof", "cdcl", "lookahead")


def all_kernels() -> list[Kernel]:
    for name in _MODULES_WITH_KERNELS:
        import_module(f".{name}", __package__)
    return KERNELS


def is_cached() -> bool:
    return all(cache.read(kernel.name) for kernel in all_kernels())


def warm() -> None:
    """Processes that do this at the same time share the compiling."""
    for wait in (False, True):
        for kernel in reversed(all_kernels()):
            kernel.load(wait)

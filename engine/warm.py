"""Gets the kernels ready, so that no job waits for the compiler halfway.

An answer needs only the first kernels, which are declared with `@first_kernel`. While another
process compiles the later ones, a solver leaves out the techniques that need those.
"""

import functools
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from .native import cache
from .native.functions import KERNELS, Kernel

_compilers: list[Callable[[], bool]] = []


@functools.cache
def all_kernels() -> list[Kernel]:
    """Import each module of the engine that declares a kernel, and list them all."""
    engine = Path(__file__).parent
    for source in cache.sources():
        if b"kernel\ndef " in source.read_bytes():
            name = ".".join(source.relative_to(engine).with_suffix("").parts)
            import_module(f"{__package__}.{name}")
    return KERNELS


def first_kernels() -> list[Kernel]:
    return [kernel for kernel in all_kernels() if kernel.is_first]


def is_cached(kernels: list[Kernel] | None = None) -> bool:
    return all(cache.read(kernel.name) for kernel in kernels or all_kernels())


def fetch(kernels: list[Kernel] | None = None) -> None:
    """Get the code of these kernels, or all. Processes that do so at once share the compiling."""
    for wait in (False, True):
        for kernel in reversed(kernels or all_kernels()):
            kernel.fetch(wait)


def warm(kernels: list[Kernel] | None = None) -> None:
    """Fetch them, and link them now and not at their first call."""
    fetch(kernels)
    for kernel in kernels or all_kernels():
        kernel.load()


def do_without_later_kernels(is_compiling: Callable[[], bool]) -> None:
    """Leave the later kernels alone for as long as another process `is_compiling` them."""
    _compilers.append(is_compiling)


def has_later_kernels() -> bool:
    """Whether they may be called. If that process failed, they are compiled here on first use."""
    if _compilers and not _compilers[-1]():
        _compilers.clear()
    return not _compilers

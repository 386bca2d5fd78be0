"""Which kernels there are, and which of them an answer needs first."""

import pkgutil
from importlib import import_module

from satd import engine
from satd.engine import warm


def test_no_module_has_a_kernel_that_warming_misses():
    found = list(warm.all_kernels())
    for module in pkgutil.walk_packages(engine.__path__, "satd.engine."):
        if not module.name.startswith("satd.engine.native."):  # Those would load numba.
            import_module(module.name)
    assert warm.all_kernels() == found


def test_the_first_kernels_are_few():
    """Each one more delays the first answer after an installation."""
    names = sorted(kernel.function.__name__ for kernel in warm.first_kernels())
    assert " ".join(names) == (
        "_age_learnts _collect _count_odd _count_satisfied backtrack_to_top import_batch load "
        "pack_learnts plan_room repack scan search"
    )

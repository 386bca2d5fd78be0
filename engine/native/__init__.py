"""Python source that runs as machine code: C-like structs, and functions that numba compiles."""

from .functions import bound, first_kernel, kernel
from .routines import hot, overlay, prefetch, routine
from .structs import Array, Struct, f64, i8, i16, i32, i64, u8

__all__ = [
    "Array",
    "Struct",
    "bound",
    "f64",
    "first_kernel",
    "hot",
    "i8",
    "i16",
    "i32",
    "i64",
    "kernel",
    "overlay",
    "prefetch",
    "routine",
    "u8",
]

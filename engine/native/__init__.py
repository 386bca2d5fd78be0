"""Python source that runs as machine code: C-like structs, and functions that numba compiles."""

# ruff: noqa: F401 (the imports are the package's interface)
from .functions import bound, first_kernel, kernel
from .routines import hot, overlay, prefetch, routine
from .structs import Array, Struct, f64, i8, i16, i32, i64, u8

"""What a long-lived process asks of glibc's allocator, so that freed memory goes back."""

import ctypes

_M_MMAP_THRESHOLD, _LARGE_BLOCK = -3, 1 << 19
_C_LIBRARY = ctypes.CDLL(None)


def map_large_blocks() -> None:
    """Have large blocks go back to the system when freed. glibc would keep those up to 32 MiB."""
    if set_option := getattr(_C_LIBRARY, "mallopt", None):
        set_option(_M_MMAP_THRESHOLD, _LARGE_BLOCK)


def return_memory() -> None:
    """Give back what glibc keeps of one job's memory, which would count against the next job."""
    if trim := getattr(_C_LIBRARY, "malloc_trim", None):
        trim(ctypes.c_size_t(0))

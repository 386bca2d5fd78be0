"""A buffer of 32-bit words that kernels append to."""

from .native import Array, Struct, hot, i32


class WordBuffer(Struct):
    """Words that are written at `size` and read at `position`."""

    words: Array[i32]
    size: int
    position: int


@hot
def push(buffer: WordBuffer, word: int) -> None:
    buffer.words[buffer.size] = word
    buffer.size += 1

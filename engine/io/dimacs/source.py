"""From a file's bytes to text whose ASCII characters are single bytes: unpacking and decoding.

Both go by content, never by the file's name, and hold one chunk at a time.
"""

import bz2
import codecs
import gzip
import json
import lzma
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from io import BufferedReader
from itertools import chain
from typing import Any

from ....protocol import limits
from .errors import InputError

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

CHUNK = 1 << 18  # A larger one would be mapped anew each time, which costs page faults.
_PACKED_CHUNK = 1 << 16
_FIRST_CHUNK = 1 << 16  # At least, so that it shows the kind of file.


class _CountingReader:
    """Counts the bytes that are read of a file, which may be a pipe."""

    def __init__(self, file: BufferedReader) -> None:
        self._file = file
        self.count = 0

    def read(self, size: int) -> bytes:
        data = self._file.read(size)
        self.count += len(data)
        return data


def _gzip(file: Any) -> Iterator[bytes]:
    return iter(partial(gzip.GzipFile(fileobj=file).read, CHUNK), b"")


def _streams(new_unpacker: Callable[[], Any], file: _CountingReader) -> Iterator[bytes]:
    """Unpack streams that follow each other.

    `lzma.open` and `bz2.open` take a damaged later stream for the end, which would lose clauses.
    """
    data = b""
    while data := data or file.read(_PACKED_CHUNK):
        if not (data := data.lstrip(b"\0")):  # Padding may follow a stream.
            continue
        unpacker = new_unpacker()
        while not unpacker.eof:
            if unpacker.needs_input and not (data := data or file.read(_PACKED_CHUNK)):
                raise EOFError
            yield unpacker.decompress(data, CHUNK)
            data = b""
        data = unpacker.unused_data


_ARCHIVES = (
    (b"\x1f\x8b", "gzip", _gzip),
    (b"BZh", "bzip2", partial(_streams, bz2.BZ2Decompressor)),
    (b"\xfd7zXZ\0", "xz", partial(_streams, lzma.LZMADecompressor)),
    (b"\x5d\0\0", "lzma", partial(_streams, lzma.LZMADecompressor)),
    (b"\x28\xb5\x2f\xfd", "zstd", partial(_streams, zstd.ZstdDecompressor)),
    (b"\x50\x2a\x4d\x18", "zstd", partial(_streams, zstd.ZstdDecompressor)),  # From pzstd.
)


def _unpacked(packed: _CountingReader, kind: str, unpack: Callable[..., Any]) -> Iterator[bytes]:
    """Unpack an archive, and refuse it as soon as it has grown far more than a real one does."""
    total = 0
    try:
        for chunk in unpack(packed):
            total += len(chunk)
            if total > max(limits.FREELY_UNPACKED, limits.MAX_PACKING * packed.count):
                ratio = f"{limits.MAX_PACKING} times its size"
                raise InputError(f"the archive unpacks to more than {ratio}, which is satd's limit")
            yield chunk
    except EOFError:
        raise InputError(f"the {kind} archive ends too early. Was it cut off?") from None
    except (OSError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
        raise InputError(f"the {kind} archive is damaged: {error}") from None


def byte_chunks(file: BufferedReader) -> Iterator[bytes]:
    """The file, unpacked, in pieces. The first is enough to tell its kind. Raises InputError."""
    chunks = iter(partial(file.read, CHUNK), b"")
    for magic, kind, unpack in _ARCHIVES:
        if file.peek(8).startswith(magic):
            chunks = _unpacked(_CountingReader(file), kind, unpack)
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= _FIRST_CHUNK:
            break
    yield start
    yield from chunks


def _limited(chunks: Iterator[bytes]) -> Iterator[bytes]:
    total = 0
    for chunk in chunks:
        total += len(chunk)
        if total > limits.MAX_BYTES:
            raise InputError(limits.TOO_MANY_BYTES)
        yield chunk


def decoded(start: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    """A file's text as UTF-8, without a byte order mark."""
    chunks = chain([start], rest)
    encoding = json.detect_encoding(start)
    if encoding == "utf-8":
        return chunks
    return map(str.encode, codecs.iterdecode(chunks, encoding, errors="replace"))


def text_chunks(file: BufferedReader) -> Iterator[bytes]:
    """A formula's text, in pieces. Raises InputError."""
    chunks = _limited(byte_chunks(file))
    start = next(chunks)
    if start[257:262] == b"ustar" and b"\0" in start[:100]:
        raise InputError("this is a tar archive, not DIMACS CNF. Extract the formula first.")
    yield from decoded(start, chunks)

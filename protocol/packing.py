"""Writes a proof, a core or a subset for a user, packed as its file's name says."""

from collections.abc import Generator, Iterable, Iterator
from pathlib import Path

from .output_kinds import PACKINGS
from .outputs import OutputWriter


def _packed(pieces: Iterable[bytes], suffix: str) -> Iterator[bytes]:
    packer = PACKINGS[suffix].new_packer()
    yield from map(packer.compress, pieces)
    yield packer.flush()


class PackingWriter(OutputWriter):
    """A writer that packs what it writes, if the path has an archive's suffix."""

    def write(self, pieces: Iterable[bytes]) -> Generator[None, None, None]:
        suffix = Path(self.path).suffix
        return super().write(_packed(pieces, suffix) if suffix in PACKINGS else pieces)

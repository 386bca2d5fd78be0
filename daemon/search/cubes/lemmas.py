"""The clauses of the branches that lookahead has refuted, and how many each core has had."""

_MOST_BYTES = 4 << 20


class Lemmas:
    """It forgets the older half when it is full. A solver can do without any of them."""

    def __init__(self) -> None:
        self._records = bytearray()
        self._start = self._middle = 0  # Among all bytes so far, as are the next.
        self._read: dict[int, int] = {}  # By core.

    def add(self, record: bytes) -> None:
        if self._start + len(self._records) - self._middle > _MOST_BYTES // 2:
            del self._records[: self._middle - self._start]
            self._start, self._middle = self._middle, self._middle + len(self._records)
        self._records += record

    def unread(self, core: int) -> bytes:
        first = max(self._read.get(core, 0) - self._start, 0)
        self._read[core] = self._start + len(self._records)
        return bytes(self._records[first:])

    def forget(self, core: int) -> None:
        self._read.pop(core, None)

"""The clauses of the branches that lookahead has refuted, and how many each actor has had."""

_MOST_BYTES = 4 << 20


class Lemmas:
    """A log of records, which forgets the older half when it is full: none is essential."""

    def __init__(self) -> None:
        self._records = bytearray()
        self._start = self._middle = 0  # Among all bytes so far, as are the next.
        self._read: dict[int, int] = {}  # By actor.

    def add(self, record: bytes) -> None:
        if self._start + len(self._records) - self._middle > _MOST_BYTES // 2:
            del self._records[: self._middle - self._start]
            self._start = self._middle
            self._middle += len(self._records)
        self._records += record

    def unread(self, actor: int) -> bytes:
        first = max(self._read.get(actor, 0) - self._start, 0)
        self._read[actor] = self._start + len(self._records)
        return bytes(self._records[first:])

    def forget(self, actor: int) -> None:
        self._read.pop(actor, None)

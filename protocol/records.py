"""Clauses on their way between actors: records of 32-bit words, end to end, in native byte order.

A record is a header and then its DIMACS literals. Its tag is a node's id, since a depth would not
tell a sibling from an ancestor. engine/cdcl/records.py has the same layout for kernels.
"""

from array import array
from collections.abc import Iterable, Iterator
from struct import Struct

# Size, node, sender, LBD, and whether the limit of each pair of actors applies to it.
HEADER = Struct("iihB?")
WORD = 4

NOBODY = -1  # The sender of a clause that the daemon made.
LONGEST = 200  # No longer clause is exported.


def pack(literals: Iterable[int], node: int, sender: int = NOBODY, limited: bool = False) -> bytes:
    body = array("i", sorted(literals))
    return HEADER.pack(len(body), node, sender, 1, limited) + body.tobytes()


def unpack(records: bytes) -> Iterator[tuple[bytes, int, int, int, int, bool]]:
    """Each record, followed by the fields of its header."""
    start, header_at = 0, HEADER.unpack_from
    while start < len(records):
        size, node, sender, lbd, limited = header_at(records, start)
        end = start + HEADER.size + WORD * size
        yield records[start:end], size, node, sender, lbd, limited
        start = end


def body_of(record: bytes) -> bytes:
    return record[HEADER.size :]


def retagged(record: bytes, node: int) -> bytes:
    size, _, *rest = HEADER.unpack_from(record)
    return HEADER.pack(size, node, *rest) + body_of(record)


def flatten(clauses: Iterable[Iterable[int]]) -> bytes:
    """A node's constraints as they travel: literals, with a 0 after each clause."""
    return array("i", [number for clause in clauses for number in (*clause, 0)]).tobytes()


def clauses_in(constraints: bytes) -> Iterator[list[int]]:
    clause: list[int] = []
    for number in array("i", constraints):
        if number:
            clause.append(number)
        else:
            yield clause
            clause = []

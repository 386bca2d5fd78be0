"""Clauses on their way between actors: records of 32-bit words, end to end, in native byte order.

A record is a header and then its DIMACS literals. Its tag is a node's id, since a depth would not
tell a sibling from an ancestor. engine/cdcl/sharing/records.py has the same layout for kernels.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from struct import Struct
from typing import NamedTuple

from .limits import MAX_CORES

# Size, node, sender, LBD, and whether the limit of each pair of actors applies to it.
HEADER = Struct("iihB?")
WORD = 4

NOBODY = -1  # The sender of a clause that the daemon made.
CALLER = MAX_CORES  # The program of a session, which shares clauses as an actor does.
GLUE = 2  # A clause up to this LBD is a glue clause.
LONGEST = 200  # No longer clause is exported.


class RecordRun(NamedTuple):
    """A run of records with one header. Runs spare the daemon most work per clause."""

    size: int
    node: int
    sender: int
    lbd: int
    limited: bool
    bodies: list[bytes]

    def records(self) -> bytes:
        header = HEADER.pack(self.size, self.node, self.sender, self.lbd, self.limited)
        return header.join([b"", *self.bodies])


def run_of(
    literals: Iterable[int], node: int, sender: int = NOBODY, limited: bool = False
) -> RecordRun:
    body = array("i", sorted(literals))
    return RecordRun(len(body), node, sender, 1, limited, [body.tobytes()])


def runs_in(records: bytes) -> list[RecordRun]:
    bodies: defaultdict[bytes, list[bytes]] = defaultdict(list)
    words = array("i", records)
    start = 0
    total = len(records)
    head = HEADER.size
    while start < total:
        middle = start + head
        end = middle + WORD * abs(words[start // WORD])  # Not even a damaged size leads back.
        bodies[records[start:middle]].append(records[middle:end])
        start = end
    return [RecordRun._make((*HEADER.unpack(header), run)) for header, run in bodies.items()]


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

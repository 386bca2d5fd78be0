"""Where the clauses of a job that explains stand in its input. It is a stored format.

The file of places has records of 64-bit numbers, in the order of their groups. Its first record
only has a `number`: 1 if the input has groups of its own, and else 0. The comments' file has their
texts in UTF-8, end to end.
"""

from struct import Struct
from typing import NamedTuple

BACKGROUND = 0  # The group that is in every subset.


class Place(NamedTuple):
    """One clause or XOR."""

    group: int  # As the search counts them: from 1 on without gaps, or 0 for the background.
    number: int  # As the user does: that of its group in GCNF, or else its own.
    line: int
    is_xor: int
    start: int  # Of its literals, among the original clauses or the XORs.
    size: int
    comment_start: int
    comment_size: int


PLACE = Struct("q" * len(Place._fields))

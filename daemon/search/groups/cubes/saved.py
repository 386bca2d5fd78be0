"""The tree of cubes in a checkpoint: 32-bit words, in preorder. It is a stored format.

A branch is the literal that it is split on, or _OPEN for a leaf, or _CLOSED with the length of its
cover and that cover. _FIRST comes before a branch that is one of the first cubes. An open leaf that
lies in none of those is yet to be divided.
"""

from array import array
from collections.abc import Container
from itertools import islice

from .....protocol.cubes import Branch
from .....protocol.records import WORD

_OPEN, _CLOSED, _FIRST = 0, -(2**31), 2**31 - 1


def pack(root: Branch, first_cubes: Container[Branch]) -> bytes:
    words = array("i")
    for branch in root.preorder():
        if branch.is_closed:
            words.extend((_CLOSED, len(branch.cover) // WORD))
            words.frombytes(branch.cover)
            continue
        if branch in first_cubes:
            words.append(_FIRST)
        words.append(branch.children[0].literal if branch.children else _OPEN)
    return words.tobytes()


def unpack(packed: bytes) -> tuple[Branch, set[Branch]]:
    """The root, and the branches that are first cubes."""
    words = iter(array("i", packed))
    root = Branch()
    first_cubes: set[Branch] = set()
    for branch in root.preorder():  # It goes on into the children that are made here.
        word = next(words)
        if word == _FIRST:
            first_cubes.add(branch)
            word = next(words)
        if word == _CLOSED:
            length = next(words)
            branch.is_closed = True
            branch.cover = array("i", islice(words, length)).tobytes()
        elif word != _OPEN:
            branch.split(word)
    return root, first_cubes

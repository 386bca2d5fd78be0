"""The tree of cubes in a checkpoint: 32-bit words, in preorder. It is a stored format.

A branch is the literal that it is split on, or _OPEN for a leaf, or _CLOSED with the length of its
cover and that cover. _LOT comes before a branch that is one of the first cubes. An open leaf with
no lot above it is yet to be divided.
"""

from array import array
from collections.abc import Container

from ....protocol.cubes import Branch
from ....protocol.records import WORD

_OPEN, _CLOSED, _LOT = 0, -(2**31), 2**31 - 1


def pack(root: Branch, lots: Container[Branch]) -> bytes:
    words = array("i")
    for branch in root.preorder():
        if branch.is_closed:
            words.extend((_CLOSED, len(branch.cover) // WORD))
            words.frombytes(branch.cover)
            continue
        words.extend([_LOT] * (branch in lots))
        words.append(branch.children[0].literal if branch.children else _OPEN)
    return words.tobytes()


def unpack(packed: bytes) -> tuple[Branch, set[Branch]]:
    """The root, and the lots."""
    words, root, lots = array("i", packed), Branch(), set[Branch]()
    stack, position = [root], 0
    while stack:
        word, position = words[position], position + 1
        if word == _LOT:
            lots.add(stack[-1])
            continue
        branch = stack.pop()
        if word == _CLOSED:
            start, position = position + 1, position + 1 + words[position]
            branch.is_closed, branch.cover = True, words[start:position].tobytes()
        elif word != _OPEN:
            stack += reversed(branch.split(word))
    return root, lots

"""VSIDS scattering (Hyvärinen, Junttila and Niemelä, 2006), with Irfan's cube sizes.

Search for a while, take the most active variables as a cube, exclude that cube, and go on in
the remainder. The last child of the split is all that is left.
"""

from .solver import Cdcl


def cube_size(parts_left: int) -> int:
    """The size x that brings a cube's share, 2^-x, nearest to an equal one."""
    return min(range(parts_left.bit_length() + 1), key=lambda x: abs(2**-x - 1 / parts_left))


def take_cube(solver: Cdcl, parts_left: int, tag: int) -> list[int]:
    """Choose a cube, and exclude it from the solver by a clause with this tag."""
    cube = solver.most_active(cube_size(parts_left))
    solver.add_clauses([*(-literal for literal in cube), 0], tag)
    return cube

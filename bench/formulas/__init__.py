"""Generators of formulas, and their text."""

from collections.abc import Sequence

Clauses = list[list[int]]


def largest_in(clauses: Sequence[Sequence[int]]) -> int:
    return max((abs(literal) for clause in clauses for literal in clause), default=0)


def to_dimacs(clauses: Clauses, xors: Sequence[Sequence[int]] = ()) -> str:
    """An odd number of the literals in each of `xors` are true."""
    lines = [f"{' '.join(map(str, clause))} 0\n" for clause in clauses]
    lines += [f"x{' '.join(map(str, xor))} 0\n" for xor in xors]
    return f"p cnf {largest_in([*clauses, *xors])} {len(lines)}\n{''.join(lines)}"


def from_dimacs(text: str) -> tuple[Clauses, Clauses]:
    """The clauses and the XORs of a well-formed file."""
    clauses, xors, literals, is_xor = [], [], [], False
    for line in map(str.strip, text.splitlines()):
        if line.startswith("%"):
            break
        if line.startswith(("c", "p")):
            continue
        is_xor |= line.startswith("x")
        for literal in map(int, line.removeprefix("x").split()):
            if literal:
                literals.append(literal)
            else:
                (xors if is_xor else clauses).append(literals)
                literals, is_xor = [], False
    return clauses, xors

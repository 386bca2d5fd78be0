"""Generators of formulas."""

Clauses = list[list[int]]


def to_dimacs(clauses: Clauses) -> str:
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = (f"{' '.join(map(str, clause))} 0\n" for clause in clauses)
    return f"p cnf {variables} {len(clauses)}\n{''.join(lines)}"

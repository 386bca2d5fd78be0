"""Encodings of "at most k" from many hands, and formulas whose constraints are all encoded so."""

from itertools import combinations, count
from math import isqrt

import numpy as np
from pysat.card import CardEnc, EncType

from bench.formulas import encodings
from satd.engine.structure.clause_set import dimacs_clause
from satd.engine.structure.technique import Problem
from satd.engine.structure.tidying import tidied
from tests import formulas


def _pairs(literals):
    return [[-a, -b] for a, b in combinations(literals, 2)]


def _commander(literals, _, fresh):
    if len(literals) <= 4:
        return _pairs(literals)
    groups = {next(fresh): literals[i : i + 3] for i in range(0, len(literals), 3)}
    clauses = _commander(list(groups), 1, fresh)
    for commander, group in groups.items():
        clauses += [*_pairs(group), [-commander, *group], *([-x, commander] for x in group)]
    return clauses


def _product(literals, _, fresh):
    side = isqrt(len(literals) - 1) + 1
    rows, columns = ([next(fresh) for _ in range(side)] for _ in range(2))
    clauses = _pairs(rows) + _pairs(columns)
    for index, literal in enumerate(literals):
        clauses += [[-literal, rows[index // side]], [-literal, columns[index % side]]]
    return clauses


def _of_pysat(kind):
    def encode(literals, k, fresh):
        inputs = range(1, len(literals) + 1)
        clauses = CardEnc.atmost(list(inputs), k, encoding=getattr(EncType, kind)).clauses
        names = dict(zip(inputs, literals, strict=True))
        for variable in sorted({abs(x) for clause in clauses for x in clause} - set(inputs)):
            names[variable] = next(fresh)
        return [[names[x] if x > 0 else -names[-x] for x in clause] for clause in clauses]

    return encode


def _of_bench(name):
    return lambda literals, k, fresh: encodings.at_most(literals, k, name, fresh)


ANY_BOUND = {name: _of_bench(name) for name in ("pairwise", "sequential", "totalizer")}
ANY_BOUND |= {
    f"pysat-{kind}": _of_pysat(kind)
    for kind in ("seqcounter", "totalizer", "sortnetwrk", "cardnetwrk")
}
ENCODERS = ANY_BOUND | {"commander": _commander, "product": _product}
ENCODERS |= {f"pysat-{kind}": _of_pysat(kind) for kind in ("ladder", "bitwise")}


def encoded(constraints, choose_encoder):
    """The clauses for pairs of literals and their bound. The function is given each bound."""
    fresh = count(1 + max(abs(x) for literals, _ in constraints for x in literals))
    clauses = []
    for literals, k in constraints:
        if k == len(literals) - 1:
            clauses.append([-x for x in literals])
        elif k < len(literals):
            clauses += choose_encoder(k)(list(literals), k, fresh)
    return clauses


def at_least(literals, k):
    return [-x for x in literals], len(literals) - k


def exactly(literals, k):
    return [(literals, k), at_least(literals, k)]


def seating(pigeons, holes, per_hole=1):
    seats = [[1 + pigeon * holes + hole for hole in range(holes)] for pigeon in range(pigeons)]
    limits = [(list(hole), per_hole) for hole in zip(*seats, strict=True)]
    return [at_least(row, 1) for row in seats] + limits


def stars_of(edges):
    """For each vertex, the variables of its edges."""
    stars = {}
    for variable, edge in enumerate(edges, start=1):
        for vertex in edge:
            stars.setdefault(vertex, []).append(variable)
    return stars


def factor(edges, degree=1):
    """So many edges at each vertex."""
    return [half for star in stars_of(edges).values() for half in exactly(star, degree)]


def tidy_problem(clauses, **settings):
    """The formula as the analysis would hand it over, and its clauses."""
    tidy = tidied(np.array(formulas.flatten(clauses), np.int32))
    left = [dimacs_clause(tidy, clause) for clause in range(len(tidy.starts) - 1)]
    return Problem(tidy, np.zeros(tidy.variables + 1, np.bool_), **settings), left

"""Mutated files for the readers of DIMACS, DRAT and LRAT, against naive readers and checkers.

A case has its file as `pieces` of Latin-1 text, which the reader gets cut at `cuts`.
"""

import re
from itertools import pairwise

from pysat.solvers import Glucose4

from satd.engine.checker import LratChecker
from satd.engine.io.dimacs import InputError, Projection
from tests import formulas, naive_lrat, proofs
from tests.engine.io import naive_dimacs
from tests.engine.io.test_dimacs import SNIPPETS, read_as_naively, with_xors
from tests.fuzz import drawing

_IN_FORMULAS = [*SNIPPETS, b"\nc ind 1 3 0\n", b"\nc p show 2 0\n", b"\nc ind ", b"\nc ind 4"]
_IN_PROOFS = [b"\n", b"\r\n", b" ", b"0", b" 0\n", b"-", b"1", b"7 ", b"d ", b"\nc x\n", b"\0"]
_IN_PROOFS += [b"a", b"d", b"\x02", b"\x03", b"\x81", b"\xff\xff\xff\xff\x7f", b"99999999999"]


def _mutated(rng, pieces, snippets):
    pieces = list(pieces)
    for _ in range(rng.choice((0, 1, 1, 2, 4)) if pieces else 0):
        index = rng.choice(
            (0, len(pieces) - 1, rng.randrange(len(pieces)), rng.randrange(len(pieces)))
        )
        piece = pieces[index]
        at = rng.randint(0, len(piece))
        spliced = piece[:at] + rng.choice([*snippets, b""]) + piece[at + rng.choice((0, 1, 2)) :]
        pieces[index] = rng.choice((spliced, spliced, b"", piece + piece, rng.choice(pieces)))
    if rng.random() < 0.1:
        del pieces[rng.randint(0, len(pieces)) :]
    cuts = [rng.randint(0, sum(map(len, pieces))) for _ in range(rng.choice((0, 3, 30)))]
    return {"pieces": [piece.decode("latin-1") for piece in pieces], "cuts": cuts}


def _data_of(case):
    return "".join(case["pieces"]).encode("latin-1")


def _chunks_of(case, first=0):
    """The first holds at least so many bytes."""
    data = _data_of(case)
    cuts = sorted(cut for cut in case["cuts"] if first <= cut <= len(data))
    return [data[start:end] for start, end in pairwise([0, *cuts, len(data)])]


def draw_dimacs(rng):
    text = with_xors(rng, formulas.dimacs(drawing.formula(rng, drawing.SMALL)).encode())
    lines = text.replace(b"\n", rng.choice((b"\n", b"\r\n", b"\r"))).splitlines(keepends=True)
    return _mutated(rng, lines, _IN_FORMULAS) | {"relaxed": rng.random() < 0.5}


def _outcome(read, *arguments):
    try:
        return read(*arguments)
    except InputError as error:
        return "refused", error.line
    except naive_dimacs.RefusedError as error:
        return "refused", error.args[0]


def _read_projection(chunks):
    projection = Projection()
    for chunk in chunks:
        projection.feed(chunk)
    projection.finish()
    return projection.variables


def check_dimacs(case):
    data, chunks, relaxed = _data_of(case), _chunks_of(case), case["relaxed"]
    expected = _outcome(naive_dimacs.read, data, relaxed)
    assert _outcome(read_as_naively, chunks, relaxed) == expected, "the readers differ"
    shown = _outcome(naive_dimacs.read_projection, data)
    assert _outcome(_read_projection, chunks) == shown, "the projections differ"
    return "refused" if expected[0] == "refused" else "read"


def _refutation(rng):
    """A formula and the steps of Glucose's proof, with a definition so that some are RAT."""
    clauses = drawing.unsatisfiable(rng, drawing.SMALL)
    with Glucose4(bootstrap_with=clauses, with_proof=True) as solver:
        solver.solve()
        steps = proofs.steps_of("\n".join([*solver.get_proof(), "0"]))
    if rng.random() < 0.5:
        return clauses, steps
    old, new = abs(rng.choice(rng.choice(clauses))), formulas.variables_of(clauses) + 1
    renamed = {old: new, -old: -new}
    steps = [(deletes, [renamed.get(x, x) for x in literals]) for deletes, literals in steps]
    copies = [[renamed.get(x, x) for x in clause] for clause in clauses]
    added = [[new, -old], [-new, old], *(copy for copy in copies if {new, -new} & set(copy))]
    return clauses, [(False, clause) for clause in added] + steps


def _weakened(rng, clauses):
    """The same ids, and perhaps a model, so that a checker that is too kind shows."""
    clauses = list(clauses)
    for _ in range(rng.choice((0, 0, 1, 3))):
        index = rng.randrange(len(clauses))
        clauses[index] = clauses[index] + drawing.literals(rng, clauses, 2)
    return clauses


def draw_drat(rng):
    clauses, steps = _refutation(rng)
    is_binary = rng.random() < 0.5
    pieces = [proofs.as_binary([s]) if is_binary else proofs.as_text([s]).encode() for s in steps]
    return _mutated(rng, pieces, _IN_PROOFS) | {"clauses": _weakened(rng, clauses)}


_PLAIN_DRAT = re.compile(rb"(?:(?:d )?(?:-?[1-9]\d{0,4} )*0\n)*0\n")
_PLAIN_BINARY_DRAT = re.compile(rb"(?:[ad](?:[\x02-\x7f]|[\x80-\xff][\x01-\x7f])*\0)*a\0")


def _plain_steps(data):
    """Those of a proof that is well-formed beyond doubt, or None."""
    if _PLAIN_DRAT.fullmatch(data):
        return proofs.steps_of(data.decode())
    return proofs.steps_of(data) if _PLAIN_BINARY_DRAT.fullmatch(data) else None


def check_drat(case):
    clauses, data = case["clauses"], _data_of(case)
    first = data.find(b"\0") + 1  # The first chunk tells binary from text.
    is_accepted = proofs.satd_accepts(clauses, _chunks_of(case, first))
    assert is_accepted == proofs.satd_accepts(clauses, [data]), "the cuts matter"
    if is_accepted:
        assert not formulas.is_satisfiable(clauses), "a proof of a satisfiable formula"
        lrat = b"".join(proofs.checked(clauses, [data]).lrat_pieces(False))
        naive_lrat.check(clauses, lrat)
        assert proofs.verifies(clauses, lrat), "satd rejects its LRAT"
    steps = _plain_steps(data)
    if steps and proofs.is_right_without_deletions(clauses, steps):
        assert is_accepted and proofs.verifies(clauses, data), "a right proof is rejected"
    return "accepted" if is_accepted else "rejected"


def draw_lrat(rng):
    clauses, steps = _refutation(rng)
    is_binary = rng.random() < 0.5
    data = b"".join(proofs.checked(clauses, proofs.as_text(steps)).lrat_pieces(is_binary))
    pieces = re.findall(rb"[^\0]*\0" if is_binary else rb".*\n", data)
    return _mutated(rng, pieces, _IN_PROOFS) | {"clauses": _weakened(rng, clauses)}


def _satd_accepts_lrat(clauses, chunks):
    return _outcome(list, LratChecker(proofs.numbers_of(clauses)).check(chunks))[0] != "refused"


def check_lrat(case):
    clauses, data = case["clauses"], _data_of(case)
    is_accepted = _satd_accepts_lrat(clauses, _chunks_of(case, data.find(b"\0") + 1))
    assert not is_accepted or not formulas.is_satisfiable(clauses), "a wrong proof is accepted"
    assert is_accepted == naive_lrat.accepts_leniently(clauses, data), "the checkers differ"
    return "accepted" if is_accepted else "rejected"

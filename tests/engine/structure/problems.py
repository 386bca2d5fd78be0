"""Puts plain clauses before a structure technique, and its derivations before the checkers."""

from contextlib import suppress
from itertools import accumulate

import numpy as np

from satd.engine.proof.buffer import ADD, DELETE
from satd.engine.structure.budget import Budget, BudgetSpentError, to_the_end
from satd.engine.structure.clause_set import clause_set
from satd.engine.structure.derivation import ProofTooLargeError
from satd.engine.structure.technique import Findings, Problem
from tests import formulas

PLENTY = 10**12


def problem_of(clauses, frozen=(), proof_room=None):
    """The clauses must have two or more literals, on distinct variables."""
    variables = formulas.variables_of(clauses)
    coded = (tuple(sorted(2 * abs(x) + (x < 0) for x in clause)) for clause in clauses)
    distinct = list(dict.fromkeys(coded))
    literals = np.array([literal for clause in distinct for literal in clause], np.int32)
    starts = np.array([0, *accumulate(map(len, distinct))], np.int32)
    is_frozen = np.isin(np.arange(variables + 1), list(frozen))
    return Problem(clause_set(variables, literals, starts), is_frozen, proof_room)


def budget_of(ticks=PLENTY, slice_ticks=800_000):
    return Budget(limit=ticks, slice_ticks=slice_ticks, slice_end=slice_ticks)


def findings_of(technique, problem, budget=None):
    findings = Findings()
    with suppress(BudgetSpentError, ProofTooLargeError):
        to_the_end(technique(problem, budget or budget_of(), findings))
    return findings


def steps_of(derivation):
    """As tests/proofs.py takes them: whether each is a deletion, and its literals."""
    steps, literals = [], []
    for word in derivation.words().tolist():
        if word in (ADD, DELETE):
            steps.append((word == DELETE, literals))
            literals = []
        else:
            literals.append(word)
    return steps


def unflattened(numbers):
    ends = np.flatnonzero(numbers == 0) + 1
    return [clause[:-1].tolist() for clause in np.split(numbers, ends)[:-1]]

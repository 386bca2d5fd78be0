"""A list of clauses for a technique to work through, sorted by keys of its choice."""

import numpy as np

from ...native import Array, Struct, hot, i32, i64


class Candidates(Struct):
    """References to clauses, which hold until the next cleaning."""

    clauses: Array[i32]
    keys: Array[i64]
    count: int


@hot
def propose(candidates: Candidates, clause: int, key: int) -> None:
    candidates.clauses[candidates.count] = clause
    candidates.keys[candidates.count] = key
    candidates.count += 1


def sort_candidates(candidates: Candidates) -> None:
    """Put the largest keys first."""
    clauses = candidates.clauses.numpy[: candidates.count]
    clauses[:] = clauses[np.argsort(-candidates.keys.numpy[: candidates.count], kind="stable")]

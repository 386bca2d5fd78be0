"""Finds a clause's image under the witness among the clauses in force, for check.py.

A short one is looked for among the clauses of a moved literal's image, which lie side by side in
memory. A long one is looked up in a hash table of all long clauses.
"""

import numpy as np

from ...cdcl.runner import Sliced
from ...native import Array, Struct, hot, i32, i64, kernel
from ..budget import Budget, is_slice_over, run_sliced
from ..clause_set import clause_count, clause_size, occurrence_count
from .step_formula import NOT_PACKED, TRUE, StepFormula, is_packed, packed, unpacked

_MIXER = 0x2545F4914F6CDD1D
_NO_CLAUSE = -1
_SLOTS_EACH = 4


class ImageLookup(Struct):
    """The table of long clauses, and the set of one literal's partners."""

    buckets: Array[i32]  # A power of two of them.
    chains: Array[i32]  # Per clause, the next in its bucket.
    hashed: int  # So many clauses are in the table.
    stamp: int
    marks: Array[i64]  # Per literal: the stamp, if the image has it.
    partner_set: Array[i64]  # An open hash table.
    partner_mask: int


@hot
def _hash_of(literal: int) -> int:
    """A clause's hash is the sum of these."""
    mixed = literal * _MIXER
    return (mixed ^ mixed >> 29) * _MIXER >> 32


@kernel
def _hash_clauses(lookup: ImageLookup, formula: StepFormula, budget: Budget) -> bool:
    clauses = formula.clauses
    while lookup.hashed < clause_count(clauses) and not is_slice_over(budget):
        clause = lookup.hashed
        lookup.hashed += 1
        budget.ticks += 1
        if not is_packed(formula, clause):
            total = 0
            for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
                total += _hash_of(clauses.literals[position])
            bucket = total & (len(lookup.buckets) - 1)
            lookup.chains[clause] = lookup.buckets[bucket]
            lookup.buckets[bucket] = clause
            budget.ticks += 2 + (clause_size(clauses, clause) >> 2)
    return lookup.hashed == clause_count(clauses)


@hot
def _is_marked(lookup: ImageLookup, formula: StepFormula, clause: int) -> bool:
    clauses = formula.clauses
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if lookup.marks[clauses.literals[position]] != lookup.stamp:
            return False
    return True


@hot
def image_is_known(lookup: ImageLookup, formula: StepFormula, clause: int) -> bool:
    """Whether the clause's image is true, or the table has a part of it that is in force."""
    clauses = formula.clauses
    lookup.stamp += 1
    total = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        image = formula.images[clauses.literals[position]]
        if formula.values[image] == TRUE:
            return True
        lookup.marks[image] = lookup.stamp
        total += _hash_of(image)
    other = lookup.buckets[total & (len(lookup.buckets) - 1)]
    while other != _NO_CLAUSE and not (
        other < formula.current and _is_marked(lookup, formula, other)
    ):
        other = lookup.chains[other]
    return other != _NO_CLAUSE


@hot
def _slot_of(lookup: ImageLookup, partners: int) -> int:
    """Where the set has them, or else where they belong."""
    slot = _hash_of(partners) & lookup.partner_mask
    while lookup.partner_set[slot] not in (partners, NOT_PACKED):
        slot = slot + 1 & lookup.partner_mask
    return slot


@hot
def collect_partners(lookup: ImageLookup, formula: StepFormula, literal: int) -> None:
    """Fill the set with what the short clauses in force have beside this literal."""
    starts = formula.clauses.occurrence_starts
    lookup.partner_mask = 0
    while lookup.partner_mask < _SLOTS_EACH * occurrence_count(formula.clauses, literal):
        lookup.partner_mask = 2 * lookup.partner_mask + 1
    for slot in range(lookup.partner_mask + 1):
        lookup.partner_set[slot] = NOT_PACKED
    for place in range(starts[literal], starts[literal + 1]):
        partners = formula.partners[place]
        if partners != NOT_PACKED and formula.clauses.occurrences[place] < formula.current:
            lookup.partner_set[_slot_of(lookup, partners)] = partners


@hot
def images_are_partners(lookup: ImageLookup, formula: StepFormula, partners: int) -> bool:
    """Whether the set has the images of these literals, or one of them is true."""
    first = formula.images[unpacked(formula, partners, 0)]
    second = formula.images[unpacked(formula, partners, 1)]
    third = formula.images[unpacked(formula, partners, 2)]
    if max(formula.values[first], formula.values[second], formula.values[third]) == TRUE:
        return True
    return lookup.partner_set[_slot_of(lookup, packed(formula, first, second, third))] != NOT_PACKED


def fill_lookup(lookup: ImageLookup, formula: StepFormula, budget: Budget) -> Sliced[None]:
    count = len(formula.clauses.starts)
    lookup.buckets.point_at(np.full(1 << count.bit_length(), _NO_CLAUSE, np.int32))
    lookup.chains.allocate(count)
    lookup.marks.allocate(len(formula.values))
    most = int(np.diff(formula.clauses.occurrence_starts.numpy).max())
    lookup.partner_set.allocate(1 << (_SLOTS_EACH * most).bit_length())
    yield from run_sliced(budget, _hash_clauses, lookup, formula)

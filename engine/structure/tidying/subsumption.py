"""Strikes repeated and subsumed clauses, and the literals that new binary clauses resolve away."""

from ...cdcl.runner import Sliced
from ...formula import Numbers
from ...literals import negate
from ...native import Array, Struct, hot, i32, kernel, routine
from ..budget import Budget, in_batches, is_slice_over, run_sliced
from ..clause_set import ClauseSet, clause_count, clause_size, occurrence_count
from .edits import Strikes, no_strikes, position_of, strike_clause, strike_literal

_MIXER = 0x2545F4914F6CDD1D
_SIGNATURE_BITS = 31
# Subsumption may take so many ticks. If that is too few it is left out, since a part of it could
# make a symmetric formula asymmetric.
_TICKS_PER_LITERAL, _LEAST_TICKS = 12, 1_000_000


class _Subsumption(Struct):
    """A hash table of the clauses, and what rules most pairs of them out."""

    table: Array[i32]  # A power of two of slots, each a clause plus 1.
    signatures: Array[i32]  # Per clause, a bit for each literal.
    longest: Array[i32]  # Per literal, the size of its longest clause.
    cursor: int
    ticks_left: int


class _Binaries(Struct):
    """Binary clauses, each once in either order."""

    firsts: Array[i32]
    seconds: Array[i32]


@routine
def _is_subset(clauses: ClauseSet, small: int, large: int) -> bool:
    position, end = clauses.starts[small], clauses.starts[small + 1]
    for other in range(clauses.starts[large], clauses.starts[large + 1]):
        if position < end and clauses.literals[position] == clauses.literals[other]:
            position += 1
    return position == end


@hot
def _summarise(clauses: ClauseSet, work: _Subsumption, clause: int) -> int:
    """Note a clause's signature and size. Returns its hash."""
    key = signature = 0
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        key = (key + literal) * _MIXER
        key ^= key >> 32
        signature |= 1 << literal % _SIGNATURE_BITS
        work.longest[literal] = max(work.longest[literal], clause_size(clauses, clause))
    work.signatures[clause] = signature
    return key


@kernel
def _strike_repeats(
    clauses: ClauseSet, work: _Subsumption, strikes: Strikes, start: int, stop: int
) -> int:
    mask = len(work.table) - 1
    for clause in range(start, stop):
        slot = _summarise(clauses, work, clause) & mask
        while work.table[slot]:
            other = work.table[slot] - 1
            is_alike = work.signatures[other] == work.signatures[clause]
            if is_alike and _is_subset(clauses, other, clause):
                strike_clause(strikes, clause)
                break
            slot = slot + 1 & mask
        else:
            work.table[slot] = clause + 1
    return 4 * (stop - start) + clauses.starts[stop] - clauses.starts[start]


@hot
def _strike_supersets(clauses: ClauseSet, work: _Subsumption, strikes: Strikes, clause: int) -> int:
    size, signature = clause_size(clauses, clause), work.signatures[clause]
    rarest = clauses.literals[clauses.starts[clause]]
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        literal = clauses.literals[position]
        if work.longest[literal] == size:
            return 1
        if occurrence_count(clauses, literal) < occurrence_count(clauses, rarest):
            rarest = literal
    ticks = size + occurrence_count(clauses, rarest)
    for entry in range(clauses.occurrence_starts[rarest], clauses.occurrence_starts[rarest + 1]):
        other = clauses.occurrences[entry]
        if signature & ~work.signatures[other] == 0 and clause_size(clauses, other) > size:
            ticks += clause_size(clauses, other)
            if _is_subset(clauses, clause, other):
                strike_clause(strikes, other)
    return ticks


@kernel
def _strike_subsumed(
    clauses: ClauseSet, work: _Subsumption, strikes: Strikes, budget: Budget
) -> bool:
    while work.cursor < clause_count(clauses) and work.ticks_left > 0:
        if is_slice_over(budget):
            return False
        ticks = _strike_supersets(clauses, work, strikes, work.cursor)
        budget.ticks += ticks
        work.ticks_left -= ticks
        work.cursor += 1
    return True


@kernel
def _strike_resolved(
    clauses: ClauseSet, binaries: _Binaries, strikes: Strikes, start: int, stop: int
) -> int:
    """With (a or b), a clause that has a does not need the negation of b."""
    ticks = 0
    for index in range(start, stop):
        kept, needless = binaries.firsts[index], negate(binaries.seconds[index])
        is_rarer = occurrence_count(clauses, kept) < occurrence_count(clauses, needless)
        rarer = kept if is_rarer else needless
        ticks += 1 + 3 * occurrence_count(clauses, rarer)
        for entry in range(clauses.occurrence_starts[rarer], clauses.occurrence_starts[rarer + 1]):
            clause = clauses.occurrences[entry]
            place, target = (
                position_of(clauses, clause, kept),
                position_of(clauses, clause, needless),
            )
            if min(place, target) >= 0 and not strikes.is_literal_struck[place]:
                strike_literal(strikes, target)
    return ticks


def redundant_clauses(clauses: ClauseSet, budget: Budget) -> Sliced[Strikes]:
    count = len(clauses.starts) - 1
    work = _Subsumption(table=2 << count.bit_length(), signatures=count)
    work.longest.allocate(len(clauses.occurrence_starts))
    work.ticks_left = _LEAST_TICKS + _TICKS_PER_LITERAL * len(clauses.literals)
    repeats, subsumed = no_strikes(clauses), no_strikes(clauses)
    yield from in_batches(budget, count, _strike_repeats, clauses, work, repeats)
    yield from run_sliced(budget, _strike_subsumed, clauses, work, subsumed)
    if work.cursor == count:
        repeats.is_clause_struck.numpy |= subsumed.is_clause_struck.numpy
        repeats.count += subsumed.count
    return repeats


def redundant_literals(clauses: ClauseSet, pairs: Numbers, budget: Budget) -> Sliced[Strikes]:
    """`pairs` has a row for each binary clause to resolve with."""
    binaries = _Binaries(firsts=pairs.flatten(), seconds=pairs[:, ::-1].flatten())
    strikes = no_strikes(clauses)
    yield from in_batches(budget, pairs.size, _strike_resolved, clauses, binaries, strikes)
    return strikes

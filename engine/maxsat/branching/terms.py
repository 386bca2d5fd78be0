"""What a lookahead has made of the objective at one node.

A term is some cost literals, of which at least `certain` are true in each model below the node.
Each further one costs the term's weight. A model costs at least the bound and all those.
"""

from ...native import Array, Struct, hot, i32, i64, routine
from ...words import WordBuffer

NO_MEMBER = 0


class Term(Struct):
    """A term. Its members lie side by side."""

    weight: int
    start: i32
    end: i32
    certain: i32
    true_count: i32  # Under the lookahead's assumptions.
    stamp: int


class Member(Struct):
    """A literal in a term, and the next older member that is the same literal."""

    literal: i32
    term: i32
    older: i32


class Bounding(Struct):
    """The objective, and the scratch space of the lookahead."""

    literals: Array[i32]
    weights: Array[i64]
    limit: int  # A model must cost less.
    bound: int
    node: int  # The level that the lookahead starts from.
    terms: Array[Term]
    term_count: int
    members: Array[Member]
    member_count: int
    newest: Array[i32]  # Per literal, its latest member.
    assumed_for: Array[i32]  # Per variable that the lookahead has assumed, the term.
    counted: int  # The trail up to here is in the terms' counts.
    tight: WordBuffer  # Terms whose other literals must now be false.
    loud: WordBuffer  # Terms of one literal whose assumption implies others.
    clashing: WordBuffer  # The terms of the latest conflict.
    stamp: int
    reasons: WordBuffer  # The false literals of the node that the bound rests on.
    reason_stamps: Array[i64]  # Per variable.
    lookaheads: int
    branch: int  # The cost literal whose weight times its implications is the most, if any.
    branch_score: int


@hot
def open_term(bounding: Bounding, weight: int, certain: int) -> int:
    term = bounding.terms[bounding.term_count]
    term.weight, term.certain, term.true_count = weight, certain, 0
    term.start = term.end = bounding.member_count
    bounding.term_count += 1
    return bounding.term_count - 1


@hot
def add_member(bounding: Bounding, literal: int) -> None:
    """Add a literal to the latest term."""
    member = bounding.members[bounding.member_count]
    member.literal, member.term = literal, bounding.term_count - 1
    member.older = bounding.newest[literal]
    bounding.newest[literal] = bounding.member_count
    bounding.member_count += 1
    bounding.terms[member.term].end = bounding.member_count


@hot
def live_member(bounding: Bounding, member: int) -> int:
    """This member or the first older one whose term still has a weight."""
    while member != NO_MEMBER and bounding.terms[bounding.members[member].term].weight == 0:
        member = bounding.members[member].older
    return member


@routine
def merge_clashing(bounding: Bounding) -> None:
    """Raise the bound by the least weight of the clashing terms, and make their sum a term.

    Leaving that out only weakens the bound, so it is done if the room is needed for others.
    """
    clashing, terms = bounding.clashing, bounding.terms
    weight, certain, size = terms[clashing.words[0]].weight, 1, 0
    for place in range(clashing.size):
        term = terms[clashing.words[place]]
        weight = min(weight, term.weight)
        certain += term.certain
        size += term.end - term.start
    bounding.bound += weight
    room = len(bounding.members) - len(bounding.literals) - bounding.member_count
    is_kept = certain < size <= room
    if is_kept:
        open_term(bounding, weight, certain)
    for place in range(clashing.size):
        term = terms[clashing.words[place]]
        term.weight -= weight
        for member in range(term.start, term.end if is_kept else term.start):
            literal = bounding.members[member].literal
            bounding.newest[literal] = live_member(bounding, bounding.newest[literal])
            add_member(bounding, literal)

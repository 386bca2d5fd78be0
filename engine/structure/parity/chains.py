"""Proof steps on XORs of any length, in extended resolution.

A chain stands for an XOR: its i-th link is a fresh variable, defined as the sum of the first i
variables, and a unit gives the last link's value. All chains have their variables in rising order.
So two are added in one walk along both and along the chain of their sum, which shows at each
variable that the three links reached add up to 0 (Philipp and Rebola-Pardo, "DRAT proofs for XOR
reasoning", JELIA 2016).

Each clause that is deleted has a fresh variable, and so is no copy of one that others need.
"""

from ...native import Array, Struct, hot, i32, kernel, routine
from ...proof.buffer import ADD, DELETE
from ...words import WordBuffer, push

WORDS_PER_LINK = 2 * 4 * 4  # Four clauses of three literals, added and deleted.
WORDS_PER_SUMMED_VARIABLE = WORDS_PER_LINK + 2 * 4 * 5  # Also four of four literals.
WORDS_PER_UNIT = 2

_ABSENT = 0  # In place of a variable, which then counts as false.
_PAST_ALL = 1 << 31


class XorChain(Struct):
    """An XOR and its links, whose numbers follow each other."""

    variables: Array[i32]
    is_odd: bool
    first_link: int


def words_to_convert(size: int) -> int:
    """At most what `convert_clauses` writes."""
    return (size + 1) << size


@hot
def _link(chain: XorChain, count: int) -> int:
    """The sum of the first `count` variables."""
    return chain.first_link + count - 1 if count else _ABSENT


@hot
def _variable(chain: XorChain, index: int) -> int:
    return chain.variables[index] if index < len(chain.variables) else _PAST_ALL


@routine
def _push_literal(out: WordBuffer, variable: int, is_negated: int) -> None:
    if variable != _ABSENT:
        push(out, -variable if is_negated else variable)


@hot
def _conclusion(chain: XorChain) -> int:
    """The literal of the last link that says that the XOR holds."""
    last = _link(chain, len(chain.variables))
    return last if chain.is_odd else -last


@routine
def _write_even(out: WordBuffer, kind: int, first: int, second: int, third: int, also: int) -> None:
    """The clauses for "three variables add up to 0", each with the literal `also`."""
    absent = (first == _ABSENT) | (second == _ABSENT) << 1 | (third == _ABSENT) << 2
    for negated in (0b001, 0b010, 0b100, 0b111):
        if not negated & absent:
            _push_literal(out, first, negated & 0b001)
            _push_literal(out, second, negated & 0b010)
            _push_literal(out, third, negated & 0b100)
            _push_literal(out, also, 0)
            push(out, kind)


@kernel
def write_links(out: WordBuffer, chain: XorChain, kind: int) -> None:
    """Add or delete the definitions of its links."""
    for count in range(len(chain.variables)):
        link, previous = _link(chain, count + 1), _link(chain, count)
        _write_even(out, kind, link, previous, chain.variables[count], _ABSENT)


@kernel
def convert_clauses(out: WordBuffer, chain: XorChain) -> None:
    """Derive a chain's unit from the clauses of its XOR, by cases on all variables but one.

    Case c sets the variables by its bits. Its lemma leaves out those of its trailing ones, whose
    other values earlier lemmas have dealt with. So the last lemma is the unit, which stays.
    """
    depth = len(chain.variables) - 1
    for kind in (ADD, DELETE):
        for case in range((1 << depth) - (kind == DELETE)):
            needed = depth
            while case >> depth - needed & 1:
                needed -= 1
            push(out, _conclusion(chain))
            for index in range(needed):
                _push_literal(out, chain.variables[index], case >> depth - 1 - index & 1)
            push(out, kind)


@kernel
def add_chains(out: WordBuffer, left: XorChain, right: XorChain, total: XorChain) -> None:
    """Derive the unit of `total` from those of the others. Of 0 = 1, it is the empty clause."""
    in_left = in_right = in_total = 0  # How many variables of each have been passed.
    links = (_ABSENT, _ABSENT, _ABSENT)
    while in_left < len(left.variables) or in_right < len(right.variables):
        variable = min(_variable(left, in_left), _variable(right, in_right))
        in_left += _variable(left, in_left) == variable
        in_right += _variable(right, in_right) == variable
        in_total += _variable(total, in_total) == variable
        passed = links
        links = (_link(left, in_left), _link(right, in_right), _link(total, in_total))
        _write_even(out, ADD, *links, variable)
        _write_even(out, ADD, *links, _ABSENT)
        _write_even(out, DELETE, *links, variable)
        _write_even(out, DELETE, *passed, _ABSENT)
    _push_literal(out, _conclusion(total), 0)
    push(out, ADD)
    if len(total.variables):
        _write_even(out, DELETE, *links, _ABSENT)

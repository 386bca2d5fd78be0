"""The proof of a constraint's diagram from the formula, whatever its encoding.

A search assumes the literals in turn, until propagation refutes one too many. On its way back, it
writes a lemma for each node: some literals of the trail, found as in conflict analysis, imply it.
Where those literals are true again, the search need not pass that node. In a counter or a tree of
adders they are the bits of the partial sums, so the lemmas are far fewer than the subsets.
"""

from ....cdcl.runner import Sliced
from ....formula import Numbers
from ....literals import from_dimacs, negate, to_dimacs, variable_of
from ....native import Array, Struct, hot, i32, kernel, routine, u8
from ....proof.buffer import ADD, ProofBuffer, log_number
from ...budget import Budget, is_slice_over, spend
from ...clause_set import ClauseSet
from ...derivation import ProofTooLargeError
from ..sums import WrongSumError
from .diagram import TRUE_NODE, Diagram, cell_of, logged, node_of
from .propagation import FALSE, NO_CLAUSE, ReasonedTrail, assume, new_trail, take_back

_PAUSED, _PROVED, _UNREFUTED = range(3)
_NO_LEMMA = 0  # Any other is named by the place of its second word in the log.
_MOST_TRIES = 1000  # So many of a node's latest lemmas are tried.
_LEAF_TICKS = 15_000
_MOST_TICKS = 100_000_000  # For one constraint. Against its encoding's order, it may never end.


class _SlackFrame(Struct):
    """The search among the nodes of one slack, which goes from a deep level up to `top`."""

    top: i32
    level: i32
    lemma: i32  # For the node at the level or, while that is worked on, the one below.
    trail_size: i32  # Before the level's literal was assumed.


class _LeafSearch(Struct):
    """The state of the search, and the lemmas that it has written."""

    frames: Array[_SlackFrame]  # By slack.
    slack: int
    latest: Array[i32]  # Per cell, a lemma.
    earlier: Array[i32]  # Per lemma, the one before it for the same node.
    is_needed: Array[u8]  # Per literal: whether the open lemma rests on it.
    log: ProofBuffer


@routine
def _known_lemma(search: _LeafSearch, trail: ReasonedTrail, cell: int, budget: Budget) -> int:
    """One that makes the cell's node true now, or _NO_LEMMA."""
    lemma, words = search.latest[cell], search.log.words
    for _ in range(_MOST_TRIES):
        if lemma == _NO_LEMMA:
            break
        position = lemma
        while words[position] != ADD and trail.values[from_dimacs(words[position])] == FALSE:
            position += 1
        budget.ticks += 2 + (position - lemma >> 1)
        if words[position] == ADD:
            return lemma
        lemma = search.earlier[lemma]
    return _NO_LEMMA


@routine
def _enter(
    search: _LeafSearch, trail: ReasonedTrail, diagram: Diagram, top: int, budget: Budget
) -> None:
    """Start a frame at the first node from `top` on that is known to be true."""
    frame = search.frames[search.slack]
    frame.top = frame.level = top
    frame.lemma = _NO_LEMMA
    while node_of(diagram, frame.level, search.slack) != TRUE_NODE:
        frame.lemma = _known_lemma(
            search, trail, cell_of(diagram, frame.level, search.slack), budget
        )
        if frame.lemma != _NO_LEMMA:
            return
        frame.level += 1


@routine
def _need(search: _LeafSearch, literal: int) -> None:
    """Put a true literal's negation into the open lemma."""
    if not search.is_needed[literal]:
        search.is_needed[literal] = True
        log_number(search.log, -to_dimacs(literal))


@routine
def _need_lemma(search: _LeafSearch, lemma: int) -> None:
    position = lemma
    while lemma != _NO_LEMMA and search.log.words[position] != ADD:
        _need(search, from_dimacs(-search.log.words[position]))
        position += 1


@routine
def _need_clause(
    search: _LeafSearch, trail: ReasonedTrail, clauses: ClauseSet, clause: int
) -> None:
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        if trail.values[clauses.literals[position]] == FALSE:
            _need(search, negate(clauses.literals[position]))


@hot
def _open_lemma(search: _LeafSearch, diagram: Diagram) -> None:
    """Begin the lemma for the frame's node, with what implies the node below it."""
    frame = search.frames[search.slack]
    cell = cell_of(diagram, frame.level, search.slack)
    log_number(search.log, diagram.nodes[cell])
    low = frame.lemma
    frame.lemma = search.log.size
    search.earlier[frame.lemma] = search.latest[cell]
    search.latest[cell] = frame.lemma
    _need_lemma(search, low)


@routine
def _close_lemma(search: _LeafSearch, trail: ReasonedTrail, clauses: ClauseSet) -> None:
    """Take back the level's literal. What followed from it is replaced by its reasons."""
    frame, log = search.frames[search.slack], search.log
    while trail.size > frame.trail_size:
        literal = take_back(trail)
        reason = trail.reasons[variable_of(literal)]
        if search.is_needed[literal] and reason != NO_CLAUSE:
            _need_clause(search, trail, clauses, reason)
    end = log.size
    log.size = frame.lemma
    for position in range(frame.lemma, end):
        literal = from_dimacs(log.words[position])
        search.is_needed[negate(literal)] = False
        if trail.values[literal] == FALSE:
            log_number(log, log.words[position])
    log_number(log, ADD)


@hot
def _climb(
    search: _LeafSearch, trail: ReasonedTrail, clauses: ClauseSet, diagram: Diagram, budget: Budget
) -> bool:
    """Go up a level, and refute its literal or start a frame under it. False if neither can be."""
    frame = search.frames[search.slack]
    frame.level -= 1
    frame.trail_size = trail.size
    literal = from_dimacs(diagram.literals[frame.level])
    is_false = trail.values[literal] == FALSE
    conflict = NO_CLAUSE if is_false else assume(trail, clauses, literal, budget)
    if is_false or conflict != NO_CLAUSE:
        _open_lemma(search, diagram)
        if is_false:
            _need(search, negate(literal))
        else:
            _need_clause(search, trail, clauses, conflict)
        _close_lemma(search, trail, clauses)
    elif search.slack == 0:
        return False
    else:
        search.slack -= 1
        _enter(search, trail, diagram, frame.level + 1, budget)
    return True


@kernel
def _search(
    search: _LeafSearch, trail: ReasonedTrail, clauses: ClauseSet, diagram: Diagram, budget: Budget
) -> int:
    """It also pauses for room in the log."""
    log = search.log
    while not is_slice_over(budget) and log.size + clauses.variables + 2 <= len(log.words):
        frame, before = search.frames[search.slack], log.size
        if frame.level > frame.top:
            if not _climb(search, trail, clauses, diagram, budget):
                return _UNREFUTED
        elif search.slack == diagram.bound:
            return _PROVED
        else:
            search.slack += 1
            _open_lemma(search, diagram)
            _need_lemma(search, frame.lemma)
            _close_lemma(search, trail, clauses)
        budget.ticks += 10 + 2 * (log.size - before)
    return _PAUSED


class LeafProver:
    """Proves the diagrams of constraints, one after another."""

    def __init__(self, clauses: ClauseSet) -> None:
        self._clauses = clauses
        self.trail = new_trail(clauses.variables)
        self._search = _LeafSearch(is_needed=len(self.trail.values))

    def lemmas(self, diagram: Diagram, room: int, budget: Budget) -> Sliced[Numbers]:
        """The steps after which the root follows by propagation. They last until the next call."""
        search, levels = self._search, len(diagram.literals)
        search.log.size = 0
        if not 0 <= diagram.bound < levels - 1:  # A clause needs none.
            return logged(search.log)
        search.slack = diagram.bound
        search.frames.allocate(diagram.bound + 1)
        search.frames.numpy["level"][diagram.bound] = levels - diagram.bound
        search.latest.allocate(len(diagram.nodes))
        status, last_tick = _PAUSED, budget.ticks + _MOST_TICKS
        while status == _PAUSED:
            if search.log.size > room or budget.ticks > last_tick:
                raise ProofTooLargeError
            self._make_room()
            status = _search(search, self.trail, self._clauses, diagram, budget)
            yield from spend(budget, _LEAF_TICKS)
        if status == _UNREFUTED:
            raise WrongSumError(f"propagation does not bound {diagram.literals.numpy.tolist()}")
        return logged(search.log)

    def _make_room(self) -> None:
        log = self._search.log
        length = log.size + self._clauses.variables + 2
        if length > len(log.words):
            log.words.grow(2 * length, keep=log.size)
            self._search.earlier.grow(2 * length, keep=log.size)

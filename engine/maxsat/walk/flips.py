"""The kernels of the weighted walk."""

from ...chance import RANDOM_BITS, next_seed, random_bits
from ...literals import negate, positive, variable_of
from ...native import Array, Struct, hot, i32, i64, kernel, routine, u8
from ...structure.clause_set import ClauseSet, clause_count

IS_HARD = -1  # In place of a clause's cost.

_SAMPLES = 30  # Of the variables that would gain.
_NOISE = 100  # One in so many escapes is a random flip.


class WalkedClause(Struct):
    """A clause's weight in the scores, which grows while it is broken, and its true literals."""

    cost: int
    weight: int
    step: i32
    place: i32  # Among the broken ones.
    true_count: i32
    true_variables: i32  # As their exclusive or.


class IndexSet(Struct):
    """Numbers in no order."""

    items: Array[i32]
    count: int


class CostWalk(Struct):
    """An assignment, and by how much weight each flip would change what it satisfies."""

    clauses: ClauseSet
    walked: Array[WalkedClause]
    values: Array[u8]
    scores: Array[i64]
    flipped_at: Array[i64]
    gaining: IndexSet  # All variables with a positive score, and some others.
    is_gaining: Array[u8]
    hard: IndexSet  # The broken clauses.
    soft: IndexSet
    cost: int
    best_cost: int
    best: Array[u8]
    changed: IndexSet  # The variables that were flipped since `best` was written.
    is_changed: Array[u8]
    most_steps: int  # That a soft clause's weight may reach.
    random: int
    flips: int
    visits: int  # To clauses and variables: the unit of effort.


@hot
def _draw(walk: CostWalk, count: int) -> int:
    walk.random = next_seed(walk.random)
    return random_bits(walk.random) * count >> RANDOM_BITS


@hot
def _append(numbers: IndexSet, number: int) -> None:
    numbers.items[numbers.count] = number
    numbers.count += 1


@hot
def _take_out(numbers: IndexSet, place: int) -> int:
    """Fill this place with the last number, and return that."""
    numbers.count -= 1
    numbers.items[place] = numbers.items[numbers.count]
    return numbers.items[place]


@hot
def _raise_score(walk: CostWalk, variable: int, amount: int) -> None:
    walk.scores[variable] += amount
    if walk.scores[variable] > 0 and not walk.is_gaining[variable]:
        walk.is_gaining[variable] = True
        _append(walk.gaining, variable)


@hot
def _raise_scores(walk: CostWalk, clause: int, amount: int) -> None:
    clauses = walk.clauses
    for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
        _raise_score(walk, variable_of(clauses.literals[position]), amount)
    walk.visits += clauses.starts[clause + 1] - clauses.starts[clause]


@hot
def _break(walk: CostWalk, clause: int) -> None:
    walked = walk.walked[clause]
    broken = walk.hard if walked.cost == IS_HARD else walk.soft
    walked.place = broken.count
    _append(broken, clause)
    walk.cost += max(walked.cost, 0)
    _raise_scores(walk, clause, walked.weight)


@hot
def _mend(walk: CostWalk, clause: int) -> None:
    walked = walk.walked[clause]
    broken = walk.hard if walked.cost == IS_HARD else walk.soft
    walk.walked[_take_out(broken, walked.place)].place = walked.place
    walk.cost -= max(walked.cost, 0)
    _raise_scores(walk, clause, -walked.weight)


@hot
def _gain_literal(walk: CostWalk, clause: int, variable: int) -> None:
    walked = walk.walked[clause]
    if walked.true_count == 0:
        walk.scores[variable] -= walked.weight
        _mend(walk, clause)
    elif walked.true_count == 1:
        _raise_score(walk, walked.true_variables, walked.weight)
    walked.true_count += 1
    walked.true_variables ^= variable


@hot
def _lose_literal(walk: CostWalk, clause: int, variable: int) -> None:
    walked = walk.walked[clause]
    walked.true_count -= 1
    walked.true_variables ^= variable
    if walked.true_count == 0:
        walk.scores[variable] += walked.weight
        _break(walk, clause)
    elif walked.true_count == 1:
        walk.scores[walked.true_variables] -= walked.weight


@routine
def _flip(walk: CostWalk, variable: int) -> None:
    starts, occurrences = walk.clauses.occurrence_starts, walk.clauses.occurrences
    now_true = positive(variable) + walk.values[variable]
    walk.values[variable] ^= 1
    for place in range(starts[now_true], starts[now_true + 1]):
        _gain_literal(walk, occurrences[place], variable)
    for place in range(starts[negate(now_true)], starts[negate(now_true) + 1]):
        _lose_literal(walk, occurrences[place], variable)
    walk.visits += 4 + starts[positive(variable + 1)] - starts[positive(variable)]
    walk.flips += 1
    walk.flipped_at[variable] = walk.flips
    if not walk.is_changed[variable]:
        walk.is_changed[variable] = True
        _append(walk.changed, variable)


@hot
def _better(walk: CostWalk, variable: int, other: int) -> int:
    """The one with the higher score, or else with the earlier flip. The other may be 0."""
    if other == 0 or walk.scores[variable] > walk.scores[other]:
        return variable
    is_tied = walk.scores[variable] == walk.scores[other]
    return variable if is_tied and walk.flipped_at[variable] < walk.flipped_at[other] else other


@routine
def _pick_gaining(walk: CostWalk) -> int:
    """The best of a sample of the variables with a positive score, or 0 if there is none."""
    gaining = walk.gaining
    best = samples = 0
    while samples < min(_SAMPLES, gaining.count):
        place = samples if gaining.count <= _SAMPLES else _draw(walk, gaining.count)
        variable = gaining.items[place]
        if walk.scores[variable] > 0:
            best = _better(walk, variable, best)
            samples += 1
        else:
            walk.is_gaining[variable] = False
            _take_out(gaining, place)
    walk.visits += samples
    return best


@routine
def _weigh_broken(walk: CostWalk, broken: IndexSet) -> None:
    walk.visits += broken.count // 2
    for place in range(broken.count):
        walked = walk.walked[broken.items[place]]
        if walked.cost == IS_HARD or walked.weight < walk.most_steps * walked.step:
            walked.weight += walked.step
            _raise_scores(walk, broken.items[place], walked.step)


@routine
def _escape(walk: CostWalk) -> int:
    """In a local optimum, weigh what is broken, and pick a variable of one such clause."""
    clauses = walk.clauses
    broken = walk.hard if walk.hard.count else walk.soft
    _weigh_broken(walk, broken)
    clause = broken.items[_draw(walk, broken.count)]
    start, end = clauses.starts[clause], clauses.starts[clause + 1]
    if _draw(walk, _NOISE) == 0:
        return variable_of(clauses.literals[start + _draw(walk, end - start)])
    best = 0
    for position in range(start, end):
        best = _better(walk, variable_of(clauses.literals[position]), best)
    return best


@routine
def _keep_as_best(walk: CostWalk) -> None:
    walk.best_cost = walk.cost
    for place in range(walk.changed.count):
        variable = walk.changed.items[place]
        walk.best[variable] = walk.values[variable]
        walk.is_changed[variable] = False
    walk.changed.count = 0


@kernel
def count_anew(walk: CostWalk) -> None:
    """Fill the clauses, scores and sets for `values`. The arrays per variable must be zeros."""
    clauses = walk.clauses
    walk.cost = walk.hard.count = walk.soft.count = walk.gaining.count = walk.changed.count = 0
    for clause in range(clause_count(clauses)):
        walked = walk.walked[clause]
        walked.true_count = walked.true_variables = 0
        for position in range(clauses.starts[clause], clauses.starts[clause + 1]):
            literal = clauses.literals[position]
            if walk.values[variable_of(literal)] != literal & 1:
                walked.true_count += 1
                walked.true_variables ^= variable_of(literal)
        if walked.true_count == 0:
            _break(walk, clause)
        elif walked.true_count == 1:
            walk.scores[walked.true_variables] -= walked.weight
    walk.visits += len(clauses.literals)


@kernel
def flip_until(walk: CostWalk, visit_limit: int) -> bool:
    """Walk, and keep each model that costs less than `best_cost`. False once nothing is broken."""
    while walk.visits < visit_limit:
        if walk.hard.count == 0 and walk.cost < walk.best_cost:
            _keep_as_best(walk)
        if walk.hard.count + walk.soft.count == 0:
            return False
        variable = _pick_gaining(walk)
        _flip(walk, variable if variable else _escape(walk))
    return True

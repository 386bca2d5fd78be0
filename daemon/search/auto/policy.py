"""The rules of the automatic mode: from a formula's shape and the work so far, to a plan.

Nothing foretells how long CDCL will take, but a sample foretells the cubes. So CDCL runs until it
has done a part of the cubes' work, which bounds the loss if either is the wrong choice.
All work is in an actor's weighted ticks, summed over the actors.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ....protocol.messages.tasks import (
    ConquerCubes,
    CubeEstimate,
    EstimateCubes,
    LocalSearch,
    Search,
    SolveNode,
    TrialWalk,
)
from ....protocol.presets import Settings
from ....protocol.shapes import COMBINATORIAL, RANDOM, STRUCTURED, Shape
from ....protocol.structure import DERIVED, XOR_CLAUSES, described
from ..events import Choice, Worked

# The stages, whose names checkpoints store.
WALKING, STALLED, SEARCHING = "walking", "stalled", "searching"
CUBING, OVERRUN = "cubing", "hedging"


class _CubeRules(NamedTuple):
    """When cubes are estimated, started and cut back."""

    estimate_after: int  # The work before estimating starts,
    estimate_after_per_clause: int  # or this if it is more,
    estimating: float  # and its share of all work from then on.
    most_cutting: float  # With more of a sample's work in lookahead, it has missed the hard cubes.
    least_needed: float  # Where refutations need fewer of the decisions, CDCL finds better ones.
    first_lead: float  # Cubes start once they would take at most this times the work so far,
    last_lead: float  # which grows to this, as a quick answer from CDCL gets less likely.
    overrun: float  # They lose actors once they have taken this times as long as they should.


_EAGER = _CubeRules(
    estimate_after=0,
    estimate_after_per_clause=0,
    estimating=0.45,
    most_cutting=1,
    least_needed=0.8,
    first_lead=12,
    last_lead=12,
    overrun=10,
)
_WARY = _CubeRules(
    estimate_after=150_000_000,
    estimate_after_per_clause=2000,
    estimating=0.1,
    most_cutting=0.25,
    least_needed=0.95,
    first_lead=2,
    last_lead=8,
    overrun=3,
)
_CUBE_RULES = {STRUCTURED: _WARY, COMBINATORIAL: _EAGER, RANDOM: _EAGER}

# Estimating
_WORK_PER_LEAD = 125_000_000  # The lead grows by one with so much work.
_HOPEFUL = 2  # Estimating rests while its result is more than this times too high.
_MOST_ESTIMATED = 500_000  # Clauses. Lookahead on more costs too much.

# Preparing
_MOST_SIMPLIFIED = 10_000  # Random clauses. With more, that takes longer than many a walk.
_WORTH_FACTORING = 0.3  # Counting constraints shrink by far more, and progressions by far less.

# Walking
_PATIENT_FLIPS = 5000  # Per clause, before a walk may count as stalled,
_STALLED_AFTER = 4  # which it is at this times the flips of its last gain.

# The trial walk, whose share of the work falls as that grows.
_MOST_TRIED = 500_000  # Clauses. It holds a copy of them.
_QUICKLY_TRIED = 50_000  # With more, it gets less.
_FIRST_TRIAL_STEP = 2_000_000_000  # The work until its share first falls,
_TRIAL_STEP_GROWTH = 4  # which it does again whenever that has grown so many times,
_TRIAL_DECAY = 0.6  # by this factor.

# Dealing out the actors
_MOST_SIDE_SHARE, _SMALL_SHARE, _HALF = 0.85, 0.1, 0.5  # Shares of one actor.
_ACTORS_PER_FALLBACK = 8  # Beside walkers or cubes, one in so many stays in the portfolio,
_FEWEST_FOR_FALLBACK = 4  # if there are at least so many.
MOST_IN_PORTFOLIO = 8  # Further cores gain more in a tree.

_SHAPES = {
    STRUCTURED: "the formula is shaped like an application",
    COMBINATORIAL: "the formula looks combinatorial, but no sample speaks for cubes yet",
    RANDOM: "the formula looks random",
}
_BY_STAGE = {
    WALKING: Choice("walk", _SHAPES[RANDOM]),
    STALLED: Choice("portfolio beside a walk", "the walk has stopped gaining"),
    OVERRUN: Choice("tree of cubes beside a portfolio", "the cubes far outlast their estimate"),
}


def _description(shape: Shape) -> str:
    """What the formula is like. Its structure says more than its shape, if that has any weight."""
    counts = shape.structure
    if 2 * counts.get(XOR_CLAUSES, 0) > shape.clauses:
        return f"the formula is mostly parity, with {described(counts)}"
    if counts.get(DERIVED):
        return f"the formula has {described(counts)}, which did not decide it"
    return _SHAPES[shape.kind]


def tree_choice(shape: Shape) -> Choice:
    return Choice("tree", f"{_description(shape)}, and the cores are too many for a portfolio")


def is_large_and_random(shape: Shape) -> bool:
    return shape.kind == RANDOM and shape.clauses > _MOST_SIMPLIFIED


def preparing(shape: Shape) -> Settings:
    """Other defaults for making the base. Added variables mislead lookahead and walks."""
    if is_large_and_random(shape):
        return {"preprocess": "off"}
    return {} if shape.kind == STRUCTURED else {"factor_saving": _WORTH_FACTORING}


def wants_tree(shape: Shape, cores: int) -> bool:
    return shape.kind == STRUCTURED and cores > MOST_IN_PORTFOLIO


@dataclass
class Evidence:
    """What the search has shown so far. The names of its fields are stored keys."""

    stage: str
    work: int = 0
    flips: int = 0
    fewest: float | None = None  # The clauses that the best walk has left broken,
    gained_at: int = 0  # and the flips until then.
    is_stuck: bool = False  # No walk can find a model.
    estimate: float = 0.0  # Of all the cubes' work.
    is_divisible: bool | None = None  # By the sample, once it is complete.
    cubing_since: int = 0


class Policy:
    """Moves from stage to stage by the evidence, and says what each stage runs.

    With `counts_conflicts`, all work must be that of actors which keep to a conflict limit.
    """

    def __init__(
        self, shape: Shape, evidence: Evidence | None, counts_conflicts: bool, trial_share: float
    ) -> None:
        self._first_trial_share = trial_share
        self._shape = shape
        self._counts_conflicts = counts_conflicts
        self._rules = _CUBE_RULES[shape.kind]
        self.evidence = evidence or Evidence(WALKING if shape.kind == RANDOM else SEARCHING)
        if counts_conflicts:
            self._stop_walking()

    @property
    def has_cubes(self) -> bool:
        return self.evidence.stage in (CUBING, OVERRUN)

    @property
    def _affordable(self) -> float:
        """The largest estimate at which cubes would start now."""
        rules, work = self._rules, self.evidence.work
        lead = min(max(work / _WORK_PER_LEAD, rules.first_lead), rules.last_lead)
        return lead * work

    @property
    def choice(self) -> Choice:
        known = self.evidence
        if known.stage == CUBING:
            times = known.estimate / max(known.cubing_since, 1)
            return Choice("tree of cubes", f"a sample put it at {times:.2g} times the work so far")
        if known.stage != SEARCHING:
            return _BY_STAGE[known.stage]
        if known.is_stuck:
            return Choice("portfolio", "a walk cannot satisfy the formula's units")
        if self._counts_conflicts:
            return Choice("portfolio", "the job has a limit on its conflicts")
        if known.is_divisible is False:
            return Choice("portfolio", "a sample shows that cubes would not divide the work")
        return Choice("portfolio", _description(self._shape))

    def note_work(self, worked: Worked) -> None:
        known = self.evidence
        known.work += worked.work
        known.flips += worked.flips
        if worked.broken is not None and (known.fewest is None or worked.broken < known.fewest):
            known.fewest = worked.broken
            known.gained_at = known.flips
        self._move_on()

    def note_estimate(self, news: CubeEstimate) -> None:
        known = self.evidence
        if known.is_divisible is not None:
            return
        known.estimate = news.work
        if news.is_final:
            is_typical = news.cutting <= self._rules.most_cutting
            known.is_divisible = is_typical and news.needed >= self._rules.least_needed
        self._move_on()

    def note_stuck(self) -> None:
        self.evidence.is_stuck = True
        self._stop_walking()

    def group_sizes(self, actors: int) -> dict[type[Search], int]:
        """How many of the actors should work on each kind of task."""
        fallback = max(actors // _ACTORS_PER_FALLBACK, 1) if actors >= _FEWEST_FOR_FALLBACK else 0
        half = actors // 2
        by_stage = {WALKING: fallback, STALLED: actors - half, CUBING: fallback, OVERRUN: half}
        solvers = by_stage.get(self.evidence.stage, actors)
        if self.has_cubes:
            return {SolveNode: solvers, ConquerCubes: actors - solvers, LocalSearch: 0}
        return {SolveNode: solvers, ConquerCubes: 0, LocalSearch: actors - solvers}

    def side_tasks(self, actors: int) -> dict[type[Search], float]:
        """The shares of one actor, for what has no actor of its own."""
        if self._counts_conflicts:
            return {}
        stage = self.evidence.stage
        sizes = self.group_sizes(actors)
        shares: dict[type[Search], float] = {EstimateCubes: 0.0, SolveNode: 0.0, LocalSearch: 0.0}
        if self._is_worth_estimating():
            shares[EstimateCubes] = min(self._rules.estimating * actors, _MOST_SIDE_SHARE)
        if not sizes[SolveNode]:
            shares[SolveNode] = {WALKING: _SMALL_SHARE, OVERRUN: _HALF}.get(stage, 0.0)
        if stage == STALLED and not sizes[LocalSearch]:
            shares[LocalSearch] = _HALF
        room = max(_MOST_SIDE_SHARE + _SMALL_SHARE - sum(shares.values()), 0)
        shares[TrialWalk] = min(self._trial_share() * actors, room)
        return shares

    def _trial_share(self) -> float:
        known, clauses = self.evidence, self._shape.clauses
        if known.is_stuck or clauses > _MOST_TRIED:
            return 0.0
        growth = max(known.work * _TRIAL_STEP_GROWTH / _FIRST_TRIAL_STEP, 1)
        steps = int(math.log(growth, _TRIAL_STEP_GROWTH))
        by_size = _QUICKLY_TRIED / max(clauses, _QUICKLY_TRIED)
        by_stage = _HALF if self.has_cubes else 1
        return self._first_trial_share * by_size * by_stage * _TRIAL_DECAY**steps

    def _stop_walking(self) -> None:
        if not self.has_cubes:
            self.evidence.stage = SEARCHING

    def _is_worth_estimating(self) -> bool:
        known, rules, clauses = self.evidence, self._rules, self._shape.clauses
        start = max(rules.estimate_after, rules.estimate_after_per_clause * clauses)
        is_due = known.is_divisible is None and known.work >= start
        is_hopeful = known.estimate <= _HOPEFUL * self._affordable
        return is_due and is_hopeful and clauses <= _MOST_ESTIMATED

    def _move_on(self) -> None:
        known = self.evidence
        if self.has_cubes:
            allowed = self._rules.overrun * max(known.estimate, known.cubing_since)
            known.stage = OVERRUN if known.work - known.cubing_since > allowed else CUBING
        elif known.is_divisible and known.estimate <= self._affordable:
            known.stage = CUBING
            known.cubing_since = known.work
        elif known.stage == WALKING:
            patience = max(_PATIENT_FLIPS * self._shape.clauses, _STALLED_AFTER * known.gained_at)
            known.stage = STALLED if known.flips > patience else WALKING

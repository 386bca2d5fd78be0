"""The rules of the automatic mode: from a formula's shape and the work so far, to a plan.

Nothing foretells how long CDCL will take, but a probe foretells the cubes. So CDCL runs until it
has done a fixed part of the cubes' work, which bounds the loss if either is the wrong choice.
All work is in an actor's weighted ticks, summed over the cores.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ....protocol.messages.tasks import (
    ConquerCubes,
    CubeEstimate,
    EstimateCubes,
    LocalSearch,
    Search,
    SolveNode,
)
from ....protocol.presets import Settings
from ....protocol.shapes import COMBINATORIAL, RANDOM, STRUCTURED, Shape
from ..events import Choice, Worked

# The stages, whose names checkpoints store.
WALKING, STALLED, SEARCHING = "walking", "stalled", "searching"
HUNTING, CUBING, HEDGING = "hunting", "cubing", "hedging"


class _Odds(NamedTuple):
    first_probe: int  # The work before the probe starts,
    probing: float  # and its share of all work from then on.
    most_cutting: float  # With more of a sample's work in lookahead, it has missed the hard cubes.
    lead: float  # Cubes start once they would take at most this times the work so far,
    overrun: float  # and lose cores once they have taken this times as long as they should.


_FOR_CUBES = _Odds(first_probe=0, probing=0.45, most_cutting=1, lead=12, overrun=10)
_ODDS = {
    STRUCTURED: _Odds(first_probe=150_000_000, probing=0.1, most_cutting=0.25, lead=2, overrun=3),
    COMBINATORIAL: _FOR_CUBES,
    RANDOM: _FOR_CUBES,
}
_LEAST_NEEDED = 0.8  # Where refutations need fewer of the decisions, CDCL finds better ones.
_HOPEFUL = 2  # The probe rests while its estimate is more than this times too high.
_MOST_PROBED = 200_000  # Clauses. Lookahead on more costs too much.
_MOST_SIMPLIFIED = 10_000  # Random clauses. With more, that takes longer than many a walk.
_WORTH_FACTORING = 0.3  # Counting constraints shrink by far more, and progressions by far less.
_MOST_SIDE_SHARE, _HEDGE, _HALF = 0.85, 0.1, 0.5  # Shares of one core.
_PATIENT_FLIPS = 5000  # Per clause, before a walk may count as stalled,
_STALLED_AFTER = 4  # which it is at this times the flips of its last gain.
_HUNT_AFTER = 150_000_000  # The work of solvers that report trails,
_HUNT_AFTER_PER_CLAUSE = 500  # or this if it is more.
_SHORT_TRAIL, _LONG_TRAIL = 0.58, 0.75  # Shares of the variables, to start a hunt and to end it.
_HUNT_LENGTH = 7  # Times that work, until a fresh hunter takes over.
_HUNT_PATIENCE = 4  # Cubes wait so many times as long for a hunt.
_RANKS_PER_HUNTER = 4
_CORES_PER_HEDGE, _FEWEST_FOR_HEDGE = 8, 4
MOST_IN_PORTFOLIO = 8  # Further cores gain more in a tree.
_SHAPES = {
    STRUCTURED: "the formula is shaped like an application",
    COMBINATORIAL: "the formula looks combinatorial, but no sample speaks for cubes yet",
    RANDOM: "the formula looks random",
}
_BY_STAGE = {
    WALKING: Choice("walk", _SHAPES[RANDOM]),
    STALLED: Choice("portfolio beside a walk", "the walk has stopped gaining"),
    HUNTING: Choice("portfolio with a hunter", "no solver comes near a whole assignment"),
    HEDGING: Choice("tree of cubes beside a portfolio", "the cubes far outlast their estimate"),
}
_NO_CUBES = Choice("portfolio", "a sample shows that cubes would not divide the work")
_STUCK = Choice("portfolio", "a walk cannot satisfy the formula's units")
_LIMITED = Choice("portfolio", "the job has a limit on its conflicts")
TREE = Choice("tree", f"{_SHAPES[STRUCTURED]}, and the cores are too many for a portfolio")


def preparing(shape: Shape) -> Settings:
    """Other defaults for making the base. Added variables mislead lookahead and walks."""
    if shape.kind == RANDOM and shape.clauses > _MOST_SIMPLIFIED:
        return {"preprocess": "off"}
    return {} if shape.kind == STRUCTURED else {"factor_saving": _WORTH_FACTORING}


def wants_tree(shape: Shape, cores: int) -> bool:
    return shape.kind == STRUCTURED and cores > MOST_IN_PORTFOLIO


def can_hunt(rank: int) -> bool:
    """The first solver never does, so it keeps its state and both of its modes."""
    return rank % _RANKS_PER_HUNTER == 1


@dataclass
class Evidence:
    """Its fields are a stored format."""

    stage: str
    work: int = 0
    flips: int = 0
    fewest: float | None = None  # The clauses that the best walk has left broken,
    gained_at: int = 0  # and the flips until then.
    is_stuck: bool = False  # No walk can find a model.
    estimate: float = 0.0  # Of all the cubes' work.
    is_divisible: bool | None = None  # By the probe, once it has ended.
    cubing_since: int = 0
    trail: float = 0.0  # The mean of the solvers' longest ones,
    trail_work: int = 0  # over the work of those that report any.


class Policy:
    """With `counts_conflicts`, all work must be that of cores which keep to a conflict limit."""

    def __init__(
        self, shape: Shape, evidence: Evidence | None, counts_conflicts: bool, may_hunt: bool
    ) -> None:
        self._shape, self._counts_conflicts = shape, counts_conflicts
        self._may_hunt = may_hunt and shape.kind == STRUCTURED and not counts_conflicts
        self._hunt_after = max(_HUNT_AFTER, _HUNT_AFTER_PER_CLAUSE * shape.clauses)
        self._has_core_to_hunt = False
        self.evidence = evidence or Evidence(WALKING if shape.kind == RANDOM else SEARCHING)
        if counts_conflicts:
            self._stop_walking()

    @property
    def has_cubes(self) -> bool:
        return self.evidence.stage in (CUBING, HEDGING)

    @property
    def is_hunting(self) -> bool:
        return self.evidence.stage == HUNTING

    @property
    def hunt(self) -> int | None:
        """The number of the hunt that is under way."""
        since = self.evidence.trail_work - self._hunt_after
        return since // (_HUNT_LENGTH * self._hunt_after) if self.is_hunting else None

    @property
    def _odds(self) -> _Odds:
        odds = _ODDS[self._shape.kind]
        return odds._replace(lead=odds.lead / _HUNT_PATIENCE) if self.is_hunting else odds

    @property
    def choice(self) -> Choice:
        known = self.evidence
        if known.stage == CUBING:
            times = known.estimate / max(known.cubing_since, 1)
            return Choice("tree of cubes", f"a sample put it at {times:.2g} times the work so far")
        if known.stage != SEARCHING:
            return _BY_STAGE[known.stage]
        if self._counts_conflicts or known.is_stuck:
            return _STUCK if known.is_stuck else _LIMITED
        first = Choice("portfolio", _SHAPES[self._shape.kind])
        return _NO_CUBES if known.is_divisible is False else first

    def note_work(self, worked: Worked, cores: int) -> None:
        known, broken, self._has_core_to_hunt = self.evidence, worked.broken, cores > 1
        known.work, known.flips = known.work + worked.work, known.flips + worked.flips
        if broken is not None and (known.fewest is None or broken < known.fewest):
            known.fewest, known.gained_at = broken, known.flips
        if worked.trail is not None:
            known.trail_work += worked.work
            known.trail += (worked.trail - known.trail) * worked.work / max(known.trail_work, 1)
        self._move_on()

    def note_probe(self, news: CubeEstimate) -> None:
        if (known := self.evidence).is_divisible is None:
            is_divisible = news.needed >= _LEAST_NEEDED and news.cutting <= self._odds.most_cutting
            known.estimate, known.is_divisible = news.work, is_divisible if news.is_final else None
            self._move_on()

    def note_stuck(self) -> None:
        self.evidence.is_stuck = True
        self._stop_walking()

    def crews(self, cores: int) -> dict[type[Search], int]:
        """How many of the cores should work on each kind of task."""
        hedges = max(cores // _CORES_PER_HEDGE, 1) if cores >= _FEWEST_FOR_HEDGE else 0
        main, other, others = {
            WALKING: (LocalSearch, SolveNode, hedges),
            STALLED: (SolveNode, LocalSearch, cores // 2),
            SEARCHING: (SolveNode, LocalSearch, 0),
            HUNTING: (SolveNode, LocalSearch, 0),
            CUBING: (ConquerCubes, SolveNode, hedges),
            HEDGING: (ConquerCubes, SolveNode, cores // 2),
        }[self.evidence.stage]
        return {SolveNode: 0, ConquerCubes: 0, LocalSearch: 0, main: cores - others, other: others}

    def side_tasks(self, cores: int) -> dict[type[Search], float]:
        """The shares of one core, for what has no core of its own."""
        if self._counts_conflicts:
            return {}
        stage, crews = self.evidence.stage, self.crews(cores)
        may_walk = self._shape.kind == COMBINATORIAL and not self.evidence.is_stuck
        return {
            EstimateCubes: min(self._odds.probing * cores, _MOST_SIDE_SHARE)
            * self._is_worth_probing(),
            SolveNode: {WALKING: _HEDGE, HEDGING: _HALF}.get(stage, 0.0) * (not crews[SolveNode]),
            LocalSearch: {SEARCHING: _HEDGE * may_walk, STALLED: _HALF}.get(stage, 0.0)
            * (not crews[LocalSearch]),
        }

    def _stop_walking(self) -> None:
        if not self.has_cubes:
            self.evidence.stage = SEARCHING

    def _is_worth_probing(self) -> bool:
        known, odds = self.evidence, self._odds
        is_due = known.is_divisible is None and known.work >= odds.first_probe
        is_hopeful = known.estimate <= _HOPEFUL * odds.lead * known.work
        return is_due and is_hopeful and self._shape.clauses <= _MOST_PROBED

    def _is_worth_hunting(self) -> bool:
        known = self.evidence
        is_short = known.trail < (_LONG_TRAIL if self.is_hunting else _SHORT_TRAIL)
        is_possible = self._may_hunt and self._has_core_to_hunt
        return is_possible and is_short and known.trail_work >= self._hunt_after

    def _move_on(self) -> None:
        known, odds = self.evidence, self._odds
        if self.has_cubes:
            allowed = odds.overrun * max(known.estimate, known.cubing_since)
            known.stage = HEDGING if known.work - known.cubing_since > allowed else CUBING
        elif known.is_divisible and known.estimate <= odds.lead * known.work:
            known.stage, known.cubing_since = CUBING, known.work
        elif known.stage == WALKING:
            patience = max(_PATIENT_FLIPS * self._shape.clauses, _STALLED_AFTER * known.gained_at)
            known.stage = STALLED if known.flips > patience else WALKING
        elif known.stage != STALLED:
            known.stage = HUNTING if self._is_worth_hunting() else SEARCHING

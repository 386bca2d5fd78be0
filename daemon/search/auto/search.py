"""The strategies that carry out the automatic mode's plans."""

from dataclasses import asdict, replace

from ....protocol.messages.jobs import Submit, limits_search
from ....protocol.messages.tasks import CubeEstimate, Search, Stuck
from ....protocol.shapes import Shape
from .. import events
from ..events import Command, Solve
from ..groups.cubes.group import CubeGroup
from ..groups.group import RootGroup, SharedState
from ..groups.portfolio import PortfolioGroup
from ..groups.tree import TreeGroup, fanout_for
from ..groups.walkers import WalkerGroup
from ..saved import SavedSearch
from ..strategy import Strategy
from .policy import MOST_IN_PORTFOLIO, Evidence, Policy, tree_choice, wants_tree


def automatic_strategy(shared: SharedState, request: Submit, cores: int, shape: Shape) -> Strategy:
    """A tree with a portfolio on its root, or else an AutoSearch.

    A formula that was split goes on in the same way, since cubes' nodes are only an outline.
    """
    saved = shared.saved
    if saved and (saved.cubes or saved.nodes > 1):
        is_tree = not saved.cubes
    else:
        is_tree = wants_tree(shape, cores) and shared.options["tagging"] == "position"
    if not is_tree:
        return AutoSearch(shared, request, cores, shape)
    at_root = min(MOST_IN_PORTFOLIO, max(cores // 4, 1))
    fanout = fanout_for(shared.options, cores - at_root + 1)
    strategy = Strategy(TreeGroup(shared, fanout, at_root))
    strategy.choice = tree_choice(shape)
    return strategy


class AutoSearch(Strategy):
    """Moves actors between a portfolio, cubes and walkers, as the policy says.

    All of them work on the base, so one pool serves all.
    """

    def __init__(self, shared: SharedState, request: Submit, cores: int, shape: Shape) -> None:
        evidence = Evidence(**shared.saved.auto) if shared.saved and shared.saved.auto else None
        trial_share = float(shared.options["trial_walk"])
        self._policy = Policy(shape, evidence, limits_search(request), trial_share)
        self._portfolio = PortfolioGroup(shared)
        self._cubes = CubeGroup(shared, request, cores)
        self._walkers = WalkerGroup(shared)
        self._all: list[RootGroup] = [self._portfolio, self._cubes, self._walkers]
        self._side_actor: int | None = None  # The one with the side tasks,
        self._side_shares: dict[type[Search], float] = {}  # as it was told them.
        super().__init__(*self._all)

    def least_needed(self) -> int:
        lack = self._lack(self._width - 1)
        return min(lack, key=lack.__getitem__).least_needed()

    def save(self) -> SavedSearch:
        saved = replace(super().save(), auto=asdict(self._policy.evidence))
        return saved if self._policy.has_cubes else replace(saved, cubes=None)

    def figures(self) -> dict[str, float]:
        return super().figures() if self._policy.has_cubes else self._exchange.figures()

    def _route(self, event: events.Event) -> list[Command]:
        commands: list[Command] = []
        match event:
            case events.ActorJoined(actor):
                commands = self._place(actor, self._lack(self._width + 1))
            case events.ActorLeft(actor):
                commands = self._remove(actor)
            case events.Worked():
                self._policy.note_work(event)
            case events.Heard(_, CubeEstimate() as news):
                self._policy.note_estimate(news)
            case events.Heard(_, Stuck()):
                self._policy.note_stuck()
            case _:  # The tree is the cubes' outline, so a refutation is theirs too.
                return self._cubes.handle(event)
        self.choice = self._policy.choice
        commands += self._move_actors()
        if not self.tree.open:
            return [events.AnswerUnsat()]
        return commands + self._give_side_tasks(commands)

    @property
    def _width(self) -> int:
        return sum(len(group.ranks) for group in self._all)

    def _lack(self, actors: int) -> dict[RootGroup, int]:
        """How many actors each group would lack, if the job had so many."""
        sizes = self._policy.group_sizes(actors)
        return {group: sizes[group.task] - len(group.ranks) for group in self._all}

    def _move_actors(self) -> list[Command]:
        commands: list[Command] = []
        lack = self._lack(self._width)
        while self.tree.open and any(lack.values()):
            actor = min(lack, key=lack.__getitem__).least_needed()
            commands += self._remove(actor) + self._place(actor, lack)
            lack = self._lack(self._width)
        return commands

    def _place(self, actor: int, lack: dict[RootGroup, int]) -> list[Command]:
        group = max(lack, key=lack.__getitem__)
        if group is self._cubes:
            self._exchange.flow.start_over(actor)
        return group.join(actor)

    def _remove(self, actor: int) -> list[Command]:
        if actor == self._side_actor:
            self._side_actor = None
        group = next(group for group in self._all if actor in group.ranks)
        return group.leave(actor)

    def _give_side_tasks(self, commands: list[Command]) -> list[Command]:
        """Tell one actor the shares that have changed. A new order has ended its side tasks."""
        ordered = {command.actor for command in commands if isinstance(command, Solve)}
        if self._side_actor is None or self._side_actor in ordered:
            self._side_actor = next((actor for group in self._all for actor in group.ranks), None)
            self._side_shares = {}
        if self._side_actor is None:
            return []
        told = self._side_shares
        self._side_shares = self._policy.side_tasks(self._width)
        return [
            events.SetSideTask(self._side_actor, task, share)
            for task, share in self._side_shares.items()
            if share != told.get(task, 0)
        ]

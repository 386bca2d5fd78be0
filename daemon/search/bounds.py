"""Optimises a formula with soft clauses: deals the methods, and passes the bounds around."""

from dataclasses import replace

from ...protocol.messages import anytime
from .events import Advise, Command, Event, Finish, Heard, Interim, Solve
from .groups.group import RootGroup, SharedState

_IMPROVING = ["polishing", "walk"]
# The methods of each actor, by how many actors there are.
_PLANS = (
    [["walk", "cores", "polishing", "branching", "linear"]],
    [["cores", "linear"], ["walk", "polishing", "branching"]],
    [["cores"], ["walk", "branching"], ["polishing", "linear"]],
    [["cores"], _IMPROVING, ["branching"], ["linear"]],
)
_FURTHER = (["cores"], _IMPROVING, ["linear"])  # Branch and bound would only repeat itself.


def methods_for(actors: int) -> list[list[str]]:
    """The methods of each of so many actors, by rising rank."""
    further = [_FURTHER[place % len(_FURTHER)] for place in range(actors - len(_PLANS))]
    return _PLANS[min(actors, len(_PLANS)) - 1] + further if actors else []


class BoundsGroup(RootGroup):
    """Actors that raise the lower bound or improve the model, from those of `earlier` on."""

    task = anytime.MoveBounds

    def __init__(self, shared: SharedState, earlier: Interim) -> None:
        super().__init__(shared)
        self._known = earlier
        self._methods: dict[int, list[str]] = {}  # By actor.

    def join(self, actor: int) -> list[Command]:
        self._known = known = replace(self._known, lower_bound=self._known.lower_bound or 0)
        bounds = Advise(actor, anytime.BoundsFound(known.lower_bound or 0, known.cost, known.model))
        return [known, *super().join(actor), bounds, *self._deal(), *self._finish_if_met()]

    def leave(self, actor: int) -> list[Command]:
        del self._methods[actor]
        return super().leave(actor) + self._deal()

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(actor, anytime.BoundsFound() as news):
                return self._take(news, actor) + self._finish_if_met()
        return super().handle(event)

    def figures(self) -> dict[str, float]:
        figures = {"cost": self._known.cost, "lower_bound": self._known.lower_bound}
        return {name: value for name, value in figures.items() if value is not None}

    def _order_for(self, actor: int) -> Solve:
        """Any actor may get the search for unsat cores, and those of the first rank go furthest."""
        snapshots = self.shared.snapshots
        snapshot = snapshots[min(snapshots)] if snapshots else None
        return replace(super()._order_for(actor), snapshot=snapshot)

    def _deal(self) -> list[Command]:
        actors = sorted(self.ranks, key=self.ranks.__getitem__)
        chosen = str(self._options["optimise_by"])
        plan = methods_for(len(actors)) if chosen == "all" else [[chosen]] * len(actors)
        before, self._methods = self._methods, dict(zip(actors, plan, strict=True))
        changed = (actor for actor in actors if before.get(actor) != self._methods[actor])
        return [Advise(actor, anytime.UseMethods(self._methods[actor])) for actor in changed]

    def _take(self, news: anytime.BoundsFound, finder: int) -> list[Command]:
        known = self._known
        fresh = anytime.BoundsFound(max(news.lower_bound, known.lower_bound or 0))
        if news.cost is not None and (known.cost is None or news.cost < known.cost):
            fresh.cost, fresh.model = news.cost, news.model
            known = replace(known, cost=news.cost, model=news.model)
        if known.cost is not None and fresh.lower_bound > known.cost:
            raise AssertionError(f"a model costs {known.cost}, below the bound {fresh.lower_bound}")
        known = replace(known, lower_bound=fresh.lower_bound)
        if known == self._known:
            return []
        self._known = known
        return [known, *(Advise(actor, fresh) for actor in self.ranks if actor != finder)]

    def _finish_if_met(self) -> list[Command]:
        if self._known.cost is None or self._known.cost != self._known.lower_bound:
            return []
        self._tree.refute(self._tree.root)
        return [Finish("OPTIMUM")]

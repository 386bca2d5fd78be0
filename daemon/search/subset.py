"""Shrinks an unsatisfiable subset on all actors, as engine/subsets/search.py describes."""

from ...protocol.messages import anytime
from ...protocol.messages.jobs import Stats
from .events import Advise, Command, Event, Finish, Heard, Interim
from .groups.group import RootGroup, SharedState


def _count_of(bits: bytes | None) -> int:
    return int.from_bytes(bits or b"").bit_count()


class SubsetGroup(RootGroup):
    """A leader and its helpers, on so many `candidates`, from the subset of `earlier` on."""

    task = anytime.ShrinkSubset

    def __init__(self, shared: SharedState, candidates: int, earlier: Interim) -> None:
        super().__init__(shared)
        self._candidates = candidates
        self._known = earlier
        self._leader: int | None = None

    def join(self, actor: int) -> list[Command]:
        commands = super().join(actor)
        if self._known.subset is not None:
            commands.append(
                Advise(actor, anytime.SubsetFound(self._known.subset, self._known.needed))
            )
        return commands + self._choose_leader()

    def leave(self, actor: int) -> list[Command]:
        return super().leave(actor) + self._choose_leader()

    def handle(self, event: Event) -> list[Command]:
        match event:
            case Heard(actor, anytime.SubsetFound(is_leading=True) as news):
                return self._take(news) if actor == self._leader else []
            case Heard(_, anytime.SubsetFound() as news) if self._leader is not None:
                return [Advise(self._leader, news)]
        return []

    def stats(self) -> Stats:
        sizes = {"subset": _count_of(self._known.subset), "needed": _count_of(self._known.needed)}
        return sizes | {"candidates": self._candidates}

    def figures(self) -> dict[str, float]:
        stats = self.stats()
        return {name: stats[name] for name in ("subset", "needed") if stats["subset"]}

    def _choose_leader(self) -> list[Command]:
        if self._leader in self.ranks:
            return []
        self._leader = min(self.ranks, key=self.ranks.__getitem__, default=None)
        return [] if self._leader is None else [Advise(self._leader, anytime.LeadShrinking())]

    def _take(self, news: anytime.SubsetFound) -> list[Command]:
        if news.subset is None:
            return []
        known = Interim(subset=news.subset, needed=news.needed)
        is_new, self._known = known != self._known, known
        if news.subset == news.needed:
            self._tree.refute(self._tree.root)
            return [known, Finish("UNSAT")]
        helpers = (actor for actor in self.ranks if actor != self._leader)
        return [known, *(Advise(actor, news) for actor in helpers)] if is_new else []

"""The second phase: the raw formula is searched for structure, and simplified into the base.

Most formulas have no structure that helps. So the leading actor simplifies at once, and does it
again if the analysis adds clauses that are worth it. The analysis runs on a second actor, or else
afterwards on the leader.

Meanwhile the others search the formula as it was read. They share nothing and save nothing, since
their variables are not those of the base, which may also lack some of their models.
"""

from dataclasses import replace

from ....protocol import structure
from ....protocol.messages import tasks
from ....protocol.messages.jobs import limits_search, logs_proof
from ....protocol.presets import Settings
from ....protocol.requests import given_options
from ....protocol.text import count
from ...search.auto import is_large_and_random, preparing
from ...search.choice import is_automatic
from ...search.events import ActorJoined, ActorLeft, Choice
from ...storage.checkpoint import FormulaInfo
from ..context import RunContext
from ..updates import FilesOutdated, FormulaReady, Noted
from .phase import Phase, PhaseCommand, PhaseEvent, Reported, Send
from .searching import SearchingPhase, consult_strategy, new_choice, refutation_in

_FEW_CLAUSES, _MANY_ACTORS = 20_000, 4


def _may_search(context: RunContext) -> bool:
    """Whether any solver may make conflicts before there is a base."""
    return context.kind.is_answered_by_any_solver and not limits_search(context.setup.request)


def _simplifying_options(context: RunContext, raw: FormulaInfo) -> Settings:
    """The options that make the base. In the automatic mode they suit the formula's shape."""
    options = dict(context.setup.options)
    if not context.kind.is_answered_by_any_solver:
        options["lucky"] = "off"
    elif is_automatic(options):
        given = given_options(context.setup.request)
        changes = preparing(raw.as_read())
        options |= {name: value for name, value in changes.items() if name not in given}
    if not _may_search(context):
        options["preprocess_conflicts"] = 0
    return options


def _analyses(context: RunContext, raw: FormulaInfo) -> bool:
    """Whether to look for structure. Its proofs need fresh variables, which a user can rule out."""
    options = context.setup.options
    adds_no_variables = options["mode"] == "portfolio" and not options["factor_effort"]
    if adds_no_variables and logs_proof(context.setup.request):
        return False
    return bool(options["structure_ticks"]) and not is_large_and_random(raw.as_read())


def phase_after_reading(context: RunContext, raw: FormulaInfo) -> Phase:
    simplifies = _simplifying_options(context, raw)["preprocess"] == "on"
    if context.kind.has_common_base and (simplifies or _analyses(context, raw)):
        return SimplifyingPhase(context, raw)
    return SearchingPhase(context, raw)


class SimplifyingPhase(Phase):
    """Has the base made. Searching follows, unless the formula is answered on the way."""

    name = "simplifying"

    def __init__(self, context: RunContext, raw: FormulaInfo) -> None:
        super().__init__(context)
        self._raw = raw
        self._options = _simplifying_options(context, raw)
        self._awaits_analysis = _analyses(context, raw)
        self._awaits_base = self._options["preprocess"] == "on"
        self._analysed: list[str] = []  # The files of the formula with what the analysis has added.
        self._simplified: tasks.Preprocessed | None = None

    def handle(self, event: PhaseEvent) -> list[PhaseCommand]:
        match event:
            case ActorJoined() | ActorLeft() if self.context.actors:
                return self._new_orders()
            case Reported(_, tasks.StructureFound() as news):
                return self._on_structure(news)
            case Reported(_, tasks.Analysed() as result):
                self._on_analysed(result)
                return self._go_on()
            case Reported(_, tasks.Preprocessed() as result):
                self._on_simplified(result)
                return self._go_on()
            case Reported(_, tasks.Unsatisfiable() as result):
                return consult_strategy(self.context, self._raw, refutation_in(result))
        return []

    def _new_orders(self) -> list[PhaseCommand]:
        context, writer = self.context, self.context.writer
        leader = context.actors[0]
        orders: dict[int, tasks.Order] = {}
        if self._awaits_base and not self._is_making_base(leader):
            orders[leader] = writer.preprocess(self._raw, leader, self._options, self._analysed)
        if self._awaits_analysis and (analyst := self._free_analyst(orders)) is not None:
            orders[analyst] = writer.analyse(self._raw, analyst, context.kind)
        for rank, actor in enumerate(context.actors):
            if _may_search(context) and actor not in orders and actor not in context.orders:
                orders[actor] = writer.search_raw(self._raw, actor, rank)
        return [Send(actor, order) for actor, order in orders.items()]

    def _is_making_base(self, actor: int) -> bool:
        order = self.context.orders.get(actor)
        return isinstance(order, tasks.Preprocess) and order.analysed == self._analysed

    def _free_analyst(self, new_orders: dict[int, tasks.Order]) -> int | None:
        """The actor to begin the analysis now, if any."""
        context = self.context
        orders = context.orders | new_orders
        if any(isinstance(order, tasks.Analyse) for order in orders.values()):
            return None
        actors = context.actors if self._can_spare_analyst() else context.actors[:1]
        local = (actor for actor in actors if not context.is_remote(actor))
        free = (actor for actor in local if not isinstance(orders.get(actor), tasks.Preprocess))
        return next(free, None)

    def _can_spare_analyst(self) -> bool:
        """Whether an actor other than the leader may analyse.

        The search of a large raw formula often answers before there is a base, and a few cores
        would miss one of theirs. A deterministic job may not ask which actors are remote.
        """
        is_cheap = self._raw.clauses <= _FEW_CLAUSES or len(self.context.actors) >= _MANY_ACTORS
        is_idle = not _may_search(self.context)
        return (is_cheap or is_idle) and not self.context.setup.request.deterministic

    def _on_structure(self, news: tasks.StructureFound) -> list[PhaseCommand]:
        context = self.context
        self._raw = replace(self._raw, structure=news.counts)
        context.statistics.sums |= dict.fromkeys(structure.STATISTICS, 0) | news.counts
        if not (found := structure.described(news.counts)):
            return []
        added = news.counts.get(structure.DERIVED)
        gain = f", and gets {count(added, 'clause')} more" if added else ""
        commands: list[PhaseCommand] = [Noted(f"has {found}{gain}", is_decision=True)]
        if news.decided_by and context.kind.takes_any_model and is_automatic(self._options):
            choice = Choice(f"{news.decided_by} argument", f"the formula has {found}")
            commands += new_choice(context, choice)
        return commands

    def _on_analysed(self, result: tasks.Analysed) -> None:
        self._awaits_analysis = False
        self._analysed = result.files
        if result.files and (result.is_major or not self._simplified):
            self._awaits_base = True
        if result.lacks_kernels:
            self._raw = replace(self._raw, is_provisional=True)

    def _on_simplified(self, result: tasks.Preprocessed) -> None:
        self._awaits_base = False
        self._simplified = result if result.files else None
        if not result.files:
            self._raw = replace(self._raw, is_provisional=True)

    def _go_on(self) -> list[PhaseCommand]:
        if self._awaits_analysis or self._awaits_base:
            return self._new_orders()
        commands: list[PhaseCommand] = []
        base = self._raw
        if self._analysed:
            commands.append(FilesOutdated(set(self._analysed)))
        if result := self._simplified:
            base = replace(base, files=base.files + result.files, is_simplified=True)
            sizes = f"{count(result.variables, 'variable')} and {count(result.clauses, 'clause')}"
            commands.append(Noted(f"is simplified to {sizes}"))
        self.context.choose_anew(base)
        return [*commands, FormulaReady(base), SearchingPhase(self.context, base)]

"""The second phase: the leading actor simplifies the raw formula into the base.

Meanwhile the others search it as it was read. They share nothing and save nothing, since their
variables are not those of the base.
"""

from dataclasses import replace

from ....protocol.messages import tasks
from ....protocol.messages.jobs import limits_search
from ....protocol.presets import Settings
from ....protocol.requests import given_options
from ....protocol.text import count
from ...search.auto import preparing
from ...search.choice import is_automatic
from ...search.events import ActorJoined, ActorLeft
from ...storage.checkpoint import FormulaInfo
from ..context import RunContext
from ..updates import FormulaReady, Noted
from .phase import Phase, PhaseCommand, PhaseEvent, Reported, Send
from .searching import SearchingPhase, consult_strategy, refutation_in


def _may_search(context: RunContext) -> bool:
    """Whether any solver may make conflicts before there is a base."""
    return context.kind.is_answered_by_any_solver and not limits_search(context.setup.request)


def simplifying_options(context: RunContext, raw: FormulaInfo) -> Settings:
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


class SimplifyingPhase(Phase):
    """Has the base made. Searching follows, unless an easy formula is answered on the way."""

    name = "simplifying"

    def __init__(self, context: RunContext, raw: FormulaInfo) -> None:
        super().__init__(context)
        self._raw = raw

    def handle(self, event: PhaseEvent) -> list[PhaseCommand]:
        match event:
            case ActorJoined() | ActorLeft() if self.context.actors:
                return self._new_orders()
            case Reported(_, tasks.Preprocessed() as result):
                return self._on_simplified(result)
            case Reported(_, tasks.Unsatisfiable() as result):
                return consult_strategy(self.context, self._raw, refutation_in(result))
        return []

    def _new_orders(self) -> list[PhaseCommand]:
        context, writer = self.context, self.context.writer
        leader, *others = context.actors
        commands: list[PhaseCommand] = []
        if not isinstance(context.orders.get(leader), tasks.Preprocess):
            options = simplifying_options(context, self._raw)
            commands.append(Send(leader, writer.preprocess(self._raw, leader, options)))
        for rank, actor in enumerate(others, start=1):
            if _may_search(context) and actor not in context.orders:
                commands.append(Send(actor, writer.search_raw(self._raw, actor, rank)))
        return commands

    def _on_simplified(self, result: tasks.Preprocessed) -> list[PhaseCommand]:
        if not result.files:
            base = replace(self._raw, is_provisional=True)
            return [FormulaReady(base), SearchingPhase(self.context, base)]
        base = replace(self._raw, files=self._raw.files + result.files, is_simplified=True)
        sizes = f"{count(result.variables, 'variable')} and {count(result.clauses, 'clause')}"
        note = Noted(f"is simplified to {sizes}")
        return [note, FormulaReady(base), SearchingPhase(self.context, base)]

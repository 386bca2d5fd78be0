"""The first phase: one actor parses the input into the raw formula."""

from ....protocol.messages.tasks import InputRead
from ...search.events import ActorJoined, ActorLeft
from ...storage.checkpoint import FormulaInfo
from ..updates import FormulaReady
from .phase import Phase, PhaseCommand, PhaseEvent, Reported, Send
from .simplifying import phase_after_reading


class ReadingPhase(Phase):
    """Has the leading actor read. Simplifying follows, unless that is switched off."""

    name = "reading"

    def handle(self, event: PhaseEvent) -> list[PhaseCommand]:
        context = self.context
        match event:
            case ActorJoined() | ActorLeft() if context.actors and not context.orders:
                return [Send(context.actors[0], context.writer.read(context.kind.reading_fields()))]
            case Reported(_, InputRead() as result):
                return self._on_read(result)
        return []

    def _on_read(self, result: InputRead) -> list[PhaseCommand]:
        raw = FormulaInfo(
            result.variables,
            result.warnings,
            result.files,
            queries=result.queries,
            shape=result.shape,
            clauses=result.clauses,
            project=result.project,
            is_weighted=result.is_weighted,
            groups=result.groups,
        )
        self.context.choose_anew(raw)
        return [FormulaReady(raw), phase_after_reading(self.context, raw)]

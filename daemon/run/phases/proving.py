"""The last phase of a refuted job that wants a proof: one actor makes it of the proof log."""

from ....protocol.messages import tasks
from ...jobs.outcome import Outcome
from ...search.events import ActorJoined, ActorLeft, Finish
from ...storage.checkpoint import FormulaInfo
from ..context import RunContext
from ..updates import ProverChanged
from .phase import Phase, PhaseCommand, PhaseEvent, Reported, Send


def refuted(context: RunContext) -> Outcome:
    return context.kind.outcome(Finish("UNSAT"), context.strategy.unsat_core)


class ProvingPhase(Phase):
    """Has the leading actor make the proof, and then ends the job."""

    name = "proving"

    def __init__(self, context: RunContext, base: FormulaInfo) -> None:
        super().__init__(context)
        self.base = self._base = base
        self.activity = ""  # The prover's.

    def handle(self, event: PhaseEvent) -> list[PhaseCommand]:
        context = self.context
        match event:
            case ActorJoined() | ActorLeft() if context.actors:
                if context.actors[0] not in context.orders:
                    order = context.writer.prove(self._base, context.strategy.cover())
                    return [Send(context.actors[0], order)]
            case Reported(actor, tasks.WorkReport(activity=activity)):
                if actor in context.orders and activity != self.activity:
                    self.activity = activity
                    return [ProverChanged(activity)]
            case Reported(_, tasks.Proved()):
                return [refuted(context)]
        return []

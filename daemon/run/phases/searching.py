"""The main phase: what the actors say becomes the strategy's events, and its commands orders."""

from ....protocol.messages import tasks
from ....protocol.messages.jobs import logs_proof
from ....protocol.messages.wire import Message
from ...search import events
from ...search.tree import Part
from ...storage.checkpoint import FormulaInfo
from ..allowances import Allowances
from ..context import RunContext
from ..updates import AnswersFound, Noted, ProverChanged
from .phase import Phase, PhaseCommand, PhaseEvent, Reported, Send
from .proving import ProvingPhase, refuted


class SearchingPhase(Phase):
    """Lets the strategy direct the actors, until the job ends or a proof is to be made."""

    name = "searching"
    needs_local_actor = False

    def __init__(self, context: RunContext, base: FormulaInfo) -> None:
        super().__init__(context)
        self.base = self._base = base
        self._allowances = Allowances(context)

    def handle(self, event: PhaseEvent) -> list[PhaseCommand]:
        commands = self._allowances.handle(event)
        heard = (
            self._translated(event.actor, event.message) if isinstance(event, Reported) else event
        )
        if heard:
            decided = consult_strategy(self.context, self._base, heard)
            commands += new_choice(self.context, self.context.strategy.choice)
            commands += self._allowances.before_orders(decided)
        return commands

    def _translated(self, actor: int, message: Message) -> events.Event | None:
        """The strategy's event for a message, if it has one."""
        match message:
            case tasks.Exported():
                return events.ClausesArrived(actor, message.records)
            case tasks.WorkReport() if (
                self.context.strategy.choice and actor in self.context.actors
            ):
                flips = int(message.counts["flips"])
                return events.Worked(actor, message.work, flips, message.levels.get("unsatisfied"))
            case tasks.Intake():
                return events.IntakeCounted(actor, message.received, message.good)
            case tasks.News():
                return events.Heard(actor, message)
            case tasks.Saved(file=str(file)):
                return events.SolverSaved(message.node, message.rank, file)
            case tasks.Unsatisfiable():
                return refutation_in(message)
            case tasks.Children():
                return _split_in(actor, message)
            case tasks.Stopped():
                return events.LimitReached(actor)
        return None


def new_choice(context: RunContext, choice: events.Choice | None) -> list[PhaseCommand]:
    """The line for the log, if auto has not said this last."""
    if choice and context.recorder.note_choice(choice):
        return [Noted(f"auto chose a {choice.method}, since {choice.reason}", is_decision=True)]
    return []


def refutation_in(result: tasks.Unsatisfiable) -> events.Refuted:
    return events.Refuted(result.node, tuple(result.unsat_core or ()))


def _split_in(actor: int, result: tasks.Children) -> events.SplitReady:
    parts = map(
        Part, result.constraints, result.shares, result.have_pure_literals, result.selectors
    )
    return events.SplitReady(actor, tuple(parts), result.outlines, tuple(result.unsat_core or ()))


def consult_strategy(
    context: RunContext, base: FormulaInfo, event: events.Event
) -> list[PhaseCommand]:
    """Tell the strategy of an event, and turn its commands into those of a phase."""
    decided = context.strategy.handle(event)
    context.recorder.note_event(event)
    commands: list[PhaseCommand] = []
    for command in decided:
        if isinstance(command, events.AnswerUnsat):
            return commands + _after_refutation(context, base)
        commands.append(_carrying_out(context, base, command))
    return commands


def _carrying_out(context: RunContext, base: FormulaInfo, command: events.Command) -> PhaseCommand:
    kind, writer = context.kind, context.writer
    match command:
        case events.Advise(actor, advice):
            return Send(actor, advice)
        case events.Solve(actor):
            fields = kind.task_fields() if command.task is context.strategy.task else {}
            return Send(actor, writer.solve(base, command, fields))
        case events.Split(actor):
            return Send(actor, writer.split(base, command))
        case events.SetSideTask(actor):
            return Send(actor, writer.side_task(command))
        case events.Interim():
            return command
        case events.Publish():
            return AnswersFound(kind.answers(command))
    assert isinstance(command, events.Finish)
    return kind.outcome(command, context.strategy.unsat_core)


def _after_refutation(context: RunContext, base: FormulaInfo) -> list[PhaseCommand]:
    if not logs_proof(context.setup.request):
        return [refuted(context)]
    note = Noted("is refuted, and makes its proof")
    return [ProvingPhase(context, base), note, ProverChanged(ProvingPhase.name)]

"""Keeps a search to its job's limits on conflicts and decisions, by allowances for the actors."""

from ...protocol.messages import tasks
from ...protocol.messages.jobs import DONE
from ..jobs.budgets import ConflictBudget
from ..jobs.outcome import Outcome, unknown
from ..search.events import ActorJoined
from .context import RunContext
from .phases.phase import PhaseCommand, PhaseEvent, Reported, Send


class Allowances:
    """What each actor may still use of those limits."""

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._request = context.setup.request
        self._sums = context.statistics.sums
        self._budget: ConflictBudget | None = None
        if self._request.conflict_limit is not None:
            self._budget = ConflictBudget(self._request.conflict_limit - self._sums["conflicts"])

    def handle(self, event: PhaseEvent) -> list[PhaseCommand]:
        return self._limit_decisions(event) + self._limit_conflicts(event)

    def before_orders(self, commands: list[PhaseCommand]) -> list[PhaseCommand]:
        """The commands, with an allowance ahead of each actor's first order to make conflicts."""
        if not (budget := self._budget):
            return commands
        amended: list[PhaseCommand] = []
        for command in commands:
            match command:
                case Send(actor, tasks.Search(is_cdcl=True)) if not budget.has(actor):
                    conflicts = budget.join(actor, len(self._context.actors))
                    amended.append(Send(actor, tasks.Allow(conflicts)))
            amended.append(command)
        return amended

    def _limit_decisions(self, event: PhaseEvent) -> list[PhaseCommand]:
        if (limit := self._request.decision_limit) is None:
            return []
        left = limit - self._sums["decisions"]
        match event:
            case ActorJoined(actor):
                return [Send(actor, tasks.AllowDecisions(left))]
            case Reported(_, tasks.WorkReport()) if left <= 0:
                return [Outcome(DONE, "UNKNOWN", f"the decision limit of {limit} was reached")]
        return []

    def _limit_conflicts(self, event: PhaseEvent) -> list[PhaseCommand]:
        if not (budget := self._budget):
            return []
        match event:
            case Reported(actor, tasks.WorkReport(counts=counts)):
                budget.note(actor, int(counts["conflicts"]))
            case Reported(actor, tasks.Spent()):
                budget.wait(actor)
                return self._deal(budget)
            case Reported(actor, tasks.Idle()):  # Or dead.
                budget.leave(actor)
                return self._deal(budget)
        return []

    def _deal(self, budget: ConflictBudget) -> list[PhaseCommand]:
        if not self._context.actors:
            return []
        commands: list[PhaseCommand] = [
            Send(actor, tasks.Allow(conflicts)) for actor, conflicts in budget.deal()
        ]
        if budget.is_spent:
            limit = self._request.conflict_limit
            commands.append(unknown(f"the conflict limit of {limit} was reached"))
        return commands

"""One stretch of a job on the cores: it turns a strategy's commands into orders, and what the
actors say into events. It starts from the input or a checkpoint, and never waits.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...protocol.messages import tasks
from ...protocol.messages.jobs import DONE, FAILED, Answers, Stats, limits_search
from ...protocol.messages.views import Core
from ...protocol.messages.wire import Message
from ...protocol.shapes import Shape
from ...protocol.text import count
from ..jobs import findings
from ..jobs.budgets import ConflictBudget
from ..jobs.record import Outcome, Record, failure, unknown
from ..jobs.statistics import Tally
from ..search import events
from ..search.choice import strategy_for
from ..search.tree import Part
from ..storage.checkpoint import Base, Checkpoint
from ..telemetry import Recorder
from .interfaces import Cores, Owner, most_cores
from .orders import Orders
from .preparation import Preparation
from .snapshots import Snapshots


def _outline_of(base: Base | None) -> tuple[int, Shape]:
    """What the choice of a strategy rests on."""
    return (base.queries, base.as_read()) if base else (0, Shape())


class Run:
    """It is over only when every actor has left, so that no two runs write to one folder."""

    def __init__(
        self,
        record: Record,
        folder: Path,
        pool: Cores,
        owner: Owner,
        start: Checkpoint | None,
        answers: Sequence[Answers] = (),
    ) -> None:
        self._request, self._folder, self._pool, self._owner = record.request, folder, pool, owner
        self._record = record
        self.cores: list[int] = []
        self.leaving: set[int] = set()
        self.base = start and start.base
        self.tally = Tally(record.stats)
        self.has_started = self.is_searching = self.is_stopped = self.is_abandoned = False
        self.prover_does = ""
        most = most_cores(record, pool)
        most = most if record.request.cores else min(most, max(pool.cores, 2))
        self._writer = Orders(record.id, record.request, most, folder)
        self.options = options = self._writer.options
        self._choose = partial(strategy_for, record.id, record.request, options, most, answers)
        self._strategy = self._choose(*_outline_of(self.base), start and start.search)
        self.recorder = Recorder(record.history, self._strategy, self.tally, owner.note)
        self._writer.kind = self._strategy.kind
        self._writer.base = self.base
        # Further models must be of the same kind as those that the job has stored.
        self._writer.takes_projection &= all(each.project is not None for each in answers)
        self._preparation = Preparation(self._writer, not limits_search(record.request))
        self._orders: dict[int, tasks.Order] = {}  # By core; only those that count.
        self.snapshots = Snapshots(folder)
        self._budget = None
        if (limit := record.request.conflict_limit) is not None:
            self._budget = ConflictBudget(limit - record.stats["conflicts"])

    @property
    def actors(self) -> dict[int, int]:
        """By each core that it holds, the strategy's number for that."""
        return {core: core for core in self.cores}

    @property
    def keeps_step(self) -> bool:
        """Whether its actors go in lockstep."""
        return False

    @property
    def width(self) -> int:
        """How many cores are at work."""
        return len(self.cores)

    @property
    def needs_own_core(self) -> bool:
        """Only an actor on the daemon's machine can read, simplify and prove."""
        return self.phase != "searching" and all(map(self._pool.is_remote, self.actors))

    @property
    def is_over(self) -> bool:
        return self.is_stopped and not self.leaving

    @property
    def is_proving(self) -> bool:
        """The formula is refuted, and one core makes the proof."""
        return self._writer.logs_proof and not self._strategy.tree.open

    @property
    def phase(self) -> str:
        if self.is_proving:
            return "proving"
        if self.base:
            return "searching"
        return "simplifying" if self._preparation.raw else "reading"

    def stats(self) -> Stats:
        return self.tally.stats(self._strategy.stats())

    def view_of(self, core: int) -> Core | None:
        if view := self.recorder.view_of(self._number_of(core), self._record.id):
            view.core = core
        return view

    def grant(self, core: int) -> None:
        self.has_started = True
        self.cores.append(core)
        self.tally.set_clock(True)
        if (limit := self._request.decision_limit) is not None:
            self._send(core, tasks.AllowDecisions(limit - self.tally.sums["decisions"]))
        self._put_to_work(core)

    def shed(self, core: int | None = None) -> None:
        """Give up a core. What its solver has learnt is saved, for when a core comes back."""
        if core is None:
            core = self._strategy.least_needed() if self.phase == "searching" else self.cores[-1]
        self._release(core, save=True)
        self._go_on_without(core)

    def stop(self, save: bool) -> None:
        self.is_stopped = True
        if self.cores:
            self.recorder.sample({}, is_last=True)
        for core in list(self.cores):
            self._release(core, save)

    def abandon(self) -> None:
        """After an error of the daemon: let all actors go, and ask nothing more of the strategy."""
        self.is_stopped = self.is_abandoned = True
        self.tally.set_clock(False)
        while self.cores:
            self.leaving.add(core := self.cores.pop())
            self._give_back(core, patiently=False)

    def save(self) -> None:
        """Have each solver write a snapshot, and search on."""
        for core in self.cores:
            self._ask_to_save(core)

    def checkpoint(self) -> Checkpoint | None:
        """The search as it stands, with the snapshots so far, if there is one to carry on."""
        if not self.base or not (self._strategy.tree.open or self.is_proving):
            return None
        self.snapshots.keep_only(self._saved_solvers())
        self.snapshots.hand_over()
        return Checkpoint(self.base, self._strategy.save())

    def on_gone(self, core: int) -> None:
        """Its actor has come to rest, or died."""
        self.snapshots.awaited.discard(core)
        self.leaving.discard(core)
        if self.is_abandoned:
            return
        if core in self.cores:
            self._withdraw(core)
            self._go_on_without(core)
        if self._budget:
            self._budget.leave(core)
            self._deal_conflicts(self._budget)

    def on_message(self, core: int, message: Message) -> None:
        """A model or a refutation holds however late it comes. Other late results are dropped."""
        match message:
            case _ if self.is_abandoned:
                pass
            case tasks.Effort():
                self._note_effort(core, message)
            case tasks.Saved():
                self._note_snapshot(core, message)
            case tasks.Satisfied() if not self._record.has_ended:
                self.recorder.note_model(core)
                self._owner.end(Outcome(DONE, "SAT", model=message.model))
            case tasks.Unsatisfiable() if (
                self._record.has_ended and not self._writer.wants_one_model
            ):
                pass  # It would count answers that can no longer be stored.
            case tasks.Unsatisfiable():
                self._tell(events.Refuted(message.node, tuple(message.core or ())))
            case tasks.Failed(fault="satd"):
                order = self._orders.get(core)
                evidence = {"request": vars(self._request), "order": order and vars(order)}
                self._owner.end(Outcome(FAILED, reason=message.reason, evidence=evidence))
            case tasks.Proved():
                self._owner.end(findings.refutation(self._record, self._strategy.unsat_core))
            case tasks.Found() if not self._record.has_ended:  # A late refutation rests on them.
                self._tell(events.Heard(core, message))
            case _ if core in self.leaving:
                pass
            case _ if isinstance(message, tasks.News):
                self._tell(events.Heard(core, message))
            case tasks.Exported():
                self._tell(events.ClausesArrived(core, message.records))
            case tasks.Intake():
                self._tell(events.IntakeCounted(core, message.received, message.good))
            case tasks.Spent() if self._budget:
                self._budget.wait(core)
                self._deal_conflicts(self._budget)
            case _ if isinstance(message, tasks.Result):
                if (order := self._orders.get(core)) and order.task == message.task:
                    del self._orders[core]
                    self._on_result(core, message)

    def _number_of(self, core: int) -> int:
        return core

    def _send(self, core: int, message: Message) -> None:
        self._pool.send(core, message)

    def _give_back(self, core: int, patiently: bool) -> None:
        self._pool.give_back(core, patiently)

    def _saved_solvers(self) -> list[tuple[int, int, str]]:
        return self._strategy.saved_solvers()

    def _adopt_snapshot(self, node: int, rank: int, file: str) -> None:
        self._tell(events.SolverSaved(node, rank, file))

    def _put_to_work(self, core: int) -> None:
        if self.phase == "searching":
            self._tell(events.CoreGranted(core))
        else:
            self._prepare()

    def _prepare(self) -> None:
        """Give the orders that come before the search, or after it."""
        own = [number for core, number in self.actors.items() if not self._pool.is_remote(core)]
        self.cores.sort(key=lambda core: [core] != own[:1])
        for core in [] if own else list(self.cores):
            self._release(core, save=False)
        if self.is_proving:
            if self.cores and self.cores[0] not in self._orders:
                self._order(self.cores[0], self._writer.prove(self._strategy.cover()))
            return
        for core, order in list(self._preparation.orders(self.cores, self._orders)):
            self._order(core, order)

    def _start_from(self, base: Base) -> None:
        self.base = self._writer.base = base
        self._owner.on_base(base)
        for core in self.cores:
            self._put_to_work(core)

    def _go_on_without(self, core: int) -> None:
        if self.phase == "searching":
            self._tell(events.CoreLost(core))
        else:
            self._prepare()

    def _withdraw(self, core: int) -> None:
        self.cores.remove(core)
        self._orders.pop(core, None)
        self.recorder.note_leave(core)
        self.tally.set_clock(bool(self.cores))

    def _release(self, core: int, save: bool) -> None:
        if save:
            self._ask_to_save(core)
        self.leaving.add(core)
        self._give_back(core, patiently=core in self.snapshots.awaited and save)
        self._withdraw(core)

    def _ask_to_save(self, core: int) -> None:
        order = self._orders.get(core)
        if self.base and isinstance(order, tasks.Search) and order.saves():
            self.snapshots.awaited.add(core)
            self._send(core, tasks.Save())

    def _note_effort(self, core: int, effort: tasks.Effort) -> None:
        self.tally.note(effort)
        self.recorder.note_effort(core, effort)
        if isinstance(self._orders.get(core), tasks.Prove) and effort.activity != self.prover_does:
            self.prover_does = effort.activity
            self._owner.on_proof_activity(effort.activity)
        self.is_searching |= bool(self.base) and any(map(effort.counts.get, ("conflicts", "flips")))
        if self._budget:
            self._budget.note(core, int(effort.counts["conflicts"]))
        limit = self._request.decision_limit
        is_spent = limit is not None and self.tally.sums["decisions"] >= limit
        if is_spent and self.phase == "searching":
            self._owner.end(Outcome(DONE, "UNKNOWN", f"the decision limit of {limit} was reached"))
        if self._strategy.choice and core in self.cores:
            gains = effort.levels.get("unsatisfied"), effort.levels.get("trail")
            self._tell(events.Worked(core, effort.work, int(effort.counts["flips"]), *gains))

    def _deal_conflicts(self, budget: ConflictBudget) -> None:
        if self.is_stopped or self.is_proving:
            return
        for core, conflicts in budget.deal():
            self._send(core, tasks.Allow(conflicts))
        if budget.is_spent:
            reason = f"the conflict limit of {self._request.conflict_limit} was reached"
            self._owner.end(unknown(reason))

    def _note_snapshot(self, core: int, saved: tasks.Saved) -> None:
        self.snapshots.note(core, saved)
        if saved.file:
            self._adopt_snapshot(saved.node, saved.rank, saved.file)
            self.snapshots.keep_only(self._saved_solvers())

    def _order(self, core: int, order: tasks.Order) -> None:
        self._orders[core] = order
        self.recorder.note_order(core, order)
        self._send(core, order)

    def _on_result(self, core: int, result: tasks.Result) -> None:
        match result:
            case tasks.BaseReady():
                about = (result.queries, result.shape, result.clauses, result.project)
                self._on_read(Base(result.variables, result.warnings, result.files, False, *about))
            case tasks.Preprocessed():
                self._on_preprocessed(result)
            case tasks.Children():
                columns = (result.shares, result.have_pure_literals, result.selectors)
                parts = tuple(map(Part, result.constraints, *columns))
                self._tell(
                    events.SplitReady(core, parts, result.outlines, tuple(result.core or ()))
                )
            case tasks.Stopped():
                self._tell(events.LimitReached(core))
            case tasks.Failed():
                self._owner.end(failure(result, self._folder.parent))

    def _on_read(self, raw: Base) -> None:
        self._strategy = self._choose(*_outline_of(raw), None)
        self.recorder.follow(self._strategy)
        self._writer.kind, self._writer.base = self._strategy.kind, raw
        if not self._writer.simplifies:
            self._start_from(raw)
            return
        self._preparation.raw = raw
        self._owner.on_base(raw)
        self._prepare()

    def _on_preprocessed(self, result: tasks.Preprocessed) -> None:
        raw = self._preparation.raw
        assert raw
        if result.files:
            sizes = f"{count(result.variables, 'variable')} and {count(result.clauses, 'clause')}"
            self._owner.note(f"is simplified to {sizes}")
        self._orders.clear()
        base = replace(raw, files=raw.files + result.files, is_simplified=bool(result.files))
        self._start_from(replace(base, is_provisional=not result.files))

    def _tell(self, event: events.Event) -> None:
        commands = self._strategy.handle(event)
        self.recorder.note_event(event)
        if self._strategy.choice and self.base and self.recorder.note_choice(self._strategy.choice):
            self._owner.on_choice("auto chose a {}, since {}".format(*self._strategy.choice))
        for command in commands:
            match command:
                case events.AnswerUnsat():
                    self._on_refuted()
                case events.Publish() if not self._record.has_ended:
                    project = self._writer.project
                    if outcome := findings.publish(self._record, self._folder, command, project):
                        self._owner.end(outcome)
                case events.Finish():
                    self._owner.end(
                        findings.ending(self._record, command, self._strategy.unsat_core)
                    )
                case _ if self.is_stopped:
                    pass
                case events.Advise(core, advice):
                    self._send(core, advice)
                case events.SetSideTask(core):
                    self._send(core, self._writer.side_task(command))
                case events.Walk(core):
                    self._order(core, self._writer.walk(command))
                case events.Solve(core) | events.Split(core):
                    if (budget := self._budget) and not budget.has(core):
                        self._send(core, tasks.Allow(budget.join(core, len(self.cores))))
                    self._order(core, self._writer.search(command))

    def _on_refuted(self) -> None:
        if not self.is_proving:
            self._owner.end(findings.refutation(self._record, self._strategy.unsat_core))
            return
        self.base = self.base or self._preparation.raw
        self._orders.clear()
        self._prepare()
        self._owner.on_refuted()

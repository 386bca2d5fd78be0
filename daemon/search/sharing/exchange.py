"""Routes clauses (Lanti, 2013). Tags decide where they may flow, and the limits how many do.

A clause goes to the pool of the node in its tag. An actor reads the pools on its own path.
"""

from collections import Counter, defaultdict

from ....protocol import records
from ....protocol.messages.jobs import Stats
from ....protocol.messages.tasks import Delivered, ExportUpTo
from ....protocol.options import Value
from ..events import Advise, Command, Solve
from ..tree import Node, PartitionTree
from .flow import FlowControl
from .pools import ClausePool

_MOST_PER_DELIVERY = 8192
_MOST_DIGESTED = 1 << 18  # Bytes in a delivery.
_MOST_SAVED = 20_000


class Exchange:
    """The shared clauses of a job, and what each actor has been given and told."""

    def __init__(self, job: int, tree: PartitionTree, options: dict[str, Value]) -> None:
        self._job = job
        self._tree = tree
        self._is_on = options["sharing"] != "off"
        self._capacity = int(options["pool_size"])
        self._movers_keep = options["keep_clauses"] == "on"
        self.flow = FlowControl(options)
        self.members: set[int] = set()  # The actors that do not walk.
        self.exporters: dict[int, ExportUpTo] = {}  # Those that solve, and their last advice.
        self._walkers: list[int] = []
        self._paths: dict[int, list[int]] = {}  # By actor: of the node that it last solved.
        self._pools: dict[int, ClausePool] = defaultdict(lambda: ClausePool(self._capacity))
        self._risen: dict[int, int] = {}  # Nodes whose clauses hold for their parent, and its id.
        self._counts: Counter[str] = Counter()
        self._exported_by_depth: Counter[int] = Counter()

    # The actors

    def join(self, actor: int) -> None:
        self.members.add(actor)
        self.flow.join(actor, len(self.members))

    def join_for_units(self, walker: int) -> list[Command]:
        self._walkers.append(walker)
        self._move(walker, self._tree.root)
        return self._deliver_units(walker)

    def leave(self, actor: int) -> None:
        """Forget an actor, which has lost all the clauses that it had."""
        self.members.discard(actor)
        self.stop(actor)
        if actor in self._walkers:
            self._walkers.remove(actor)
        self._rewind(actor, set(self._paths.pop(actor, ())))

    def start(self, solve: Solve) -> list[Command]:
        """A member's order, followed by the clauses that hold on its node."""
        self._move(solve.actor, solve.node)
        self.exporters[solve.actor] = ExportUpTo(0)
        units = self._deliver_units(solve.actor) if solve.snapshot else []
        return [solve, *units, *self._deliver(solve.actor)]

    def stop(self, actor: int) -> None:
        """Give a member no clauses until it solves again."""
        self.exporters.pop(actor, None)

    def receive(self, actor: int, exported: bytes) -> list[Command]:
        """Pool an actor's clauses, and give it those of the others."""
        self._publish(actor, exported)
        commands = self._deliver(actor)
        for walker in self._walkers:
            commands += self._deliver_units(walker)
        return commands

    # The nodes

    def close(self, node: Node) -> None:
        self._pools.pop(node.id, None)
        self._risen.pop(node.id, None)

    def let_rise(self, child: Node) -> None:
        """Give an only child's constraints and clauses to its parent, which implies them.

        That is not so for a pure literal, which keeps only satisfiability.
        """
        if child.parent is None or child.part.has_pure_literals or child.id in self._risen:
            return
        self._risen[child.id] = child.parent.id
        home = self._home(child.id)
        pool = self._pools[home]
        for clause in records.clauses_in(child.part.constraints):
            pool.add(records.run_of(clause, home))
        if own := self._pools.pop(child.id, None):
            for run in own.runs.entries:
                pool.add(run._replace(node=home))

    # Checkpoints and statistics

    def best_clauses(self) -> bytes:
        """The shortest of each pool, from the root down, as sent by nobody."""
        room = _MOST_SAVED
        taken = []
        for node in sorted(self._pools):
            for run in sorted(self._pools[node].runs.entries, key=lambda run: run.size):
                if room <= 0:
                    return b"".join(taken)
                if run.size <= 2 or not run.limited:
                    best = run._replace(sender=records.NOBODY, bodies=run.bodies[:room])
                    taken.append(best._replace(limited=False).records())
                    room -= len(best.bodies)
        return b"".join(taken)

    def refill(self, clauses: bytes) -> None:
        for run in records.runs_in(clauses):
            self._pools[run.node].add(run)

    def stats(self) -> Stats:
        by_depth = self._exported_by_depth
        depths = range(max(by_depth, default=-1) + 1)
        return {
            **self._counts,
            "exported": by_depth.total(),
            "exported_by_level": [by_depth[depth] for depth in depths],
            "flow_limit": self.flow.mean(),
            "flow_rises": self.flow.rises,
            "flow_falls": self.flow.falls,
        }

    def figures(self) -> dict[str, float]:
        return {"common_limit": self.flow.common} if self.flow.common else {}

    # Clauses in and out

    def _publish(self, actor: int, exported: bytes) -> None:
        """Pool the clauses. A late one is as good as any, unless its node has closed."""
        own = self._paths[actor][-1] if actor in self._paths else None
        for run in records.runs_in(exported):
            if run.node in self._risen:
                run = run._replace(node=self._home(run.node))
            if node := self._tree.open.get(run.node):
                offered = len(run.bodies)
                fresh = self._pools[node.id].add(run)
                self._exported_by_depth[node.depth] += fresh
                self._counts["duplicates"] += offered - fresh
                if node.id != own:
                    self._counts["exported_upward"] += fresh
                if run.size == 1:
                    self._counts["exported_units"] += fresh
                if run.size == 2:
                    self._counts["exported_binaries"] += fresh
                if run.lbd <= records.GLUE:
                    self._counts["exported_glue"] += fresh

    def _deliver(self, actor: int) -> list[Command]:
        if actor not in self.exporters or not self._is_on:
            return []
        commands: list[Command] = []
        is_per_pair = self.flow.common is None
        advice = ExportUpTo(self.flow.widest_from(actor), is_per_pair, self.flow.stretch)
        if advice != self.exporters[actor]:
            self.exporters[actor] = advice
            commands.append(Advise(actor, advice))
        clauses = self._collect_runs(actor) if is_per_pair else self._collect_digests(actor)
        return commands + self.delivery(actor, clauses)

    def _deliver_units(self, actor: int) -> list[Command]:
        """Skip all else in the pools: a solver from a snapshot has had most of it."""
        units = []
        for pool in self._pools_of(actor):
            pool.digests.skip(actor)
            unread = pool.runs.unread(actor, self._capacity)
            units += [run.records() for run in unread if run.size == 1]
        return self.delivery(actor, b"".join(units))

    def delivery(self, actor: int, clauses: bytes) -> list[Command]:
        """The command that gives an actor these records, if there are any."""
        return [Advise(actor, Delivered(self._job, clauses))] if clauses else []

    def _collect_runs(self, actor: int) -> bytes:
        """What others have added to the pools on its path, as far as its limits let it in."""
        limits = self.flow.limits[actor]
        room = _MOST_PER_DELIVERY
        taken = []
        for pool in reversed(self._pools_of(actor)):
            for run in pool.runs.unread(actor, room):
                if run.sender != actor and not (run.limited and run.size > limits[run.sender]):
                    room -= len(run.bodies)
                    taken.append(run.records())
        return b"".join(taken)

    def _collect_digests(self, actor: int) -> bytes:
        """The digests on its path. They hold its own clauses too, which it skips."""
        size = 2 * self.flow.volume
        room = max(_MOST_DIGESTED, 2 * size)
        taken = b""
        for pool in reversed(self._pools_of(actor)):
            taken += b"".join(pool.unread_digests(actor, room - len(taken), size))
        self.flow.note_delivery(len(taken), len(self._paths))
        return taken

    def _move(self, actor: int, node: Node) -> None:
        left = set(self._paths.get(actor, ()))
        self._paths[actor] = [step.id for step in node.path]
        if self._movers_keep:
            left.difference_update(self._paths[actor])
        self._rewind(actor, left)

    def _rewind(self, actor: int, nodes: set[int]) -> None:
        for node in nodes & self._pools.keys():
            self._pools[node].rewind(actor)

    def _pools_of(self, actor: int) -> list[ClausePool]:
        return [self._pools[node] for node in self._paths[actor] if node in self._pools]

    def _home(self, node: int) -> int:
        while node in self._risen:
            node = self._risen[node]
        return node

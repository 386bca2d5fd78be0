"""Routes clauses (Lanti, 2013). Tags decide where they may flow, and the limits how many do.

A clause goes to the pool of the node in its tag. A core reads the pools on its own path.
"""

from collections import Counter

from ...protocol import records
from ...protocol.messages.jobs import Stats
from ...protocol.options import Value
from .digests import Digests
from .flow import FlowControl
from .pools import ClausePool
from .tree import Node, PartitionTree

_MOST_PER_DELIVERY = 8192
_MOST_DIGESTED = 1 << 18  # Bytes in a delivery.
_MOST_SAVED = 20_000


class Exchange:
    def __init__(self, tree: PartitionTree, options: dict[str, Value]) -> None:
        self._tree = tree
        self._capacity = int(options["pool_size"])
        self._movers_keep = options["keep_clauses"] == "on"
        self.flow = FlowControl(options)
        self._pools: dict[int, ClausePool] = {}
        self._digests: dict[int, Digests] = {}
        self._risen: dict[int, int] = {}  # Nodes whose clauses hold for their parent, and its id.
        self._paths: dict[int, list[int]] = {}  # By core: of the node that it last solved.
        # By depth, whether that is above the sender, size up to 3, and whether it is glue.
        self._counts: Counter[tuple[int, bool, int, bool]] = Counter()
        self._duplicates = 0

    def move(self, core: int, node: Node | None) -> None:
        """The core now solves this node. With None, it has lost all that it had."""
        path = [step.id for step in node.path] if node else []
        for left in set(self._paths.get(core, ())).difference(path if self._movers_keep else ()):
            for source in filter(None, (self._pools.get(left), self._digests.get(left))):
                source.rewind(core)
        self._paths[core] = path
        if not node:
            del self._paths[core]

    def close(self, node: Node) -> None:
        self._pools.pop(node.id, None)
        self._digests.pop(node.id, None)
        self._risen.pop(node.id, None)

    def publish(self, core: int, exported: bytes) -> None:
        """A late clause is as good as any, unless its node has closed."""
        own = self._paths[core][-1] if core in self._paths else None
        for run in records.runs_in(exported):
            if run.node in self._risen:
                run = run._replace(node=self._home(run.node))
            if node := self._tree.open.get(run.node):
                offered = len(run.bodies)
                fresh = self._pool(node.id).add(run)
                is_upward, is_glue = node.id != own, run.lbd <= records.GLUE
                self._counts[node.depth, is_upward, min(run.size, 3), is_glue] += fresh
                self._duplicates += offered - fresh

    def collect(self, core: int) -> bytes:
        """What others have added to the pools on its path, as far as its limits let it in."""
        if self.flow.common is not None:
            return self._collect_digests(core)
        limits, room, taken = self.flow.limits[core], _MOST_PER_DELIVERY, []
        for pool in filter(None, map(self._pools.get, reversed(self._paths[core]))):
            for run in pool.unread(core, room):
                if run.sender != core and not (run.limited and run.size > limits[run.sender]):
                    room -= len(run.bodies)
                    taken.append(run.records())
        return b"".join(taken)

    def catch_up(self, core: int) -> bytes:
        """Skip what is in the pools, but for units: a solver from a snapshot has had most of it."""
        for digests in filter(None, map(self._digests.get, self._paths[core])):
            digests.skip(core)
        pools = filter(None, map(self._pools.get, self._paths[core]))
        runs = (run for pool in pools for run in pool.unread(core, self._capacity))
        return b"".join(run.records() for run in runs if run.size == 1)

    def best_clauses(self) -> bytes:
        """The shortest of each pool, from the root down, as sent by nobody."""
        room, taken = _MOST_SAVED, []
        for node in sorted(self._pools):
            for run in sorted(self._pools[node], key=lambda run: run.size):
                if room <= 0:
                    return b"".join(taken)
                if run.size <= 2 or not run.limited:
                    best = run._replace(sender=records.NOBODY, bodies=run.bodies[:room])
                    taken.append(best._replace(limited=False).records())
                    room -= len(best.bodies)
        return b"".join(taken)

    def refill(self, clauses: bytes) -> None:
        for run in records.runs_in(clauses):
            self._pool(run.node).add(run)

    def let_rise(self, child: Node) -> None:
        """All its siblings are refuted, so its parent implies its constraints and its clauses.

        That is not so for a pure literal, which keeps only satisfiability.
        """
        if child.parent is None or child.part.has_pure_literals or child.id in self._risen:
            return
        self._risen[child.id] = child.parent.id
        pool = self._pool(home := self._home(child.id))
        for clause in records.clauses_in(child.part.constraints):
            pool.add(records.run_of(clause, home))
        self._digests.pop(child.id, None)
        for run in self._pools.pop(child.id, ()):
            pool.add(run._replace(node=home))

    def stats(self) -> Stats:
        totals: Counter[str] = Counter()
        levels = [0] * (1 + max((depth for depth, *_ in self._counts), default=-1))
        for (depth, is_upward, size, is_glue), count in self._counts.items():
            levels[depth] += count
            totals["exported_upward"] += count * is_upward
            totals["exported_units"] += count * (size == 1)
            totals["exported_binaries"] += count * (size == 2)
            totals["exported_glue"] += count * is_glue
        return {
            **totals,
            "exported": sum(levels),
            "exported_by_level": levels,
            "duplicates": self._duplicates,
            "flow_limit": self.flow.mean(),
            "flow_rises": self.flow.rises,
            "flow_falls": self.flow.falls,
        }

    def _collect_digests(self, core: int) -> bytes:
        """They hold its own clauses too, which it skips."""
        size = 2 * self.flow.volume
        room, taken = max(_MOST_DIGESTED, 2 * size), []
        for node in filter(self._pools.__contains__, reversed(self._paths[core])):
            if node not in self._digests:
                self._digests[node] = Digests(self._pools[node])
            taken += (fresh := self._digests[node].unread(core, room, size))
            room -= sum(map(len, fresh))
        self.flow.note_delivery(len(delivery := b"".join(taken)), len(self._paths))
        return delivery

    def _home(self, node: int) -> int:
        while node in self._risen:
            node = self._risen[node]
        return node

    def _pool(self, node: int) -> ClausePool:
        if node not in self._pools:
            self._pools[node] = ClausePool(self._capacity)
        return self._pools[node]

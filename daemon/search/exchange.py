"""Routes clauses (Lanti, 2013). Tags decide where they may flow, and the limits how many do.

A clause goes to the pool of the node in its tag. A core reads the pools on its own path.
"""

from collections import Counter

from ...protocol import records
from ...protocol.jobs import Stats
from ...protocol.options import Value
from .flow import FlowControl
from .pools import ClausePool
from .tree import Node, PartitionTree

_MOST_PER_DELIVERY = 8192
_GLUE = 2


class Exchange:
    def __init__(self, tree: PartitionTree, options: dict[str, Value]) -> None:
        self._tree = tree
        self._capacity = int(options["pool_size"])
        self._movers_keep = options["keep_clauses"] == "on"
        self.flow = FlowControl(options)
        self._pools: dict[int, ClausePool] = {}
        self._risen: dict[int, int] = {}  # Nodes whose clauses hold for their parent, and its id.
        self._paths: dict[int, list[int]] = {}  # By core: of the node that it last solved.
        self._counts: Counter[str] = Counter()
        self._by_level: Counter[int] = Counter()

    def move(self, core: int, node: Node | None) -> None:
        """The core now solves this node. With None, it has lost all that it had."""
        path = [step.id for step in node.path] if node else []
        for left in set(self._paths.get(core, ())).difference(path if self._movers_keep else ()):
            if pool := self._pools.get(left):
                pool.rewind(core)
        self._paths[core] = path

    def close(self, node: Node) -> None:
        self._pools.pop(node.id, None)
        self._risen.pop(node.id, None)

    def publish(self, core: int, exported: bytes) -> None:
        """A late clause is as good as any, unless its node has closed."""
        counts, nodes, own = self._counts, self._tree.open, self._paths[core][-1]
        for record, size, node, _, lbd, limited in records.unpack(exported):
            if node not in nodes:
                continue
            if node in self._risen:
                record = records.retagged(record, node := self._home(node))
            if not self._pool(node).add((record, core, size if limited else 0)):
                counts["duplicates"] += 1
                continue
            self._by_level[nodes[node].depth] += 1
            if node != own:
                counts["exported_upward"] += 1
            if size <= _GLUE:
                counts["exported_units" if size == 1 else "exported_binaries"] += 1
            if lbd <= _GLUE:
                counts["exported_glue"] += 1

    def collect(self, core: int) -> bytes:
        """What others have added to the pools on its path, as far as its limits let it in."""
        limits, room, taken = self.flow.limits[core], _MOST_PER_DELIVERY, []
        for node in reversed(self._paths[core]):
            if pool := self._pools.get(node):
                room -= len(entries := pool.unread(core, room))
                taken += [
                    record
                    for record, sender, size in entries
                    if sender != core and (size == 0 or size <= limits[sender])
                ]
        return b"".join(taken)

    def let_rise(self, child: Node) -> None:
        """All its siblings are refuted, so its parent implies its constraints and its clauses.

        That is not so for a pure literal, which keeps only satisfiability.
        """
        if child.parent is None or child.part.has_pure_literals or child.id in self._risen:
            return
        self._risen[child.id] = child.parent.id
        pool = self._pool(home := self._home(child.id))
        for clause in records.clauses_in(child.part.constraints):
            pool.add((records.pack(clause, home), records.NOBODY, 0))
        for record, sender, size in self._pools.pop(child.id, ()):
            pool.add((records.retagged(record, home), sender, size))

    def stats(self) -> Stats:
        levels = [self._by_level[depth] for depth in range(max(self._by_level, default=-1) + 1)]
        flow = self.flow
        return {
            **self._counts,
            **{"exported": sum(levels), "exported_by_level": levels},
            **{"flow_limit": flow.mean(), "flow_rises": flow.rises, "flow_falls": flow.falls},
        }

    def _home(self, node: int) -> int:
        while node in self._risen:
            node = self._risen[node]
        return node

    def _pool(self, node: int) -> ClausePool:
        if node not in self._pools:
            self._pools[node] = ClausePool(self._capacity)
        return self._pools[node]

"""Which core works on which node (Hyvärinen, Junttila and Niemelä, 2010; Irfan, 2013).

Parents keep running beside their children. A spare core takes the first node in breadth-first
order that lacks a solver, or else splits a leaf. While the splits under way will feed all spare
cores, these help with the nodes being split, so no core ever waits. A portfolio is the case
where nothing is split, and every core but one helps with the root.

It looks only at the nodes that it is told of, so an event costs the same on any number of cores.
"""

from dataclasses import dataclass
from itertools import islice

from ...protocol.messages.tasks import AskWarmStart, LimitConflicts, TakeRole
from ...protocol.options import Value
from .events import Advise, Command, Solve, Split
from .tree import MAX_DEPTH, Node, NodeQueue, PartitionTree
from .variety import free_rank

_MOST_COMPARED = 8


@dataclass
class _Post:
    """A core's task, and the advice that it has had."""

    command: Solve | Split
    role: str = "root"
    limit: int = 0


class Placement:
    """With a `fanout` of 0, nothing is split. The root wants `at_root` solvers, and others one."""

    def __init__(
        self, tree: PartitionTree, options: dict[str, Value], fanout: int, at_root: int = 1
    ) -> None:
        self._tree, self._options, self._fanout, self._at_root = tree, options, fanout, at_root
        self._posts: dict[int, _Post] = {}  # By core.
        self._solvers: dict[Node, dict[int, int]] = {}  # The cores of a node, by their ranks.
        self._splitters: dict[Node, int] = {}
        self._free: dict[int, None] = {}
        self._helpers: dict[int, None] = {}  # The cores whose nodes can do without them.
        self._changed: dict[Node, None] = dict.fromkeys(tree.open.values())
        self._vacant = NodeQueue(self._is_vacant)
        self._leaves = NodeQueue(self._needs_split)

    def join(self, core: int) -> None:
        self._free[core] = None

    def leave(self, core: int) -> None:
        if core in self._posts:
            self.end_task(core)
        del self._free[core]

    def end_task(self, core: int) -> Node:
        self.touch(node := self._vacate(core))
        self._free[core] = None
        return node

    def touch(self, *nodes: Node) -> None:
        """They are new or closed, or their children or their state have changed."""
        self._changed |= dict.fromkeys(nodes)

    def arrange(self) -> list[Command]:
        """Give every core a task, after the tree or the cores have changed."""
        changed, self._changed = self._changed, {}
        for node in changed:
            self._review(node)
        commands = self._fill_vacancies() + self._split_ahead()
        commands += [self._help(core) for core in list(self._free)]
        advised = [command.actor for command in commands if isinstance(command, Solve)]
        advised += (core for node in changed for core in self._solvers.get(node, {}).values())
        for core in advised:
            commands += self._advise(core, self._posts[core])
        return commands

    def least_needed(self) -> int:
        """The core to give up first: a helper, or else the one that is deepest in the tree."""
        if self._helpers:
            return max(self._helpers, key=self._rank)
        tasks = {core: post.command for core, post in self._posts.items()}
        return max(tasks, key=lambda c: (tasks[c].node.depth, isinstance(tasks[c], Split)))

    def _wants_solver(self, node: Node) -> bool:
        runs_parents = self._options["partitioning"] == "iterative"
        return not node.is_stopped and (runs_parents or not node.children)

    def _seats(self, node: Node) -> int:
        return 1 if node.parent else self._at_root

    def _free_rank(self, node: Node) -> int:
        return free_rank(self._solvers.get(node, {}))

    def _can_split(self, node: Node) -> bool:
        return self._fanout > 0 and not node.children and node.depth < MAX_DEPTH

    def _needs_split(self, node: Node) -> bool:
        return node.id in self._tree.open and self._can_split(node) and node not in self._splitters

    def _is_vacant(self, node: Node) -> bool:
        if self._wants_solver(node):
            is_short = len(self._solvers.get(node, ())) < self._seats(node)
            return node.id in self._tree.open and is_short
        return node.is_stopped and self._needs_split(node)

    def _rank(self, core: int) -> int:
        command = self._posts[core].command
        return command.rank if isinstance(command, Solve) else 0

    def _review(self, node: Node) -> None:
        is_wanted, is_open = self._wants_solver(node), node.id in self._tree.open
        solvers = [core for _, core in sorted(self._solvers.get(node, {}).items())]
        if not is_open or (node.children and not is_wanted):
            for core in [*solvers, *([self._splitters[node]] if node in self._splitters else [])]:
                self._vacate(core)
                self._free[core] = None
        elif solvers and is_wanted:
            for core in solvers[: self._seats(node)]:
                self._helpers.pop(core, None)
        else:
            self._helpers |= dict.fromkeys(solvers)
        self._vacant.offer(node)
        self._leaves.offer(node)

    def _vacate(self, core: int) -> Node:
        command = self._posts.pop(core).command
        self._helpers.pop(core, None)
        if isinstance(command, Split):
            del self._splitters[command.node]
        else:
            del (ranks := self._solvers[command.node])[command.rank]
            if not ranks:
                del self._solvers[command.node]
        return command.node

    @property
    def _spare(self) -> int:
        return len(self._free) + len(self._helpers)

    def _take_spare(self) -> int:
        if self._free:
            return next(iter(self._free))
        self._vacate(core := next(iter(self._helpers)))
        return core

    def _post(self, command: Solve | Split) -> Solve | Split:
        core, node = command.actor, command.node
        self._free.pop(core, None)
        self._posts[core] = _Post(command)
        if isinstance(command, Split):
            self._splitters[node] = core
        else:
            self._solvers.setdefault(node, {})[command.rank] = core
        return command

    def _fill_vacancies(self) -> list[Command]:
        commands: list[Command] = []
        while self._spare and (node := self._vacant.take()):
            core = self._take_spare()
            solve = Solve(core, node, self._free_rank(node))
            commands.append(
                self._post(Split(core, node, self._fanout) if node.is_stopped else solve)
            )
            self._vacant.offer(node)
        return commands

    def _split_ahead(self) -> list[Command]:
        """Each splitter takes one child itself."""
        commands: list[Command] = []
        while self._spare > len(self._splitters) * (self._fanout - 1):
            if not (node := self._leaves.take()):
                break
            commands.append(self._post(Split(self._take_spare(), node, self._fanout)))
            if ranks := self._solvers.get(node):
                commands.append(Advise(ranks[min(ranks)], AskWarmStart()))
        return commands

    def _help(self, core: int) -> Command:
        """On a node that is being split, so that what it learns holds for the children."""
        leaves = (node for node in self._tree.open.values() if not node.children)
        choices = islice(reversed(self._splitters) if self._splitters else leaves, _MOST_COMPARED)
        node = min(choices, key=lambda leaf: len(self._solvers.get(leaf, ())))
        self._helpers[core] = None
        return self._post(Solve(core, node, self._free_rank(node)))

    def _limit(self, node: Node) -> int:
        """In conflicts, or 0 for none. Only a node that can be left to children may stop."""
        options, limits = self._options, []
        if node.is_stopped or not (node.children or self._can_split(node)):
            return 0
        if options["node_conflicts"]:
            limits.append(int(options["node_conflicts"]))
        if options["only_child"] == "limit" and len(node.children) == 1 and node.depth:
            limits.append(node.depth * int(options["only_child_conflicts"]))
        return min(limits, default=0)

    def _advise(self, core: int, post: _Post) -> list[Command]:
        node, commands = post.command.node, []
        if self._options["roles"] == "on" and node.role != post.role:
            post.role = node.role
            commands.append(Advise(core, TakeRole(node.role)))
        if (limit := self._limit(node)) and limit != post.limit:
            post.limit = limit
            commands.append(Advise(core, LimitConflicts(limit)))
        return commands

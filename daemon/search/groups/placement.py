"""Which actor works on which node (Hyvärinen, Junttila and Niemelä, 2010; Irfan, 2013).

Parents keep running beside their children. A spare actor takes the first node in breadth-first
order that lacks a solver, or else splits a leaf. While the splits under way will feed all spare
actors, these help with the nodes being split, so no actor ever waits. A portfolio is the case
where nothing is split, and every actor but one helps with the root.

It looks only at the nodes that it is told of, so an event costs the same on any number of actors.
"""

from dataclasses import dataclass
from itertools import islice

from ....protocol.messages.tasks import AskWarmStart, LimitConflicts, TakeRole
from ....protocol.options import Value
from ..events import Advise, Command, Solve, Split
from ..tree import MAX_DEPTH, Node, NodeQueue, PartitionTree
from ..variety import free_rank

_MOST_COMPARED = 8


@dataclass
class _ActorTask:
    """An actor's task, and the advice that it has had."""

    command: Solve | Split
    role: str = "root"
    limit: int = 0


class Placement:
    """Keeps every actor on a node. With a `fanout` of 0, nothing is split.

    The root wants `at_root` solvers, and any other node one.
    """

    def __init__(
        self, tree: PartitionTree, options: dict[str, Value], fanout: int, at_root: int
    ) -> None:
        self._tree = tree
        self._options = options
        self._fanout = fanout
        self._at_root = at_root
        self._tasks: dict[int, _ActorTask] = {}  # By actor.
        self._solvers: dict[Node, dict[int, int]] = {}  # The actors of a node, by their ranks.
        self._splitters: dict[Node, int] = {}
        self._free: dict[int, None] = {}
        self._helpers: dict[int, None] = {}  # The actors whose nodes can do without them.
        self._changed: dict[Node, None] = dict.fromkeys(tree.open.values())
        self._vacant = NodeQueue(self._is_vacant)
        self._leaves = NodeQueue(self._needs_split)

    def join(self, actor: int) -> None:
        self._free[actor] = None

    def leave(self, actor: int) -> None:
        if actor in self._tasks:
            self.end_task(actor)
        del self._free[actor]

    def end_task(self, actor: int) -> Node:
        node = self._vacate(actor)
        self.touch(node)
        return node

    def touch(self, *nodes: Node) -> None:
        """Note nodes that are new or closed, or whose children or state have changed."""
        self._changed |= dict.fromkeys(nodes)

    def arrange(self) -> list[Command]:
        """Give every actor a task, after the tree or the actors have changed."""
        changed, self._changed = self._changed, {}
        for node in changed:
            self._review(node)
        commands = self._fill_vacancies() + self._split_ahead()
        commands += [self._help(actor) for actor in list(self._free)]
        advised = [command.actor for command in commands if isinstance(command, Solve)]
        advised += (actor for node in changed for actor in self._solvers.get(node, {}).values())
        for actor in advised:
            commands += self._advise(actor)
        return commands

    def least_needed(self) -> int:
        """The actor to give up first: a helper, or else the one that is deepest in the tree."""
        if self._helpers:
            return max(self._helpers, key=self._rank)
        return max(self._tasks, key=self._depth)

    def _wants_solver(self, node: Node) -> bool:
        runs_parents = self._options["partitioning"] == "iterative"
        return not node.is_stopped and (runs_parents or not node.children)

    def _solvers_wanted(self, node: Node) -> int:
        return 1 if node.parent else self._at_root

    def _free_rank(self, node: Node) -> int:
        return free_rank(self._solvers.get(node, {}))

    def _can_split(self, node: Node) -> bool:
        return self._fanout > 0 and not node.children and node.depth < MAX_DEPTH

    def _needs_split(self, node: Node) -> bool:
        return node.id in self._tree.open and self._can_split(node) and node not in self._splitters

    def _is_vacant(self, node: Node) -> bool:
        if self._wants_solver(node):
            is_short = len(self._solvers.get(node, ())) < self._solvers_wanted(node)
            return node.id in self._tree.open and is_short
        return node.is_stopped and self._needs_split(node)

    def _rank(self, actor: int) -> int:
        command = self._tasks[actor].command
        return command.rank if isinstance(command, Solve) else 0

    def _depth(self, actor: int) -> tuple[int, bool]:
        """How deep it works. A splitter counts as deeper than the solver of its node."""
        command = self._tasks[actor].command
        return command.node.depth, isinstance(command, Split)

    def _review(self, node: Node) -> None:
        """Free the actors of a changed node, or decide which of them only help."""
        is_wanted = self._wants_solver(node)
        solvers = [actor for _, actor in sorted(self._solvers.get(node, {}).items())]
        if node.id not in self._tree.open or (node.children and not is_wanted):
            for actor in solvers:
                self._vacate(actor)
            if node in self._splitters:
                self._vacate(self._splitters[node])
        elif solvers and is_wanted:
            for actor in solvers[: self._solvers_wanted(node)]:
                self._helpers.pop(actor, None)
        else:
            self._helpers |= dict.fromkeys(solvers)
        self._vacant.offer(node)
        self._leaves.offer(node)

    def _vacate(self, actor: int) -> Node:
        command = self._tasks.pop(actor).command
        self._helpers.pop(actor, None)
        self._free[actor] = None
        if isinstance(command, Split):
            del self._splitters[command.node]
        else:
            ranks = self._solvers[command.node]
            del ranks[command.rank]
            if not ranks:
                del self._solvers[command.node]
        return command.node

    @property
    def _spare(self) -> int:
        return len(self._free) + len(self._helpers)

    def _take_spare(self) -> int:
        if not self._free:
            self._vacate(next(iter(self._helpers)))
        return next(iter(self._free))

    def _assign(self, command: Solve | Split) -> Solve | Split:
        actor = command.actor
        del self._free[actor]
        self._tasks[actor] = _ActorTask(command)
        if isinstance(command, Split):
            self._splitters[command.node] = actor
        else:
            self._solvers.setdefault(command.node, {})[command.rank] = actor
        return command

    def _fill_vacancies(self) -> list[Command]:
        commands: list[Command] = []
        while self._spare and (node := self._vacant.take()):
            actor = self._take_spare()
            if node.is_stopped:
                commands.append(self._assign(Split(actor, node, self._fanout)))
            else:
                commands.append(self._assign(Solve(actor, node, self._free_rank(node))))
            self._vacant.offer(node)
        return commands

    def _split_ahead(self) -> list[Command]:
        """Split leaves until there will be a child for each spare actor and each splitter."""
        commands: list[Command] = []
        while self._spare > len(self._splitters) * (self._fanout - 1):
            node = self._leaves.take()
            if not node:
                break
            commands.append(self._assign(Split(self._take_spare(), node, self._fanout)))
            if ranks := self._solvers.get(node):
                commands.append(Advise(ranks[min(ranks)], AskWarmStart()))
        return commands

    def _help(self, actor: int) -> Command:
        """Put it on a node that is being split, so that what it learns holds for the children."""
        leaves = (node for node in self._tree.open.values() if not node.children)
        choices = islice(reversed(self._splitters) if self._splitters else leaves, _MOST_COMPARED)
        node = min(choices, key=lambda leaf: len(self._solvers.get(leaf, ())))
        self._helpers[actor] = None
        return self._assign(Solve(actor, node, self._free_rank(node)))

    def _limit(self, node: Node) -> int:
        """Its limit in conflicts, or 0. Only a node that can be left to children may stop."""
        options = self._options
        limits = []
        if node.is_stopped or not (node.children or self._can_split(node)):
            return 0
        if options["node_conflicts"]:
            limits.append(int(options["node_conflicts"]))
        if options["only_child"] == "limit" and len(node.children) == 1 and node.depth:
            limits.append(node.depth * int(options["only_child_conflicts"]))
        return min(limits, default=0)

    def _advise(self, actor: int) -> list[Command]:
        task = self._tasks[actor]
        node = task.command.node
        commands: list[Command] = []
        if self._options["roles"] == "on" and node.role != task.role:
            task.role = node.role
            commands.append(Advise(actor, TakeRole(node.role)))
        limit = self._limit(node)
        if limit and limit != task.limit:
            task.limit = limit
            commands.append(Advise(actor, LimitConflicts(limit)))
        return commands

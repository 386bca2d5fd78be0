"""Which core works on which node (Hyvärinen, Junttila and Niemelä, 2010; Irfan, 2013).

Parents keep running beside their children. A spare core takes the first node in breadth-first
order that lacks a solver, or else splits a leaf. While the splits under way will feed all spare
cores, these help with the nodes being split, so no core ever waits. A portfolio is the case
where nothing is split, and every core but one helps with the root.
"""

from collections import deque
from dataclasses import dataclass
from itertools import count

from ...protocol.options import Value
from ...protocol.tasks import Bequeath, LimitConflicts, TakeRole
from .events import Advise, Command, Solve, Split
from .tree import MAX_DEPTH, Node, PartitionTree


@dataclass
class Post:
    """A core's task, and the advice that it has had."""

    command: Solve | Split
    role: str = "root"
    limit: int = 0


class Placement:
    """With a `fanout` of 0, nothing is split."""

    def __init__(self, tree: PartitionTree, options: dict[str, Value], fanout: int) -> None:
        self._tree, self._options, self._fanout = tree, options, fanout
        self.posts: dict[int, Post | None] = {}  # By core; None until `arrange` gives it one.

    def arrange(self) -> list[Command]:
        """Give every core a task, after the tree or the cores have changed."""
        for core, post in self.posts.items():
            if post and self._is_pointless(post.command):
                self.posts[core] = None
        spare = deque(core for core, post in self.posts.items() if post is None)
        spare.extend(self._helpers())
        commands = self._fill_vacancies(spare) + self._split_ahead(spare)
        commands += [self._help(core) for core in spare if self.posts[core] is None]
        for core, post in self.posts.items():
            if post and isinstance(post.command, Solve):
                commands += self._advise(core, post)
        return commands

    def least_needed(self) -> int:
        """The core to give up first: a helper, or else the one that is deepest in the tree."""
        if helpers := self._helpers():
            return max(helpers, key=self._rank)
        depths = {core: post.command.node.depth if post else 0 for core, post in self.posts.items()}
        solvers = {core for cores in self._tasks(Solve).values() for core in cores}
        return max(depths, key=lambda core: (depths[core], core not in solvers))

    def _tasks(self, kind: type[Solve] | type[Split]) -> dict[Node, list[int]]:
        cores: dict[Node, list[int]] = {}
        for core, post in self.posts.items():
            if post and isinstance(post.command, kind):
                cores.setdefault(post.command.node, []).append(core)
        return cores

    def _wants_solver(self, node: Node) -> bool:
        runs_parents = self._options["partitioning"] == "iterative"
        return not node.is_stopped and (runs_parents or not node.children)

    def _can_split(self, node: Node) -> bool:
        return self._fanout > 0 and not node.children and node.depth < MAX_DEPTH

    def _is_pointless(self, command: Solve | Split) -> bool:
        node = command.node
        is_left_to_children = bool(node.children) and not self._wants_solver(node)
        return is_left_to_children or node.id not in self._tree.open

    def _rank(self, core: int) -> int:
        post = self.posts[core]
        return post.command.rank if post and isinstance(post.command, Solve) else 0

    def _helpers(self) -> list[int]:
        """The cores whose nodes can do without them."""
        helpers = []
        for node, cores in self._tasks(Solve).items():
            helpers += sorted(cores, key=self._rank)[1 if self._wants_solver(node) else 0 :]
        return helpers

    def _post(self, command: Solve | Split) -> Solve | Split:
        self.posts[command.core] = Post(command)
        return command

    def _fill_vacancies(self, spare: deque[int]) -> list[Command]:
        commands: list[Command] = []
        solved, being_split = self._tasks(Solve), self._tasks(Split)
        for node in self._tree.root.breadth_first():
            if not spare:
                break
            if self._wants_solver(node) and node not in solved:
                commands.append(self._post(Solve(spare.popleft(), node)))
            elif node.is_stopped and self._can_split(node) and node not in being_split:
                commands.append(self._post(Split(spare.popleft(), node, self._fanout)))
        return commands

    def _split_ahead(self, spare: deque[int]) -> list[Command]:
        commands: list[Command] = []
        being_split = self._tasks(Split)
        fed = len(being_split) * (self._fanout - 1)  # Each splitter takes one child itself.
        for node in self._tree.root.breadth_first():
            if len(spare) <= fed:
                break
            if self._can_split(node) and node not in being_split:
                fed += self._fanout - 1
                commands.append(self._post(Split(spare.popleft(), node, self._fanout)))
                if solvers := self._tasks(Solve).get(node):
                    commands.append(Advise(min(solvers, key=self._rank), Bequeath()))
        return commands

    def _help(self, core: int) -> Command:
        """On a node that is being split, so that what it learns holds for the children."""
        solved, nodes = self._tasks(Solve), self._tree.open.values()
        leaves = list(self._tasks(Split)) or [node for node in nodes if not node.children]
        node = min(leaves, key=lambda leaf: len(solved.get(leaf, ())))
        taken = {self._rank(other) for other in solved.get(node, ())}
        return self._post(Solve(core, node, next(r for r in count() if r not in taken)))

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

    def _advise(self, core: int, post: Post) -> list[Command]:
        node, commands = post.command.node, []
        if self._options["roles"] == "on" and node.role != post.role:
            post.role = node.role
            commands.append(Advise(core, TakeRole(node.role)))
        if (limit := self._limit(node)) and limit != post.limit:
            post.limit = limit
            commands.append(Advise(core, LimitConflicts(limit)))
        return commands

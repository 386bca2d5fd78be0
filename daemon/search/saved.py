"""What a checkpoint keeps of a search. The names of its fields are stored keys."""

from dataclasses import dataclass, field
from typing import Any

from .tree import Part, PartitionTree

SavedSolver = tuple[int, int, str]  # The node, rank and file of a snapshot.


@dataclass(frozen=True)
class SavedSearch:
    """A search at one moment. A node that has an id below `nodes` and is not open is refuted.

    A search that goes on from here gives out the later ids anew. So it may use only the snapshots
    in `solvers`, which were written before it was saved.
    """

    nodes: int
    height: int
    open: list[dict[str, Any]]  # Parents first. With none, only the proof is left to make.
    clauses: bytes  # The best of the pools, as records.
    solvers: list[SavedSolver]
    core: list[int] = field(default_factory=list)  # The unsat core that all of this rests on.
    cubes: dict[str, Any] | None = None  # With them, the nodes are only their outline.
    walk: dict[str, Any] | None = None  # The cut, and the fields of each HalfSolved.
    auto: dict[str, Any] | None = None  # The fields of the automatic mode's Evidence.


def open_nodes(tree: PartitionTree) -> list[dict[str, Any]]:
    return [
        {
            "id": node.id,
            "parent": node.parent.id if node.parent else None,
            "is_stopped": node.is_stopped,
            "part": vars(node.part),
        }
        for node in tree.open.values()
    ]


def restore_tree(saved: SavedSearch) -> PartitionTree:
    tree = PartitionTree()
    if not saved.open:
        tree.refute(tree.root)
    for node in saved.open:
        if node["parent"] is not None:
            tree.attach(node["id"], tree.open[node["parent"]], Part(**node["part"]))
        tree.open[node["id"]].is_stopped = node["is_stopped"]
    tree.nodes = saved.nodes
    tree.height = saved.height
    return tree

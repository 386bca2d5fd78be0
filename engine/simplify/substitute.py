"""Equivalent literals: those on a cycle of binary implications are replaced by one of them.

The cycles are the strongly connected components, found as by Tarjan.
"""

from ..cdcl.clauses.watches import blocker_of, is_short, short_tag
from ..cdcl.runner import Sliced
from ..cdcl.state import OK, UNSET, State
from ..literals import FIRST_LITERAL, NO_LITERAL, negate, variable_of
from ..native import Array, Struct, hot, i32, kernel, routine
from .apply import catch_up
from .edits import CLAUSE, write_equivalence, write_unit
from .gather import is_active
from .lists import is_stale
from .reconstruct import with_stack_room
from .state import Workspace
from .technique import RoundTechnique


class Vertex(Struct):
    """A literal in the graph of implications."""

    reached: i32  # When, from 1 on.
    lowest: i32  # The earliest open vertex that it leads to.
    parent: i32
    edge: i32  # How many entries of its negation's list were followed.
    leader: i32  # Of its component, once that is closed.
    tag: i32  # For a leader, the greatest on the component's edges.


class Graph(Struct):
    """The implications of the binary clauses, and the state of the search for components."""

    vertices: Array[Vertex]
    open: Array[i32]
    open_count: int
    clock: int
    cursor: int  # The next literal to merge.


@hot
def _reach(graph: Graph, literal: int, parent: int) -> None:
    graph.clock += 1
    vertex = graph.vertices[literal]
    vertex.reached = vertex.lowest = graph.clock
    vertex.parent = parent
    graph.open[graph.open_count] = literal
    graph.open_count += 1


@hot
def _close(graph: Graph, leader: int) -> None:
    member = NO_LITERAL
    while member != leader:
        graph.open_count -= 1
        member = graph.open[graph.open_count]
        graph.vertices[member].leader = leader


@routine
def _explore(state: State, work: Workspace, graph: Graph, root: int) -> None:
    _reach(graph, root, NO_LITERAL)
    literal = root
    while literal != NO_LITERAL:
        vertex, row = graph.vertices[literal], state.watches.lists[negate(literal)]
        if vertex.edge == row.size:
            if vertex.lowest == vertex.reached:
                _close(graph, literal)
            literal = vertex.parent
            graph.vertices[literal].lowest = min(graph.vertices[literal].lowest, vertex.lowest)
            state.counters.ticks += 1 + (row.size >> 2)
            continue
        watch = state.watches.pool[row.start + vertex.edge]
        vertex.edge += 1
        if is_short(watch) and not is_stale(state, work, watch):
            target = graph.vertices[blocker_of(watch)]
            if not target.reached:
                _reach(graph, blocker_of(watch), literal)
                literal = blocker_of(watch)
            elif target.leader == NO_LITERAL:
                vertex.lowest = min(vertex.lowest, target.reached)


@hot
def _tag_component(state: State, graph: Graph, literal: int) -> None:
    leader, row = graph.vertices[literal].leader, state.watches.lists[negate(literal)]
    for position in range(row.start, row.start + row.size):
        watch = state.watches.pool[position]
        if is_short(watch) and graph.vertices[blocker_of(watch)].leader == leader:
            graph.vertices[leader].tag = max(graph.vertices[leader].tag, short_tag(watch))


@kernel
def _find_components(state: State, work: Workspace, graph: Graph) -> None:
    for literal in range(FIRST_LITERAL, len(graph.vertices)):
        if not graph.vertices[literal].reached:
            _explore(state, work, graph, literal)
    for literal in range(FIRST_LITERAL, len(graph.vertices) if state.safe_tag else 0):
        _tag_component(state, graph, literal)


@kernel
def _substitute(state: State, work: Workspace, graph: Graph) -> int:
    """Merge each variable, from the cursor on, with the leader of one of its components."""
    while True:
        status = catch_up(state, work)
        if status != OK or graph.cursor == len(graph.vertices):
            return status
        literal = graph.cursor
        leader = graph.vertices[literal].leader
        graph.cursor += 1
        mirror, tag = graph.vertices[negate(literal)].leader, graph.vertices[leader].tag
        is_settled = state.values[literal] != UNSET or state.values[leader] != UNSET
        if leader == mirror and is_active(state, work, variable_of(literal)):
            write_unit(work, CLAUSE, tag, literal)
        elif leader < mirror and literal != leader and not is_settled:
            write_equivalence(work, tag, literal, leader)


class Substitute(RoundTechnique):
    """Replaces equivalent literals. It takes linear time, and so needs no share of the ticks."""

    def run(self, searched: int) -> Sliced[None]:
        state, work = self.state, self.work
        if self.options["substitute"] == "off":
            return
        # Pending units may turn long clauses into edges.
        if (yield from self.runner.sliced(with_stack_room, catch_up, state, work)) == OK:
            graph = Graph(vertices=len(state.values), open=len(state.values), cursor=FIRST_LITERAL)
            _find_components(state, work, graph)
            yield from self.call(_substitute, graph)

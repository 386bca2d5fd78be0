"""What leaves a solver and what it takes in, with the worked examples of Lanti's thesis."""

from random import Random

import pytest

from satd.actors.tasks.node import opened
from satd.engine.cdcl import Answer, Cdcl, ClauseSharing
from satd.protocol import records
from satd.protocol.messages import tasks
from satd.protocol.options import resolve
from tests import formulas
from tests.actors.tasks.test_reading import prepare
from tests.daemon.run.test_soundness import claims_in, packed

pytestmark = pytest.mark.checked

NOTHING = {"share_size": 0, "share_lbd": 0}


def sharing_solver(layers, **options):
    """A solver whose nodes have the ids 0, 10, 20 and so on."""
    solver = Cdcl(options | {"lucky": "off"})
    for tag, layer in enumerate(layers):
        solver.add_clauses(formulas.flatten(layer), tag)
    sharing = ClauseSharing(
        solver.state, list(range(0, 10 * len(layers), 10)), 0, solver.state.variables
    )
    sharing.start_exporting(resolve(options), len(layers), seed=1)
    return solver, sharing


def learnt_at(folder, base, path, decision, tagging):
    """What a node exports from its first conflict, by depth."""
    prepare(folder, formulas.dimacs(base))
    constraints = [b"", *(records.flatten([[literal]]) for literal in path)]
    nodes, options = list(range(len(constraints))), resolve({"share_size": 9})
    with opened(
        tasks.Search(0, str(folder), 0, 0, nodes, constraints, options, 0), tagging
    ) as node:
        sharing = ClauseSharing(node.solver.state, nodes, 0, node.variables)
        sharing.start_exporting(options, len(path) if tagging in ("position", "none") else 0, 0)
        guards = node._guards
        node.solver.assume([*guards, decision])
        node.solver.run(conflicts=1)
        assert node.solver.state.counters.conflicts == 1
        return list(claims_in(sharing.take_exports()))


@pytest.mark.parametrize(
    ("tagging", "exported"),
    [
        ("position", [(1, (-2,))]),
        ("none", [(1, (-2,))]),
        ("flag", []),
        ("assumption", [(0, (-2, 1))]),
    ],
)
def test_example_4_5_a_clause_that_rests_on_a_constraint_stays_below(tmp_path, tagging, exported):
    """Without its unit -6, which would give -2 with no conflict."""
    base = [[1, 2, 5], [3, 4], [-2, 6, 1], [-2, -6], [2, 6]]
    assert not formulas.implies([c for c in base if c != [2, 6]], [-2])
    assert learnt_at(tmp_path, base, [-1], 2, tagging) == exported


EXAMPLE_4_7 = [[1, 2, 3], [-3, -2], [-2, 4, -1], [-2, -4, -1], [4, 2, 5], [4, 2, -5]]
EXAMPLE_4_14 = [*EXAMPLE_4_7[:4], [4, 2, 5, -7], [4, 2, -5], [7, 8]]  # {4, 2, -5} is misprinted.


def test_example_4_7_the_assumption_scheme_marks_what_rests_on_the_path(tmp_path):
    """The engine resolves the top-level -2 away, and the tag shows it."""
    assert learnt_at(tmp_path, EXAMPLE_4_7, [-1, 3], -4, "position") == [(2, (4,))]
    assert learnt_at(tmp_path, EXAMPLE_4_7, [-1, 3], -4, "assumption") == [(0, (2, 4))]


def learnt_under(layers, decisions):
    solver, sharing = sharing_solver(layers, share_size=9)
    solver.assume(decisions)
    solver.run(conflicts=1)
    return list(claims_in(sharing.take_exports()))


def test_examples_4_7_and_4_14_give_the_clause_the_tag_of_its_deepest_antecedent(tmp_path):
    assert learnt_under([EXAMPLE_4_7, [[-1]]], [3, -4]) == [(0, (2, 4))]
    assert learnt_under([EXAMPLE_4_14, [[7]], [[-1]]], [3, -4]) == [(10, (2, 4))]
    assert learnt_at(tmp_path, EXAMPLE_4_14, [7, -1, 3], -4, "flag") == []


def test_example_5_4_mended_a_unit_takes_the_tag_of_its_reason_too():
    solver, sharing = sharing_solver([[[-2, 3]], [[4, 5]], [[-1, 2]]])
    solver.add_clauses([1, 0], tag=0)
    solver.run()
    assert {(0, (1,)), (20, (2,)), (20, (3,))} <= set(claims_in(sharing.pack()))


def test_a_received_clause_takes_the_tags_of_the_units_that_shorten_it_to_a_unit():
    solver, sharing = sharing_solver([[[1, 2, 3, 4, 5]], [[-1]]])
    solver.receive(packed([1, 2], 0) + packed([1, 3, 4], 0))
    solver.run()
    assert {(10, (2,)), (0, (3, 4, 1))} <= set(claims_in(sharing.pack()))


def test_a_clause_from_off_the_path_is_dropped():
    solver, _ = sharing_solver([[[1, 2]], [[-1]]])
    solver.receive(packed([-2], 11))
    assert (solver.run(), solver.state.counters.imported) == (Answer.SAT, 0)
    solver.receive(packed([-2], 10))
    solver.assume([])
    assert (solver.run(), solver.refutation_tag) == (Answer.UNSAT, 1)


@pytest.mark.parametrize(("import_at", "waits"), [("restart", True), ("once", False)])
def test_clauses_come_in_at_the_next_restart_or_at_once(import_at, waits):
    options = {"restarts": "luby", "luby_unit": 100, "import_at": import_at}
    solver, _ = sharing_solver([formulas.pigeons(9, 8)], **options)
    solver.run(conflicts=10)
    solver.receive(packed([1, 2, 3], 0))
    solver.run(conflicts=10)
    assert solver.state.counters.imported == (not waits)
    solver.run(conflicts=100)
    assert solver.state.counters.imported == 1


def test_a_clause_is_good_if_a_third_of_its_variables_are_active():
    solver, sharing = sharing_solver([[[1, 2, 3, 4, 5]]], queue="off")
    solver.state.vsids.activity.numpy[1:] = [10, 5, 4, 0, 0]
    solver.receive(b"".join(packed(c, 0, 7) for c in ([2, 4, 5], [3, 4], [1, 3, 4, 5])))
    solver.run()
    assert sharing.take_intake() == {7: (3, 1)}


def exports_under(flow_size=0, **options):
    """Each export of one fixed search, as (size, LBD, depth, whether limits apply)."""
    layers = [formulas.three_sat(Random(2), 150), *([[150 + n, 160]] for n in range(1, 4))]
    solver, sharing = sharing_solver(layers, **NOTHING | options)
    sharing.set_flow_size(flow_size)
    found = []
    while solver.run(conflicts=50) is Answer.UNKNOWN:
        for run in records.runs_in(sharing.take_exports()):
            found += [(run.size, run.lbd, run.node // 10, run.limited)] * len(run.bodies)
    return sorted(found)


@pytest.mark.parametrize(("size", "lbd"), [(2, 0), (3, 0), (0, 2), (0, 3), (8, 2)])
def test_a_filter_passes_just_what_it_names(size, lbd):
    wanted = [e for e in exports_under(share_size=200) if e[0] <= size or e[1] <= lbd]
    assert exports_under(share_size=size, share_lbd=lbd) == wanted != []


def test_the_other_filters():
    everything = exports_under(share_size=200)
    assert 0.03 < len(exports_under(share_random=0.05)) / len(everything) < 0.07
    assert {e[0] for e in exports_under(share_units="on", rephase_interval=0)} == {1}
    flowing = {(e[0], e[3]) for e in exports_under(flow_size=5, share_size=3) if e[0] > 2}
    assert flowing == {(3, False), (4, True), (5, True)}
    grown = {(e[0], e[2]) for e in exports_under(share_size=16, share_growth="on") if e[0] > 1}
    assert grown == {(size, min(size.bit_length() - 1, 3)) for size in range(2, 17)}

"""The keys and words under which checkpoints store a search. A rename must not change them."""

from array import array

from satd.daemon.search import events
from satd.daemon.search.auto import policy
from satd.daemon.search.groups.cubes.saved import pack, unpack
from satd.protocol import shapes
from satd.protocol.messages import tasks
from tests.daemon.search.test_auto_plans import BILLION, Job
from tests.daemon.search.test_strategy import Run, strategy_with


def test_the_keys_of_a_search_and_its_nodes():
    saved = Run(2).split(0).strategy.save()
    always = {"nodes", "height", "open", "clauses", "solvers", "core"}
    assert vars(saved).keys() == always | {"cubes", "walk", "auto"}
    constraints = array("i", [10, 0]).tobytes()
    part = {"constraints": constraints, "share": 0.5, "has_pure_literals": False, "selector": 0}
    assert saved.open[1] == {"id": 1, "parent": 0, "is_stopped": False, "part": part}


def test_the_keys_of_a_walk():
    strategy = strategy_with({"mode": "walk"}, 1)
    strategy.handle(events.Heard(0, tasks.HalfSolved(1, b"\1", b"\2")))
    half = {"half": 1, "bits": b"\1", "flips": b"\2"}
    assert strategy.save().walk == {"cut": None, "halves": [half]}


def test_the_keys_of_cubes_and_of_the_automatic_mode():
    saved = Job(shapes.STRUCTURED, 2).work(BILLION).estimate(BILLION).strategy.save()
    assert saved.cubes.keys() == {"tree", "cores", "cutoff", "threshold"}
    assert saved.auto == {
        "stage": "cubing",
        "work": BILLION,
        "flips": 0,
        "fewest": None,
        "gained_at": 0,
        "is_stuck": False,
        "estimate": BILLION,
        "is_divisible": True,
        "cubing_since": BILLION,
    }


def test_the_names_of_stages_and_shapes():
    assert (policy.WALKING, policy.STALLED, policy.SEARCHING) == ("walking", "stalled", "searching")
    assert (policy.CUBING, policy.OVERRUN) == ("cubing", "hedging")
    kinds = shapes.STRUCTURED, shapes.COMBINATORIAL, shapes.RANDOM
    assert kinds == ("structured", "combinatorial", "random")


def test_the_words_of_a_tree_of_cubes():
    closed, first = -(2**31), 2**31 - 1
    packed = array("i", [7, closed, 3, 9, 0, 0, first, -8, 0, 0]).tobytes()
    root, first_cubes = unpack(packed)
    refuted, cube = root.children
    assert refuted.is_closed and list(array("i", refuted.cover)) == [9, 0, 0]
    assert [leaf.path() for leaf in cube.children] == [[-7, -8], [-7, 8]]
    assert first_cubes == {cube}
    assert pack(root, first_cubes) == packed

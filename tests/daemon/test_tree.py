"""The partition tree, by hand and in seeded simulations with no process and no clock."""

from itertools import product
from random import Random

import pytest

from satd.daemon.search.events import (
    AnswerUnsat,
    CoreGranted,
    CoreLost,
    Refuted,
    Solve,
    Split,
    SplitReady,
    Wait,
)
from satd.daemon.search.tree import PartitionTree, scatter
from tests.formulas import random_literals, satisfies

LEFT, RIGHT = (((5,),),), (((-5,),),)


def tree_with(cores):
    tree = PartitionTree(fanout=2)
    return tree, [command for core in range(cores) for command in tree.handle(CoreGranted(core))]


def test_the_first_core_runs_the_root_and_the_second_splits_it():
    assert tree_with(3)[1] == [Solve(0, 0, ()), Split(1, 0, (), 2)]


def test_free_cores_take_children_first_and_then_split_them():
    tree, _ = tree_with(4)
    commands = tree.handle(SplitReady(0, ((5,),)))
    assert commands == [Solve(1, 1, LEFT), Solve(2, 2, RIGHT), Split(3, 1, LEFT, 2)]


def test_a_node_is_refuted_when_its_children_are():
    tree, _ = tree_with(2)
    tree.handle(SplitReady(0, ((5,),)))
    assert tree.handle(Refuted(1, depth=1)) == [Solve(1, 2, RIGHT)]
    assert tree.handle(Refuted(1, depth=1)) == []
    assert tree.handle(Refuted(2, depth=1)) == [AnswerUnsat()]


def test_a_low_tag_refutes_the_ancestor():
    tree, _ = tree_with(2)
    tree.handle(SplitReady(0, ((5,),)))
    assert tree.handle(Refuted(1, depth=0)) == [AnswerUnsat()]


def test_cores_leave_a_refuted_node():
    tree, _ = tree_with(5)
    tree.handle(SplitReady(0, ((5,),)))
    assert tree.handle(Refuted(1, depth=1)) == [Wait(1), Wait(3)]
    assert tree.handle(SplitReady(1, ((6,),))) == []


def test_the_root_runs_again_when_its_core_is_lost():
    tree, _ = tree_with(3)
    assert tree.handle(CoreLost(0)) == [Solve(2, 0, ())]


def assignments(variables):
    return list(product(*((v, -v) for v in range(1, variables + 1))))


def test_scattered_children_cover_their_parent_and_do_not_overlap():
    rng = Random(0)
    for _ in range(50):
        cubes = tuple(tuple(random_literals(rng, 5, rng.randint(0, 3))) for _ in range(3))
        children = scatter(cubes, exhaustive=False)
        assert {sum(satisfies(a, child) for child in children) for a in assignments(5)} == {1}


def reply(rng, command, models):
    """What an honest actor might say, if the formula has just these models."""

    def has_model(path):
        return any(all(satisfies(model, clauses) for clauses in path) for model in models)

    if isinstance(command, Split):
        cubes = tuple(tuple(random_literals(rng, 6, 2)) for _ in range(command.children - 1))
        remainder = scatter(cubes, exhaustive=False)[-1]
        is_exhaustive = rng.random() < 0.3 and not has_model((*command.path, remainder))
        return SplitReady(command.node, cubes, is_exhaustive)
    if len(command.path) < 3 or has_model(command.path):
        return None
    depths = [d for d in range(2, len(command.path) + 1) if not has_model(command.path[:d])]
    return Refuted(command.node, rng.choice(depths))


@pytest.mark.parametrize("cores", [8, 64])
@pytest.mark.parametrize("seed", range(10))
def test_unsat_is_answered_exactly_when_there_is_no_model(seed, cores):
    rng = Random(seed)
    models = rng.sample(assignments(6), seed % 2)
    tree, work, late = PartitionTree(fanout=2 if cores == 8 else 4), {}, []
    events = [CoreGranted(core) for core in range(cores)]
    answered = False
    for _ in range(10_000 if not models else 300):
        for command in (command for event in events for command in tree.handle(event)):
            answered |= command == AnswerUnsat()
            if not answered:
                old = work.pop(command.core, None)
                late += [old] * isinstance(old, Solve)
                if not isinstance(command, Wait):
                    work[command.core] = command
        if answered:
            break
        assert any(isinstance(c, Solve) and c.node == 0 for c in work.values()) or len(events) > 1
        core = rng.choice(sorted(work))
        if rng.random() < 0.02:
            del work[core]
            events = [CoreLost(core), CoreGranted(core)]
        elif late and rng.random() < 0.2:
            events = [event] if (event := reply(rng, late.pop(), models)) else []
        else:
            events = [event] if (event := reply(rng, work[core], models)) else []
            if event:
                del work[core]
    assert answered == (not models)
    assert tree.height >= 3

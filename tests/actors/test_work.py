"""The actors' tasks and the tree together, in one process, against an independent solver."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from satd.actors import work
from satd.actors.meter import Meter
from satd.daemon.search import events
from satd.daemon.search.tree import PartitionTree
from satd.engine.base import Base, WrongModelError
from satd.protocol import tasks
from satd.protocol.options import resolve
from tests import formulas


def prepare(folder, text):
    folder.mkdir(exist_ok=True)
    (folder / tasks.INPUT_FILE).write_text(text)
    return next(filter(None, work.read(tasks.Read(1, str(folder), "name", strict=False))))


def solve_in_turns(folder, options, cores, rng):
    """Deep nodes get more turns, so that the tree decides, not the root. Gives a model or None."""
    tree, running = PartitionTree(rng.randint(2, 4)), {}
    commands = [c for core in range(cores) for c in tree.handle(events.CoreGranted(core))]
    while events.AnswerUnsat() not in commands:
        for command in commands:
            running.pop(command.core, None)
            if not isinstance(command, events.Wait):
                path = [[list(clause) for clause in level] for level in command.path]
                children = getattr(command, "children", 0)
                order = tasks.Search(0, str(folder), path, options, command.node, children)
                weight = 30 if children else 1 + 10 * len(path)
                running[command.core] = (command.node, work.search(order, Meter()), weight)
        (core,) = rng.choices(list(running), [weight for *_, weight in running.values()])
        node, task, _ = running[core]
        commands = []
        if result := next(task):
            del running[core]
            if isinstance(result, tasks.Satisfied):
                return result.model, tree
            if isinstance(result, tasks.Cubes):
                cubes = tuple(map(tuple, result.cubes))
                commands = tree.handle(events.SplitReady(node, cubes, result.exhaustive))
            else:
                commands = tree.handle(events.Refuted(node, result.depth))
    return None, tree


def true_variables(model):
    return set(np.flatnonzero(np.unpackbits(np.frombuffer(model, "u1"), bitorder="little")) + 1)


@pytest.mark.parametrize("seed", range(5))
def test_partitioned_answers_agree_with_the_oracle(seed, tmp_path):
    rng, seen = Random(seed), Counter()
    for case in range(200):
        spread = rng.choice((1, 1, 1000))
        clauses = [[spread * literal for literal in clause] for clause in formulas.any_formula(rng)]
        prepare(folder := tmp_path / str(case), formulas.dimacs(clauses))
        options = resolve(
            formulas.hurried_options(rng) | {"split_conflicts": rng.choice((0, 1, 4))}
        )
        model, tree = solve_in_turns(folder, options, rng.choice((2, 4, 8, 8)), rng)
        assert (model is not None) == formulas.is_satisfiable(clauses), case
        if model is not None:
            true = true_variables(model)
            assert all(any((abs(x) in true) == (x > 0) for x in clause) for clause in clauses)
        seen[model is None, min(tree.height, 2)] += 1
    assert min(seen[True, 2], seen[False, 2]) >= 5


def test_the_base_follows_what_the_file_holds(tmp_path):
    ready = prepare(tmp_path, "p cnf 100000000 2\n-7 99999999 0\n7 0\n")
    assert ready.variables == 100_000_000
    assert Base(tmp_path).numbers.tolist() == [-1, 2, 0, 1, 0]


def test_a_wrong_model_does_not_pass(tmp_path):
    prepare(tmp_path, "p cnf 2 2\n1 2 0\n-1 0\n")
    assert Base(tmp_path).checked_model(np.array([False, True])) == b"\x02"
    with pytest.raises(WrongModelError, match="clause 2"):
        Base(tmp_path).checked_model(np.array([True, True]))

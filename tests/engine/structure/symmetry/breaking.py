"""Steps of symmetry breaking that are known to be right, and formulas for them."""

from itertools import combinations

import numpy as np

from satd.engine.structure.symmetry.steps import ALWAYS_TRUE, BreakingStep
from tests import formulas


def step_of(clause, witness):
    moved, images = np.array(list(witness), np.int32), np.array(list(witness.values()), np.int32)
    return BreakingStep(tuple(clause), moved, images)


def witness_of(step):
    return dict(zip(step.moved.tolist(), step.images.tolist(), strict=True))


def image_of(clause, witness):
    return [witness.get(x, x) if x > 0 else -witness.get(-x, -x) for x in clause]


def renamed_step(step, renaming):
    """Under a renaming of variables to literals."""
    moved, images = (image_of(part.tolist(), renaming) for part in (step.moved, step.images))
    witness = {abs(x): y if x > 0 else -y for x, y in zip(moved, images, strict=True)}
    return step_of(image_of(step.clause, renaming), witness)


def orbitopal_steps(columns):
    """Fix a triangle. Each column is a clause of literals that are in no other; rows may swap."""
    rows, steps = len(columns[0]), []
    for index, column in enumerate(columns):
        for row in range(rows - 1 - index):
            witness = {other[row]: other[row + 1] for other in columns}
            witness |= {other[row + 1]: other[row] for other in columns}
            witness |= {column[row]: -ALWAYS_TRUE, column[row + 1]: ALWAYS_TRUE}
            steps.append(step_of([-column[row]], witness))
    return steps


def pigeon_steps(birds, holes):
    """For `formulas.pigeons`."""
    return orbitopal_steps(formulas.pigeons(birds, holes)[:birds])


def _closure(clauses, symmetry):
    found = {frozenset(clause) for clause in clauses}
    while new := {frozenset(image_of(clause, symmetry)) for clause in found} - found:
        found |= new
    return sorted(map(sorted, found))


def symmetric_case(rng):
    """Random clauses on rows that may swap, with a symmetry of signs, and steps to try on them.

    Many of the steps are wrong, if only after some of the others.
    """
    height, width = rng.randint(2, 4), rng.randint(1, 3)
    rows = [range(row * width + 1, (row + 1) * width + 1) for row in range(height)]
    variables = height * width + 2
    swaps = [dict(zip((*a, *b), (*b, *a), strict=True)) for a, b in combinations(rows, 2)]
    symmetries = [*swaps, {variables: -variables, variables - 1: 1 - variables}]
    sizes = rng.choices((2, 3, 4, min(5, variables)), (2, 3, 1, 1), k=rng.randint(1, 4))
    clauses = [formulas.random_literals(rng, variables, size) for size in sizes]
    clauses.append([1, variables - 1, variables])
    for symmetry in symmetries * height:
        clauses = _closure(clauses, symmetry)
    steps = []
    for _ in range(12):
        witness = dict(rng.choice(symmetries))
        literal = rng.choice(list(witness)) * rng.choice((1, -1))
        clause = [literal, -image_of([literal], witness)[0]][: rng.choice((1, 2, 2))]
        clause += formulas.random_literals(rng, variables, rng.choice((0, 0, 0, 1)))
        for _ in range(rng.choice((0, 0, 1, 2))):
            image = rng.choice((ALWAYS_TRUE, rng.randint(1, variables)))
            witness[rng.choice((abs(literal), rng.randint(1, variables)))] = (
                rng.choice((1, -1)) * image
            )
        steps.append(step_of(rng.choice(clauses) if rng.random() < 0.05 else clause, witness))
    return clauses, steps

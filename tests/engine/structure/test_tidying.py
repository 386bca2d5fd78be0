"""Tidying keeps all models, leaves nothing to tidy, and gives the lemmas for what it does."""

import random
from itertools import permutations

import pytest

from satd.engine.structure.budget import to_the_end
from satd.engine.structure.clause_set import dimacs_clause
from satd.engine.structure.tidying import TidyFormula
from tests import formulas
from tests.engine.structure.problems import budget_of, unflattened
from tests.proofs import numbers_of

pytestmark = pytest.mark.checked

VARIABLES = 8


def some_clauses(rng, variables, count, sizes):
    literals = [sign * variable for variable in variables for sign in (1, -1)]
    return [rng.choices(literals, k=rng.choice(sizes)) for _ in range(count)]


def follows_by_propagation(clauses, lemma):
    true = {-literal for literal in lemma}
    while True:
        open_clauses = (set(clause) for clause in clauses if not true.intersection(clause))
        rests = [{x for x in clause if -x not in true} for clause in open_clauses]
        shortest = min(rests, key=len, default=(0, 0))
        if len(shortest) != 1:
            return not shortest
        true |= shortest


def assert_is_tidy(formula):
    tidy = formula.clauses
    clauses = [dimacs_clause(tidy, index) for index in range(len(tidy.starts) - 1)]
    fixed = set(map(abs, formula.units.tolist()))
    for clause in clauses:
        assert len(clause) > 1
        assert list(map(abs, clause)) == sorted(set(map(abs, clause)) - fixed)
    assert not any(set(small) <= set(large) for small, large in permutations(clauses, 2))
    for code in range(2, 2 * VARIABLES + 2):
        literal = -(code >> 1) if code & 1 else code >> 1
        listed = tidy.occurrences.numpy[slice(*tidy.occurrence_starts.numpy[code : code + 2])]
        assert listed.tolist() == [i for i, clause in enumerate(clauses) if literal in clause]


@pytest.mark.parametrize("seed", range(4))
def test_it_keeps_the_models_and_shows_its_steps(seed):
    rng = random.Random(seed)
    outcomes = set()
    for _ in range(60):
        formula = TidyFormula(VARIABLES, budget_of(slice_ticks=3), keeps_lemmas=True)
        given, known = [], []
        for count, sizes in ((14, (1, 2, 3, 3, 3, 4, 4, 4, 5, 14)), (4, (2,)), (3, (1, 2))):
            free = set(range(1, VARIABLES + 1)) - set(map(abs, formula.units.tolist()))
            added = some_clauses(rng, free, count if free else 0, sizes)
            to_the_end(formula.add(numbers_of(added)))
            given += added
            known += added
            for lemma in unflattened(formula.take_lemmas()):
                assert follows_by_propagation(known, lemma)
                known.append(lemma)
            if formula.is_refuted:
                assert known[-1] == []
                break
            assert_is_tidy(formula)
            result = unflattened(formula.numbers())
            assert formulas.all_models(result, VARIABLES) == formulas.all_models(given, VARIABLES)
            assert all(sorted(clause) in map(sorted, known) for clause in result)
        outcomes.add(formula.is_refuted)
    assert outcomes == {False, True}


def test_a_later_binary_clause_shortens_the_others():
    formula = TidyFormula(5, budget_of())
    to_the_end(formula.add(numbers_of([[1, 2, 3], [-1, -2, 4], [2, 4, 5]])))
    to_the_end(formula.add(numbers_of([[1, -2]])))
    assert unflattened(formula.numbers()) == [[1, 3], [-2, 4], [2, 4, 5], [1, -2]]

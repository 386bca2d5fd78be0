from collections import Counter
from itertools import count, product
from random import Random

import pytest
from cnfgen import (
    BipartiteGraph,
    CliqueColoring,
    CountingPrinciple,
    Graph,
    GraphColoringFormula,
    PigeonholePrinciple,
    RamseyNumber,
    SubsetCardinalityFormula,
)
from pysat.solvers import Cadical153

from bench.formulas import graphs, structured
from bench.formulas.encodings import ENCODINGS, at_least, at_most, xor_clauses
from tests.formulas import all_models, is_satisfiable


def same(ours, theirs):
    return sorted(map(sorted, ours)) == sorted(map(sorted, theirs.clauses()))


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_an_encoding_allows_exactly_the_assignments_that_keep_to_its_bound(encoding):
    for size, k in product(range(1, 7), range(7)):
        literals = [v if v % 3 else -v for v in range(1, size + 1)]
        for encode, holds in ((at_most, k.__ge__), (at_least, k.__le__)):
            with Cadical153() as oracle:
                for clause in encode(literals, k, encoding, count(size + 1)):
                    oracle.add_clause(clause)
                for values in all_models([], size):
                    assert oracle.solve(values) == holds(len(set(values) & set(literals)))


def test_an_xor_has_the_models_of_its_parity():
    assert all_models(xor_clauses([1, -2]), 2) == [(-1, -2), (1, 2)]
    assert all_models(xor_clauses([1, -2], is_odd=False), 2) == [(-1, 2), (1, -2)]


def test_a_regular_graph_is_simple_and_regular():
    rng = Random(1)
    for vertices, degree in ((4, 3), (5, 4), (8, 3), (200, 4)):
        for make in (graphs.regular_graph, graphs.regular_bipartite_graph):
            edges = make(vertices, degree, rng)
            assert len(set(edges)) == len(edges) and all(u < v for u, v in edges)
            assert set(map(len, graphs.stars(edges).values())) == {degree}
        assert all(u < vertices <= v for u, v in edges)
    with pytest.raises(ValueError, match="no graph"):
        graphs.regular_graph(5, 3, rng)


def test_the_families_have_the_clauses_of_cnfgen():
    assert same(structured.pigeonhole(5, 4), PigeonholePrinciple(5, 4))
    assert same(structured.clique_colouring(6, 4, 3), CliqueColoring(6, 4, 3))
    assert same(structured.parity_principle(7), CountingPrinciple(7, 2))
    assert same(structured.ramsey(3, 4, 7), RamseyNumber(3, 4, 7))
    graph, bipartite = Graph(8), BipartiteGraph(8, 8)
    for u, v in (edges := graphs.random_graph(8, 12, Random(1))):
        graph.add_edge(u + 1, v + 1)
    assert same(structured.graph_colouring(8, edges, 3), GraphColoringFormula(graph, 3))
    for u, v in graphs.regular_bipartite_graph(8, 5, Random(1)):
        bipartite.add_edge(u + 1, v - 7)
    ours = structured.subset_cardinality(8, Random(1), degree=5, extra_edges=0)
    assert same(ours, SubsetCardinalityFormula(bipartite))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("excess", (0, 1))
def test_each_family_turns_unsatisfiable_at_its_border(encoding, excess):
    rng = Random(1)
    for clauses in (
        structured.pigeonhole(6 + excess, 3, encoding, per_hole=2),
        structured.tseitin(10, 3, rng, is_odd=bool(excess)),
        structured.parity_principle(6 + excess, encoding),
        structured.chessboard(4, encoding, is_mutilated=bool(excess)),
        structured.subset_cardinality(6, rng, encoding, extra_edges=excess),
    ):
        assert is_satisfiable(structured.shuffled(clauses, rng)) == (not excess)


def test_shuffling_keeps_the_number_of_models_and_changes_the_signs():
    clauses = structured.pigeonhole(3, 3)
    mixed = structured.shuffled(clauses, Random(1))
    assert len(all_models(mixed, 9)) == 6
    assert Counter(map(len, mixed)) == Counter(map(len, clauses))
    assert any(min(clause) < 0 < max(clause) for clause in mixed)

"""The programs that `bench sessions` times find what brute force does."""

from itertools import combinations, product
from random import Random

from pysat.solvers import Glucose4

from bench.formulas import incremental


def test_the_queues_agree_unless_the_ring_turns_the_wrong_way(monkeypatch):
    assert incremental.check_queues(Glucose4(), 3, 2, 7) == [False] * 7
    monkeypatch.setattr(incremental._Gates.rotated, "__defaults__", (2,))
    assert any(incremental.check_queues(Glucose4(), 3, 2, 7))


def test_the_plan_is_as_short_as_breadth_first_search_finds():
    neighbours = incremental._neighbours(3)

    def moves(tiles):
        for cell in neighbours[tiles.index(0)]:
            yield tuple({0: tiles[cell], tiles[cell]: 0}.get(tile, tile) for tile in tiles)

    reached, length = {tuple(incremental._scrambled(3, 10, Random(1)))}, 0
    while tuple(range(9)) not in reached:
        reached, length = {after for tiles in reached for after in moves(tiles)}, length + 1
    assert incremental.plan_puzzle(Glucose4(), 3, 10, 1) == length > 3


def test_the_cut_is_the_best():
    edges = Random(1).sample(list(combinations(range(9), 2)), 22)
    best = min(sum(side[a] == side[b] for a, b in edges) for side in product((0, 1), repeat=9))
    assert incremental.cut_graph(Glucose4(), 9, 22, 1) == best > 0

"""Two halves of a formula's variables, for FineInit. A cut is true for those of the second."""

import numpy as np
from numpy.typing import NDArray

Cut = NDArray[np.bool_]

_IMBALANCE = 300  # In thousandths, as Li allowed.
_SEEDS = 1 << 31


def cut_by_index(variables: int) -> Cut:
    return np.arange(variables + 1) > variables // 2


def _edges(numbers: NDArray[np.int32], variables: int) -> tuple[NDArray, NDArray]:
    """The graph's edges, each as its two ends in one number, both ways, with their weights.

    A clause is a ring of its variables, so that a long one costs no more than its length.
    """
    here = np.abs(numbers).astype(np.int64)
    ends = np.flatnonzero(numbers == 0)
    there = np.roll(here, -1)
    there[ends - 1] = here[np.append(0, ends + 1)[:-1]]
    are_edges = (here > 0) & (here != there)
    here = here[are_edges]
    there = there[are_edges]
    size = variables + 1
    return np.unique(np.append(here * size + there, there * size + here), return_counts=True)


def cut_by_graph(numbers: NDArray[np.int32], variables: int, seed: int) -> Cut:
    """Cut so that few clauses lie in both halves. This is one long call, and needs pymetis."""
    import pymetis

    edges, weights = _edges(numbers, variables)
    if not len(edges):
        return cut_by_index(variables)
    sources, neighbours = np.divmod(edges, variables + 1)
    starts = np.searchsorted(sources, np.arange(variables + 2))
    options = pymetis.Options(seed=seed % _SEEDS, ufactor=_IMBALANCE)
    graph = pymetis.CSRAdjacency(starts, neighbours)
    sizes = (np.diff(starts) > 0).astype(np.int64)  # So that unused variables fill no half.
    cut = pymetis.part_graph(2, graph, vweights=sizes, eweights=weights, options=options)
    return np.array(cut.vertex_part, np.bool_)

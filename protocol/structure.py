"""The names under which a formula's structure is reported. Jobs store them, as statistics."""

from collections.abc import Mapping

from .text import count

PARITY, COUNTING, SYMMETRY = "parity", "counting", "symmetry"  # The techniques, and their options.

XORS, CARDINALITIES, SYMMETRIES = "xors", "cardinalities", "symmetries"
XOR_CLAUSES = "xor_clauses"  # Those of the formula that spell the XORs.
DERIVED = "structure_clauses"  # Those that were added.

STATISTICS = (XORS, XOR_CLAUSES, CARDINALITIES, SYMMETRIES, DERIVED)

_NOUNS = {
    XORS: "XOR constraint",
    CARDINALITIES: "cardinality constraint",
    SYMMETRIES: "symmetry generator",
}


def described(counts: Mapping[str, int]) -> str:
    """Such as "80 XOR constraints and 1 symmetry generator". It is empty if nothing was found."""
    parts = [count(counts[name], noun) for name, noun in _NOUNS.items() if counts.get(name)]
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))

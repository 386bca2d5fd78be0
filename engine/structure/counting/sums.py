"""Cardinality constraints, and the cutting-planes sums that refute them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class AtMost:
    """At most `bound` of these DIMACS literals, on distinct variables, are true.

    Any `bound + 1` of them lead to a conflict by unit propagation in the formula. A clause is the
    case that not all its negated literals are true. With `bound == len(literals)` it is an axiom.
    """

    literals: tuple[int, ...]
    bound: int


@dataclass(frozen=True)
class Sum:
    """The sum of constraints, each times a positive factor, divided and rounded down.

    A literal and its negation add up to 1. The divisor divides every coefficient that is left.
    """

    terms: "tuple[tuple[int, AtMost | Sum], ...]"
    divisor: int = 1


class WrongSumError(Exception):
    """A sum breaks a rule of cutting planes."""


class Inequality(NamedTuple):
    """The weights of the true literals add up to at most `bound`. Each variable is there once."""

    weights: dict[int, int]  # By DIMACS literal. All are positive.
    bound: int


def added(terms: Iterable[tuple[int, Inequality]]) -> Inequality:
    """The sum of the inequalities, each times its factor."""
    weights: dict[int, int] = {}
    bound = 0
    for factor, inequality in terms:
        bound += factor * inequality.bound
        for literal, weight in inequality.weights.items():
            own = factor * weight + weights.pop(literal, 0)
            opposite = weights.pop(-literal, 0)
            bound -= min(own, opposite)
            if own != opposite:
                weights[literal if own > opposite else -literal] = abs(own - opposite)
    return Inequality(weights, bound)


def divided(inequality: Inequality, divisor: int) -> Inequality:
    if divisor < 1 or any(weight % divisor for weight in inequality.weights.values()):
        raise WrongSumError(f"{divisor} does not divide every coefficient")
    weights = {literal: weight // divisor for literal, weight in inequality.weights.items()}
    return Inequality(weights, inequality.bound // divisor)


def parts_of(
    whole: AtMost | Sum, is_open: Callable[[Sum], bool] = lambda _: True
) -> list[AtMost | Sum]:
    """Each constraint and sum in it, once, and after its own parts. Sums may nest to any depth.

    The terms of a sum are looked at only if it `is_open`.
    """
    parts: dict[int, AtMost | Sum] = {}
    stack = [(whole, False)]
    while stack:
        part, is_finished = stack.pop()
        if is_finished or isinstance(part, AtMost) or not is_open(part):
            parts[id(part)] = part
        elif id(part) not in parts:
            stack.append((part, True))
            stack.extend((term, False) for _, term in reversed(part.terms))
    return list(parts.values())


def inequality_of(whole: AtMost | Sum) -> Inequality:
    """Raises WrongSumError."""
    values: dict[int, Inequality] = {}
    for part in parts_of(whole):
        if isinstance(part, AtMost):
            if len({abs(literal) for literal in part.literals}) < len(part.literals):
                raise WrongSumError("a constraint has a variable twice")
            values[id(part)] = Inequality(dict.fromkeys(part.literals, 1), part.bound)
        elif any(factor < 1 for factor, _ in part.terms):
            raise WrongSumError("a factor is not positive")
        else:
            total = added((factor, values[id(term)]) for factor, term in part.terms)
            values[id(part)] = divided(total, part.divisor)
    return values[id(whole)]


def is_contradiction(whole: AtMost | Sum) -> bool:
    """Whether the sum keeps the rules and has a negative bound. It trusts the constraints."""
    try:
        return inequality_of(whole).bound < 0
    except WrongSumError:
        return False

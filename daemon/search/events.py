"""What a strategy hears, and what it commands. Literals are in the base formula's numbering."""

from dataclasses import dataclass

Cube = tuple[int, ...]
Constraints = tuple[tuple[int, ...], ...]  # Clauses.
Path = tuple[Constraints, ...]  # For each node below the root, down to the one in question.


@dataclass(frozen=True)
class CoreGranted:
    core: int


@dataclass(frozen=True)
class CoreLost:
    """It was taken away, or its actor died."""

    core: int


@dataclass(frozen=True)
class Refuted:
    """The ancestor of `node` at `depth`, which may be `node` itself, has no model."""

    node: int
    depth: int


@dataclass(frozen=True)
class SplitReady:
    """With `exhaustive`, the node has no model outside the cubes."""

    node: int
    cubes: tuple[Cube, ...]
    exhaustive: bool = False


Event = CoreGranted | CoreLost | Refuted | SplitReady


@dataclass(frozen=True)
class Solve:
    core: int
    node: int
    path: Path


@dataclass(frozen=True)
class Split:
    core: int
    node: int
    path: Path
    children: int


@dataclass(frozen=True)
class Wait:
    """Stop what it is doing: there is no work for it just now."""

    core: int


@dataclass(frozen=True)
class AnswerUnsat:
    pass


Command = Solve | Split | Wait | AnswerUnsat

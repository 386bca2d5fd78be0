"""Messages between the daemon and an actor. They are private to one version of satd.

Each order ends the actor's last one. Formulas never travel here: they lie in the job's folder.
"""

from .options import Value
from .wire import Message

INPUT_FILE = "input"

Clauses = list[list[int]]

# Orders. `task` comes back in the result, so that a late one can be told apart.


class Read(Message):
    """Parse the input and write the base formula."""

    task: int
    folder: str
    name: str
    strict: bool


class Search(Message):
    """Solve a node. `path[d - 1]` is the constraints at depth d.

    With `children`, search only to choose cubes for a split into so many parts.
    """

    task: int
    folder: str
    path: list[Clauses]
    options: dict[str, Value]
    seed: int
    children: int = 0


class Pause(Message):
    """Do nothing for now."""


class Rest(Message):
    """The job is over."""


# From the actor, at any time


class Compiling(Message):
    pass


class Idle(Message):
    """It has started, or obeyed Rest."""


class Effort(Message):
    """What it did since its last Effort."""

    counts: dict[str, int | float]


# Results


class BaseReady(Message):
    task: int
    variables: int
    clauses: int
    warnings: list[str]


class Satisfied(Message):
    """The model is in the input's numbering, and was checked against the input's clauses."""

    task: int
    model: bytes


class Unsatisfiable(Message):
    """The base and the path down to `depth` have no model."""

    task: int
    depth: int


class Cubes(Message):
    """With `exhaustive`, the node has no model outside these cubes."""

    task: int
    cubes: list[list[int]]
    exhaustive: bool


class Failed(Message):
    """With `internal`, the fault is satd's, and the job's files are worth keeping."""

    task: int
    reason: str
    internal: bool


Result = BaseReady | Satisfied | Unsatisfiable | Cubes | Failed

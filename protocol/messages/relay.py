"""Messages about remote actors. They are private to one version of satd.

    daemon ◄── pipes ──► bridge ◄── Dask's connection ──► host, in a worker ◄── pipes ──► actor

`actor` is an id that its host gives it, and that is never used again. A file's version names its
content.
"""

from .wire import Message

BEAT = 0.5  # Seconds between two signs of life.
LONGEST = 1 << 32  # Of a frame, which may hold others.


class Relayed(Message):
    """Messages to or from an actor, as they were encoded."""

    actor: int
    data: bytes


class Beat(Message):
    """The daemon's sign of life."""


class Assign(Message):
    """An encoded Search, and the files of `folder` that it needs. The bridge adds the versions."""

    actor: int
    data: bytes
    folder: str
    files: dict[str, str]


class Release(Message):
    """The actor is to rest."""

    actor: int
    patiently: bool


class Joined(Message):
    """A new actor is idle."""

    actor: int
    host: str


class Died(Message):
    """An actor has ended, as in the daemon's Death."""

    actor: int
    cause: str
    is_crash: bool = False
    is_departure: bool = False


class HostState(Message):
    """A host's sign of life. `memory` is by actor."""

    memory: dict[int, int]
    is_compiling: bool
    trouble: str | None


class ClusterState(Message):
    """The bridge's sign of life. `cores` counts those whose actors are still starting too."""

    is_connected: bool
    workers: int = 0
    cores: int = 0
    memory: dict[int, int] | None = None
    is_compiling: bool = False
    trouble: str | None = None


# Between the bridge and a host


class Fetch(Message):
    """A host asks for a file."""

    version: str


class Piece(Message):
    """A part of a version on its way to a host, or of the snapshot `name` of an `actor`.

    The last has the whole file's size and CRC-32, or else the `error` that has cut it off.
    """

    name: str
    data: bytes
    checksum: list[int] | None = None
    error: str | None = None
    actor: int = 0


class Forget(Message):
    """These files are gone from the spool."""

    versions: list[str]


# Between the bridge and an actor, whose host fills in its id


class Steps(Message):
    """Proof steps from one of the actor's solvers. Without words, that solver is gone."""

    solver: int
    is_simplified: bool
    words: bytes
    actor: int = 0


class Reserve(Message):
    """Asks for fresh variables of the proof. The actor waits for the reply."""

    count: int
    actor: int = 0


class Reserved(Message):
    """The first of those variables."""

    first: int
    actor: int

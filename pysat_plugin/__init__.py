"""`satd.pysat`: makes satd one of PySAT's solvers. docs/guide/incremental.md is its manual.

The folder has another name, since it would hide PySAT from programs that run in a checkout.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial, wraps
from inspect import unwrap
from typing import Any

from ..client import Client
from ..engine import Solver

__all__ = ["register"]

NAME = "satd"


class _Adapter:
    """A solver as PySAT's `Solver` calls it. That passes an empty projection for none."""

    def __init__(self, solver: Solver) -> None:
        self._solver = solver

    def __getattr__(self, name: str) -> Any:
        method = getattr(self._solver, name)
        setattr(self, name, method)  # The next call finds it at once.
        return method

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        return self._solver.enum_models(assumptions, projection=projection)


def register(session: bool | Client = False, **settings: Any) -> None:
    """Have PySAT, and all that is built on it, take the solver name "satd" from now on.

    Each such solver is a `Solver` with these `settings`. With `session`, which may be the client
    to use, it is a session with those of `Client.session`. A later call replaces this one.
    """
    try:
        from pysat import solvers
    except ImportError as error:
        raise ImportError("satd.pysat needs PySAT: pip install python-sat") from error
    client = Client() if session is True else session
    make = partial(client.session if client else Solver, **settings)
    solvers.SolverNames.satd = (NAME,)  # pyright: ignore[reportAttributeAccessIssue]
    solvers.Solver.new = _with_satd(unwrap(solvers.Solver.new), make)


def _with_satd(new: Callable[..., None], make: Callable[..., Solver]) -> Callable[..., None]:
    """PySAT's `Solver.new`, which has a fixed list of names, with one more."""

    @wraps(new)
    def new_or_satd(
        self: Any,
        name: str = "m22",
        bootstrap_with: Any = None,
        use_timer: bool = False,
        **more: Any,
    ) -> None:
        if name.lower() != NAME:
            new(self, name, bootstrap_with, use_timer, **more)
        elif not self.solver:
            more.pop("sync_with", None)  # PySAT gives it to one of its own solvers alone.
            self.solver = _Adapter(make(bootstrap_with=bootstrap_with, use_timer=use_timer, **more))

    return new_or_satd

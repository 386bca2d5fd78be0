"""`Client.session()`. docs/guide/incremental.md is its manual."""

import os
import sys
from contextlib import suppress
from functools import cache
from typing import Any

from ...engine.incremental import Solver, proving
from ...protocol.messages import jobs
from ...protocol.messages.session import OpenSession
from ...protocol.messages.tasks import dialect
from ...protocol.options import resolve
from ...protocol.presets import SESSION_DEFAULTS, Settings
from ...protocol.system.machine import Home
from ..api.requests import checked
from ..transport.calls import CHUNK, call, submission, until
from ..transport.link import ClientError
from ..transport.proofs import ask_for_proof
from .helpers import Helpers

_own_dialect = cache(dialect)


def name_of_session(program: str = "", process: int | None = None) -> str:
    """What `satctl list` shows in place of a file. By default the program is this one."""
    script = os.path.basename(program or next(iter(sys.argv), ""))
    return (
        f"session of {'python' if script in ('', '-', '-c') else script} [{process or os.getpid()}]"
    )


class Session(Solver):
    """A solver whose hard calls also get the daemon's cores.

    The arguments up to `memory_limit` are those of a job, and the others those of `Solver`.
    Unless it `waits` for the daemon to accept it, that happens in a thread.
    """

    def __init__(
        self,
        home: Home,
        cores: int | None = None,
        label: str | None = None,
        *,
        priority: int = 0,
        memory_limit: int | str | None = None,
        title: str = "",
        waits: bool = True,
        options: Settings | None = None,
        **solver_settings: Any,
    ) -> None:
        given = SESSION_DEFAULTS | (options or {})
        super().__init__(options=given, **solver_settings)
        options = {name: value for name, value in resolve(given).items() if name in given}
        limit: Any = memory_limit
        request = OpenSession(
            _own_dialect(),
            title or name_of_session(),
            cores,
            label or "",
            priority,
            limit,
            self._backend.seed,
            options,
        )
        self._home = home
        self._request = checked(request)
        self._connect(waits)

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_connector": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Make a copy a session of its own."""
        vars(self).update(state)
        self._connect(waits=False)

    @property
    def job(self) -> int | None:
        """The id of its job. After a loss of the daemon it gets another."""
        return self._connector.link.job if self._connector.link else None

    def delete(self) -> None:
        """End its job, and free its memory."""
        self._connector.close()
        super().delete()

    def _connect(self, waits: bool) -> None:
        helpers = Helpers(self._home, self._request, self._backend)
        self._connector = helpers.connector
        self._backend.companions.append(helpers)
        if waits:
            self._connector.open()
        else:
            self._connector.live_link()

    def _prove(self, posed: proving.PosedCall, path: str | None, proof_format: str) -> None:
        """Have a job of its own make the proof, on all cores; or failing that, this process."""
        settings = {name: getattr(self._request, name) for name in ("cores", "label", "priority")}
        request = jobs.Submit(f"proof for {self._request.name}", keep_files=False, **settings)
        request.memory_limit = self._request.memory_limit
        request.certify = True
        request.proof_format = proof_format
        with suppress(ClientError):
            if path is not None:
                ask_for_proof(request, path, None)
            chunks = (
                piece[start : start + CHUNK]
                for piece in posed.dimacs()
                for start in range(0, len(piece), CHUNK)
            )
            if until(jobs.Report, call(self._home, submission(request, chunks))).certified:
                return
        super()._prove(posed, path, proof_format)

"""What the keys do to jobs. Each command returns a line for the user, or raises an error."""

import asyncio
import os
from argparse import ArgumentTypeError
from collections.abc import Callable
from itertools import chain
from typing import TypeVar

from ..client.api.asynchronous import AsyncClient
from ..client.commands import values
from ..client.output.printer import value_lines
from ..client.transport.calls import ask
from ..client.transport.link import ClientError, connect, reach
from ..protocol.messages import jobs
from ..protocol.output_kinds import MODEL, MODEL_START
from ..protocol.outputs import OutputWriter
from ..protocol.requests import range_of
from ..protocol.system.machine import Home

T = TypeVar("T")


def _optional(label: str, text: str, read: Callable[[str], T]) -> T | None:
    try:
        return read(text.strip()) if text.strip() else None
    except ArgumentTypeError as error:
        raise ValueError(f"{label}: {error}") from None


def _path(text: str) -> str:
    if not text.strip():
        raise ValueError("give the name of a file")
    path = os.path.expanduser(text)
    return path if os.path.lexists(path) else os.path.expanduser(text.strip())


class Commands:
    """The requests that the screen makes of the daemon."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._client = AsyncClient(home.chosen)
        self._in_turn = asyncio.Lock()

    async def start_daemon(self) -> str:
        (await asyncio.to_thread(reach, self._home)).close()
        return "the daemon runs"

    async def submit(self, file: str, label: str, mode: str, time_limit: str) -> int:
        """Submit a detached job, which outlives the screen."""
        path = _path(file)
        if os.path.exists(path) and not os.path.isfile(path):
            raise ValueError(f"{path} is not a plain file")
        seconds = _optional("time limit", time_limit, values.seconds)
        return await self._client.submit(path, label=label, mode=mode.strip(), time_limit=seconds)

    async def _need_daemon(self) -> None:
        """Raise if none runs, since the client would start one, and so every unfinished job."""
        if not (link := await asyncio.to_thread(connect, self._home)):
            raise ClientError("there is no daemon")
        link.close()

    async def pause(self, job: int) -> str:
        await self._need_daemon()
        return f"job {job} is {(await self._client.pause(job)).state}"

    async def cancel(self, job: int) -> str:
        await self._need_daemon()
        is_cancelled = (await self._client.cancel(job)).state == jobs.CANCELLED
        return f"job {job} is cancelled" if is_cancelled else f"job {job} had already ended"

    async def resume(self, job: int, seconds: str = "", conflicts: str = "", size: str = "") -> str:
        await self._need_daemon()
        await self._client.resume(
            job,
            time_limit=_optional("more time", seconds, values.seconds),
            conflict_limit=_optional("more conflicts", conflicts, values.whole("conflict_limit")),
            memory_limit=int(_optional("memory limit", size, values.size) or 0) or None,
        )
        return f"job {job} goes on"

    async def shift_priority(self, job: int, step: int) -> None:
        """Change the priority. Calls take turns, so that quick presses add up."""
        low, high = range_of("priority")
        async with self._in_turn:
            await self._need_daemon()
            wanted = (await self._client.status(job)).priority + step
            await self._client.set_priority(job, min(max(wanted, low), high))

    async def save_model(self, job: int, file: str) -> str:
        await self._need_daemon()
        path = _path(file)
        report = await asyncio.to_thread(ask, self._home, jobs.AskJob(job, model=True))
        if report.stats["models"]:
            raise ValueError(f"job {job} has many answers: `satctl result {job}` prints them")
        if report.model is None:
            raise ValueError(f"job {job} has no model")
        lines = map(str.encode, value_lines(report.model, report.variables))
        writer = OutputWriter(path, MODEL, is_lasting=True)
        await asyncio.to_thread(writer.write_at_once, chain([MODEL_START], lines))
        return f"the model of job {job} is in {path}"

    async def write_report(self, job: int, file: str) -> str:
        def write(path: str) -> str:
            from .report import fetch_job_view, save_page

            save_page(fetch_job_view(self._home, job), path)
            return f"the report of job {job} is in {path}"

        await self._need_daemon()
        return await asyncio.to_thread(write, _path(file))

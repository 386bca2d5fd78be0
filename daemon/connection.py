"""Serves one client: one request for each connection."""

import asyncio
import os
from collections import deque
from contextlib import suppress

from ..protocol import jobs, limits
from ..protocol.options import OptionError
from ..protocol.tasks import INPUT_FILE
from ..protocol.wire import Decoder, Message, ProtocolError, encode
from .job import Job
from .supervisor import Supervisor

_PROGRESS_EVERY = 0.2


def _check(request: jobs.Submit) -> None:
    if request.cores is not None and request.cores < 1:
        raise ProtocolError("cores must be at least 1")
    if request.time_limit is not None and not 0 <= request.time_limit <= limits.MAX_SECONDS:
        raise ProtocolError(f"time_limit must be from 0 to {limits.MAX_SECONDS}")
    if not 0 <= request.seed <= limits.MAX_SEED:
        raise ProtocolError(f"seed must be from 0 to {limits.MAX_SEED}")


class Connection:
    def __init__(
        self, supervisor: Supervisor, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._supervisor = supervisor
        self._reader, self._writer = reader, writer
        self._decoder = Decoder()
        self._inbox: deque[Message] = deque()

    async def serve(self, stop: asyncio.Event) -> None:
        try:
            self._send(jobs.Welcome(jobs.VERSION, os.getpid()))
            match await self._receive():
                case jobs.Submit() as request:
                    await self._serve_job(request)
                case jobs.AskStatus():
                    self._send(self._supervisor.status())
                case jobs.Shutdown():
                    stop.set()
                case other:
                    raise ProtocolError(f"{type(other).__name__} is not a request")
        except (EOFError, ConnectionError):
            pass
        except (ProtocolError, OptionError) as error:
            self._send(jobs.Rejected(str(error)))
        except OSError as error:
            self._send(jobs.Rejected(f"the daemon cannot spool the file: {error}"))
        finally:
            self._writer.close()
        with suppress(OSError):
            await self._writer.wait_closed()

    def _send(self, message: Message) -> None:
        if not self._writer.is_closing():
            self._writer.write(encode(message))

    async def _receive(self) -> Message:
        while not self._inbox:
            if not (data := await self._reader.read(1 << 20)):
                raise EOFError
            self._inbox.extend(self._decoder.feed(data))
        return self._inbox.popleft()

    async def _serve_job(self, request: jobs.Submit) -> None:
        _check(request)
        job = self._supervisor.open_job(request, lambda text: self._send(jobs.Notice(text)))
        try:
            self._send(jobs.Accepted(job.number))
            await self._spool_input(job)
            self._supervisor.enqueue(job)
            await self._follow(job)
        finally:
            self._supervisor.close_job(job)

    async def _spool_input(self, job: Job) -> None:
        with (job.folder / INPUT_FILE).open("wb") as file:
            while isinstance(message := await self._receive(), jobs.Data):
                file.write(message.content)
                if file.tell() > limits.MAX_BYTES:
                    raise ProtocolError(f"{job.request.name}: {limits.TOO_MANY_BYTES}")
        if not isinstance(message, jobs.EndOfData):
            raise ProtocolError("expected Data or EndOfData")

    async def _follow(self, job: Job) -> None:
        """Send progress and then the report, unless the client hangs up first."""
        hung_up = asyncio.create_task(self._wait_for_hangup())
        try:
            while not hung_up.done():
                either = (job.report, hung_up)
                await asyncio.wait(either, timeout=_PROGRESS_EVERY, return_when="FIRST_COMPLETED")
                if job.report.done():
                    self._send(job.report.result())
                    return
                if self._writer.transport.get_write_buffer_size() == 0:
                    self._send(job.progress())
        finally:
            hung_up.cancel()

    async def _wait_for_hangup(self) -> None:
        with suppress(OSError):
            while await self._reader.read(1 << 16):
                pass

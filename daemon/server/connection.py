"""Serves one client: one request for each connection."""

import asyncio
import logging
import os
from collections.abc import Callable, Iterator

from ...protocol import limits, text
from ...protocol.messages import jobs, views
from ...protocol.messages.session import OpenSession
from ...protocol.messages.wire import Message, ProtocolError, UnknownError, encode
from ...protocol.options import OptionError
from ..jobs.interim import BoundsFeed
from ..jobs.job import Job
from ..jobs.outcome import Outcome
from ..jobs.record import Record
from ..jobs.registry import RefusedError, Registry
from ..storage.answers import AnswerFile
from ..storage.durable import NOTHING, Checksum
from .channel import Channel
from .session import serve_session
from .viewer import Viewer

log = logging.getLogger(__name__)

_REQUEST_PATIENCE = 10.0
_PROGRESS_EVERY = 0.2
_WAITING_PROGRESS_EVERY = 1.0
_BATCH = 1 << 16  # Bytes of input or of answers that are worth a call to a thread.


def _why_stopped(job: Job) -> str:
    number = job.record.id
    if job.record.state == jobs.PAUSED:
        return f"the daemon was stopped. Job {number} is paused: `satctl resume {number}` goes on"
    return f"the daemon was stopped. Job {number} goes on when it starts again"


def _read_batch(unread: Iterator[Message]) -> bytes:
    """The next answers, encoded. It blocks."""
    frames = bytearray()
    while len(frames) < _BATCH and (answers := next(unread, None)):
        frames += encode(answers)
    return bytes(frames)


class Connection:
    """One client's request, and the replies to it. `stop` stops the daemon."""

    def __init__(self, registry: Registry, channel: Channel, stop: Callable[[], None]) -> None:
        self._registry = registry
        self.channel = channel
        self._stop = stop
        self.has_asked = False

    async def serve(self) -> None:
        channel = self.channel
        try:
            channel.send(jobs.Welcome(jobs.VERSION, os.getpid(), jobs.OLDEST_VERSION))
            await self._answer(await self._request())
        except (EOFError, ConnectionError):
            pass
        except UnknownError as error:
            advice = "If the client is newer than the daemon, run `satctl daemon stop`."
            channel.send(jobs.Rejected(f"{error}. {advice}"))
        except (ProtocolError, OptionError, RefusedError, OSError) as error:
            channel.send(jobs.Rejected(str(error)))
        except Exception as error:
            log.exception("a request failed")
            channel.send(jobs.Rejected(f"internal error: {error!r}. See the daemon's log."))
        await channel.close()

    async def _request(self) -> Message:
        try:
            async with asyncio.timeout(_REQUEST_PATIENCE):
                request = await self.channel.receive_request()
        except TimeoutError:
            raise ProtocolError(f"no request came within {_REQUEST_PATIENCE:g} s") from None
        self.has_asked = True
        return request

    async def _answer(self, request: Message) -> None:
        registry = self._registry
        send = self.channel.send
        match request:
            case jobs.Submit():
                await self._submit(request)
            case OpenSession():
                await serve_session(registry, self.channel, request)
            case jobs.Follow():
                await self._follow_by_id(request.job)
            case jobs.Watch():
                await self._watch()
            case views.Look():
                await Viewer(registry, self.channel).serve(request)
            case views.AskJobView():
                await Viewer(registry, self.channel).send_job_view(request.job)
            case jobs.AskJob(model=True):
                record = await registry.record(request.job, whole=True)
                report = registry.report_of(record, with_model=True)
                await self._send_report(report, record, self._answers_of(record))
            case jobs.AskJob():
                send(registry.report_of(await registry.record(request.job)))
            case jobs.AskJobs():
                async for page in registry.reports():
                    send(*page)
                    await self.channel.drain()
                send(jobs.EndOfList())
            case jobs.Cancel():
                send(await registry.cancel(request.job))
            case jobs.Pause():
                send(await registry.pause(request.job))
            case jobs.Resume():
                send(await registry.resume(request))
            case jobs.SetPriority():
                send(await registry.set_priority(request.job, request.priority))
            case jobs.Remove():
                send(await registry.remove(request.job))
            case jobs.Prune():
                send(await registry.prune(request.older_than))
            case jobs.AskStatus():
                send(registry.status())
            case jobs.Shutdown():
                if cause := await registry.unstored():
                    advice = f"Make room and try again, or give that up with `kill {os.getpid()}`."
                    raise RefusedError(f"the daemon runs on, since {cause} {advice}")
                self._stop()
                self._warn(await asyncio.shield(registry.closed))
            case _:
                raise ProtocolError(f"{type(request).__name__} is not a request")

    def _warn(self, warnings: list[str]) -> None:
        for warning in warnings:
            self.channel.send(jobs.Notice(text.WARNING + warning))

    async def _submit(self, request: jobs.Submit) -> None:
        registry = self._registry
        workers = registry.workers
        is_awaited = not request.detach
        if request.deterministic:
            request.cores = request.cores or workers.cores
        elif (request.cores or 0) > workers.most:
            advice = f"For more, stop it and run `satctl daemon start --cores {request.cores}`."
            has = f"the daemon has only {text.count(workers.cores, 'core')}"
            self.channel.send(jobs.Notice(f"{has}. {advice}"))
        if inherited := registry.config.inherited_limits:
            source = f"{' and '.join(inherited)} from the command that started it"
            self.channel.send(jobs.Notice(f"the daemon has {source}, and so ends once it is idle"))
        folder = registry.spool.name_new_folder()
        try:
            checksum = await self._receive_input(request, folder)
            job = await registry.admit(request, folder, checksum)
        except Exception:
            await registry.spool.discard(folder)
            raise
        self.channel.send(jobs.Accepted(job.record.id))
        try:
            if is_awaited:
                await self._follow(job)
        finally:
            if not request.detach:  # A daemon that stops detaches the job, and pauses it.
                reason = workers.own.trouble or "its client went away"
                job.end(Outcome(jobs.CANCELLED, reason=reason))

    async def _receive_input(self, request: jobs.Submit, folder: str) -> Checksum:
        """Write the job's input to the spool as it comes."""
        spool = self._registry.spool
        written = NOTHING
        held = b""
        while isinstance(message := await self.channel.receive(), jobs.Data):
            held += message.content
            if written[0] + len(held) > limits.MAX_BYTES:
                raise ProtocolError(f"{request.name}: {limits.TOO_MANY_BYTES}")
            spool.claim(folder, len(message.content), request.keep_files)
            if len(held) >= _BATCH:
                written = await asyncio.to_thread(spool.append_input, folder, written, held, False)
                held = b""
        if not isinstance(message, jobs.EndOfData):
            raise ProtocolError("expected Data or EndOfData")
        return await asyncio.to_thread(spool.append_input, folder, written, held, request.detach)

    async def _follow_by_id(self, number: int) -> None:
        record = await self._registry.record(number, whole=True)
        self._warn(record.warnings)
        job = self._registry.live.get(number)
        if not job:
            await self._send_report(record.report(True), record, self._answers_of(record))
            return
        if record.state == jobs.PAUSED:
            self.channel.send(jobs.Notice(f"job {number} is paused until `satctl resume {number}`"))
        await self._follow(job)

    async def _follow(self, job: Job) -> None:
        """Send progress, answers and then the report, unless the client hangs up first."""
        channel = self.channel
        pool = self._registry.workers.own
        closed = self._registry.closed
        answers = self._answers_of(job.record)
        pause = _PROGRESS_EVERY
        knows_of_compiling = False
        hung_up = asyncio.create_task(channel.wait_for_hangup())
        feed = BoundsFeed(job.record, channel.offer)
        job.followers.add(feed.offer)
        try:
            while not hung_up.done():
                feed.catch_up()
                ends = (job.reported, hung_up, closed)
                await asyncio.wait(ends, timeout=pause, return_when=asyncio.FIRST_COMPLETED)
                if not job.reported.done():
                    await self._send_new_answers(job.report(), answers)
                if job.reported.done():
                    return await self._send_report(job.reported.result(), job.record, answers)
                if closed.done():
                    raise RefusedError(_why_stopped(job))
                if pool.trouble:
                    raise RefusedError(pool.trouble)
                is_compiling = job.is_compiling or (pool.is_compiling and not job.cores)
                if is_compiling and not knows_of_compiling:
                    knows_of_compiling = channel.offer(jobs.Notice(text.COMPILING))
                if not channel.unread and not job.record.has_ended:
                    channel.send(job.progress())
                is_active = job.cores or not job.is_at_rest
                pause = _PROGRESS_EVERY if is_active else _WAITING_PROGRESS_EVERY
        finally:
            job.followers.discard(feed.offer)
            hung_up.cancel()

    def _answers_of(self, record: Record) -> AnswerFile | None:
        return AnswerFile(self._registry.spool.root / record.folder) if record.folder else None

    async def _send_new_answers(self, report: jobs.Report, file: AnswerFile | None) -> None:
        if file and report.stats["answered"]:
            await self._send_unread(file)

    async def _send_unread(self, file: AnswerFile) -> None:
        unread = file.read_on()
        while frames := await asyncio.to_thread(_read_batch, unread):
            self.channel.write(frames)
            await self.channel.drain()

    async def _send_report(
        self, report: jobs.Report, record: Record, file: AnswerFile | None
    ) -> None:
        """Send the rest of a job's answers or its explanation, and then its report."""
        await self._send_new_answers(report, file)
        is_whole = not report.answer or report.stats["answered"] <= (file.count if file else 0)
        if record.has_explanation and record.folder:
            if job := self._registry.live.get(record.id):
                await asyncio.shield(job.reported)
            explanation = AnswerFile(self._registry.spool.root / record.folder, is_explanation=True)
            await self._send_unread(explanation)
            is_whole = await asyncio.to_thread(lambda: explanation.is_all_read)
        if not is_whole:
            raise RefusedError(f"the answers of job {report.job} are damaged. Submit it again.")
        self.channel.send(report)

    async def _watch(self) -> None:
        """Send each change of any job, until the client hangs up or falls far behind."""
        ended = asyncio.create_task(self.channel.wait_for_hangup())
        closed = self._registry.closed

        def send(message: Message) -> None:
            if ended.cancelling() or not self.channel.offer(message):
                ended.cancel()

        self.channel.send(jobs.Watching())
        self._registry.watchers.add(send)
        try:
            await asyncio.wait((ended, closed), return_when=asyncio.FIRST_COMPLETED)
            if ended.cancelled():
                raise RefusedError("the client read its events too slowly")
            if closed.done():
                raise RefusedError("the daemon was stopped")
        finally:
            self._registry.watchers.discard(send)
            ended.cancel()

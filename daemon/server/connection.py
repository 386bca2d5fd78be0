"""Serves one client: one request for each connection."""

import asyncio
import logging
import os
from collections.abc import Callable

from ...protocol import text
from ...protocol.messages import jobs, views
from ...protocol.messages.wire import Message, ProtocolError, UnknownError
from ...protocol.options import OptionError
from ..jobs.job import Job
from ..jobs.record import Outcome, Record
from ..jobs.registry import RefusedError, Registry
from ..storage.answers import AnswerFile
from .channel import Channel
from .upload import spool_input
from .viewer import Viewer

log = logging.getLogger(__name__)

_REQUEST_PATIENCE = 10.0
_PROGRESS_EVERY = 0.2
_WAITING_PROGRESS_EVERY = 1.0


def _farewell(job: Job) -> str:
    number = job.record.id
    if job.record.state == jobs.PAUSED:
        return f"the daemon was stopped. Job {number} is paused: `satctl resume {number}` goes on"
    return f"the daemon was stopped. Job {number} goes on when it starts again"


class Connection:
    def __init__(self, registry: Registry, channel: Channel, stop: Callable[[], None]) -> None:
        self._registry, self.channel, self._stop = registry, channel, stop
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
        registry, send = self._registry, self.channel.send
        match request:
            case jobs.Submit():
                await self._submit(request)
            case jobs.Follow():
                await self._join(request.job)
            case jobs.Watch():
                await self._watch()
            case views.Look():
                await Viewer(registry, self.channel).serve(request)
            case views.AskJobView():
                await Viewer(registry, self.channel).send_job_view(request.job)
            case jobs.AskJob():
                await self._tell_of(registry.report(request.job, request.model), request.model)
            case jobs.AskJobs():
                for page in registry.reports():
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
                warnings = await asyncio.shield(registry.closed)
                send(*(jobs.Notice(text.WARNING + each) for each in warnings))
            case _:
                raise ProtocolError(f"{type(request).__name__} is not a request")

    async def _submit(self, request: jobs.Submit) -> None:
        registry, cores = self._registry, self._registry.pool.cores
        is_awaited = not request.detach
        if request.deterministic:
            request.cores = request.cores or cores
        elif (request.cores or 0) > registry.pool.most:
            advice = f"For more, stop it and run `satctl daemon start --cores {request.cores}`."
            has = f"the daemon has only {text.count(cores, 'core')}"
            self.channel.send(jobs.Notice(f"{has}. {advice}"))
        if limits := registry.config.inherited_limits:
            source = f"{' and '.join(limits)} from the command that started it"
            self.channel.send(jobs.Notice(f"the daemon has {source}, and so ends once it is idle"))
        folder, checksum = await spool_input(self.channel, request, registry.spool)
        try:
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
                reason = registry.pool.own.trouble or "its client went away"
                job.end(Outcome(jobs.CANCELLED, reason=reason))

    async def _join(self, number: int) -> None:
        report = self._registry.report(number, with_model=True)
        self.channel.send(*(jobs.Notice(text.WARNING + each) for each in report.warnings or ()))
        if not (job := self._registry.live.get(number)):
            await self._tell_of(report, with_answers=True)
            return
        if report.state == jobs.PAUSED:
            self.channel.send(jobs.Notice(f"job {number} is paused until `satctl resume {number}`"))
        await self._follow(job)

    def _answers_of(self, record: Record) -> AnswerFile | None:
        return AnswerFile(self._registry.spool.root / record.folder) if record.folder else None

    async def _send_answers(self, file: AnswerFile | None, report: jobs.Report | None) -> None:
        """Those that are new. Of a job that has its answer, none may be missing."""
        for answers in file.read_on() if file else ():
            self.channel.send(answers)
            await self.channel.drain()
        if report and report.answer and report.stats["answered"] > (file.count if file else 0):
            raise RefusedError(f"the answers of job {report.job} are damaged. Submit it again.")

    async def _tell_of(self, report: jobs.Report, with_answers: bool) -> None:
        if with_answers and report.job and report.stats["answered"]:
            await self._send_answers(self._answers_of(self._registry.record(report.job)), report)
        self.channel.send(report)

    async def _follow(self, job: Job) -> None:
        """Send progress, answers and then the report, unless the client hangs up first."""
        channel, pool, closed = self.channel, self._registry.pool.own, self._registry.closed
        hung_up = asyncio.create_task(channel.wait_for_hangup())
        job.followers.add(channel.offer)
        pause, knows_of_compiling = _PROGRESS_EVERY, False
        answers = self._answers_of(job.record)
        try:
            while not hung_up.done():
                ends = (job.final, hung_up, closed)
                await asyncio.wait(ends, timeout=pause, return_when=asyncio.FIRST_COMPLETED)
                if job.final.done():
                    await self._send_answers(answers, job.final.result())
                    return channel.send(job.final.result())
                await self._send_answers(answers, None)
                if closed.done():
                    raise RefusedError(_farewell(job))
                if pool.trouble:
                    raise RefusedError(pool.trouble)
                is_compiling = job.is_compiling or (pool.compiling and not job.cores)
                if is_compiling and not knows_of_compiling:
                    knows_of_compiling = channel.offer(jobs.Notice(text.COMPILING))
                if not channel.unread and not job.record.has_ended:
                    channel.send(job.progress())
                is_near = job.cores or not job.is_at_rest
                pause = _PROGRESS_EVERY if is_near else _WAITING_PROGRESS_EVERY
        finally:
            job.followers.discard(channel.offer)
            hung_up.cancel()

    async def _watch(self) -> None:
        """A client that falls far behind is told so, since it would miss changes."""
        channel, registry = self.channel, self._registry
        ended = asyncio.create_task(channel.wait_for_hangup())

        def send(message: Message) -> None:
            if ended.cancelling() or not channel.offer(message):
                ended.cancel()

        channel.send(jobs.Watching())
        registry.watchers.add(send)
        try:
            await asyncio.wait((ended, registry.closed), return_when=asyncio.FIRST_COMPLETED)
            if ended.cancelled():
                raise RefusedError("the client read its events too slowly")
            if registry.closed.done():
                raise RefusedError("the daemon was stopped")
        finally:
            registry.watchers.discard(send)
            ended.cancel()

"""Serves `satctl top` and `satctl report`. protocol/messages/views.py has the conversation."""

import asyncio
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

from ...protocol import limits
from ...protocol.messages import jobs, views
from ...protocol.messages.wire import Message, ProtocolError
from ...protocol.requests import job_options
from ..jobs.record import Record
from ..jobs.registry import RefusedError, Registry
from ..telemetry.forecast import forecast
from ..telemetry.job_history import JobHistory
from .channel import Channel

_PAGE = 500  # Messages between two turns of the other clients, and of the actors.
_NODES_PER_LOOK = 1000
_BRIEF_STATS = ("wall_s", "nodes", "calls")
_SHOWN_OPTIONS = ("mode", "sharing", "flow")
_SHOWN_FIELDS = ("preset", "seed", "cores", "time_limit", "conflict_limit", "memory_limit")


def _brief(report: jobs.Report) -> jobs.Report:
    report.stats = {name: report.stats[name] for name in _BRIEF_STATS}
    return report


def _settings(request: jobs.Submit) -> dict[str, int | float | str]:
    options = job_options(request, request.cores or limits.MAX_CORES)
    fields = {name: getattr(request, name) for name in _SHOWN_FIELDS}
    return (
        {name: options[name] for name in _SHOWN_OPTIONS}
        | {name: value for name, value in fields.items() if value is not None}
        | ({"deterministic": "on"} if request.deterministic else {})
        | ({"mode": "session"} if request.session else {})
        | (request.options or {})
    )


class Viewer:
    """Sends one client the views of the daemon and its jobs, and remembers what it has had."""

    def __init__(self, registry: Registry, channel: Channel) -> None:
        self._registry = registry
        self._channel = channel
        self._jobs_revision: int | None = None
        self._lines = 0
        self._job: int | None = None
        self._history: JobHistory | None = None
        self._nodes_revision: int | None = None
        self._unsent: dict[int, None] = {}  # Nodes, with parents first.
        # While a job's stored history stays the same, so does this object, and no node is resent.
        self._unpack = lru_cache(maxsize=1)(lambda job, stored: JobHistory.unpack(stored))

    async def send_job_view(self, number: int) -> None:
        record = await self._registry.record(number, whole=True)
        report = self._registry.report_of(record)
        history = self._live_history(number) or JobHistory.unpack(record.history)
        messages = [report, *self._job_view(record, history, None)]
        for actor, spans in history.timeline.lanes(report.stats["wall_s"]).items():
            messages.append(views.Lane(actor, list(map(list, spans))))
        await self._send([*messages, jobs.EndOfList()])

    async def serve(self, look: Message) -> None:
        closed = self._registry.closed
        while isinstance(look, views.Look):
            await self._send_news(look.job)
            request = asyncio.create_task(self._channel.receive_request())
            try:
                await asyncio.wait((request, closed), return_when=asyncio.FIRST_COMPLETED)
                if not request.done():
                    raise RefusedError("the daemon was stopped")
                look = request.result()
            finally:
                request.cancel()
        raise ProtocolError(f"only Look can follow Look, not {type(look).__name__}")

    async def _send(self, messages: Iterable[Message]) -> None:
        rest = iter(messages)
        while page := list(islice(rest, _PAGE)):
            self._channel.send(*page)
            if len(page) == _PAGE or self._channel.unread:
                await self._channel.drain()

    async def _send_news(self, chosen: int | None) -> None:
        """Answer one Look. What changes meanwhile is sent again with the next."""
        registry = self._registry
        changed = registry.event_log.changes.since(self._jobs_revision)
        lines = registry.event_log.since(self._lines)
        self._jobs_revision = registry.event_log.changes.revision
        self._lines = registry.event_log.written
        if changed is None:
            self._channel.send(views.Relist())
            async for page in registry.reports():
                await self._send(map(_brief, page))
        cores = registry.supervisor.views()
        await self._send([registry.status(), *cores, *lines])
        running = {core.job for core in cores if core.job}
        await self._send_brief_reports(running.union(changed or ()) - {chosen})
        if chosen:
            await self._send(await self._news_of(chosen, changed is None or chosen in changed))
        self._channel.send(jobs.EndOfList())

    async def _send_brief_reports(self, numbers: set[int]) -> None:
        live = self._registry.live
        live_jobs = [live[number] for number in numbers if number in live]
        others = {number for number in numbers if number not in live}
        await self._send(_brief(job.report()) for job in live_jobs)
        if others:
            async for page in self._registry.reports(list(others)):
                others.difference_update(report.job for report in page)
                await self._send(map(_brief, page))
            await self._send(map(views.Gone, others))

    async def _news_of(self, number: int, has_changed: bool) -> list[Message]:
        """The report of the chosen job, and what is new in its view."""
        is_outdated = has_changed or number != self._job or bool(self._unsent)
        try:
            record = await self._registry.record(number, whole=is_outdated)
        except RefusedError:
            return [views.Gone(number)]
        report = self._registry.report_of(record)
        live = self._live_history(number)
        if not (live or is_outdated):
            return [report]
        self._job = number
        history = live or self._unpack(number, record.history)
        return [report, *self._job_view(record, history, _NODES_PER_LOOK)]

    def _live_history(self, number: int) -> JobHistory | None:
        job = self._registry.live.get(number)
        return job.run.recorder.history if job and job.run else None

    def _job_view(self, record: Record, history: JobHistory, most: int | None) -> list[Message]:
        """The job's figures, and at `most` so many of the nodes that the client lacks."""
        nodes = history.node_history.nodes
        changes = history.node_history.changes
        changed = changes.since(self._nodes_revision if history is self._history else None)
        self._history = history
        self._nodes_revision = changes.revision
        if changed is None:
            self._unsent = dict.fromkeys(nodes)
        self._unsent |= dict.fromkeys(changed or ())
        numbers = list(islice(self._unsent, most))
        for number in numbers:
            del self._unsent[number]
        update = views.JobViewUpdate(
            job=record.id,
            is_fresh=changed is None,
            settings=_settings(record.request),
            forecast=[] if record.has_ended else forecast(history.figures),
            has_more=bool(self._unsent),
            choices=history.choices,
            **history.figures.packed(),
        )
        flow = views.Flow(history.flow_cores, history.flow_limits, **history.flows.packed())
        return [update, flow, *(nodes[number] for number in numbers)]

"""Serves `satctl top` and `satctl report`. protocol/messages/views.py has the conversation."""

import asyncio
from collections.abc import Iterable, Iterator
from itertools import islice

from ...protocol import limits
from ...protocol.messages import jobs, views
from ...protocol.messages.wire import Message, ProtocolError
from ...protocol.requests import job_options
from ..jobs.record import Record
from ..jobs.registry import RefusedError, Registry
from ..telemetry import JobHistory
from ..telemetry.forecast import around_estimate, seconds_left
from .channel import Channel

_PAGE = 500  # Messages between two turns of the other clients, and of the actors.
_NODES_PER_LOOK = 1000
_BRIEF_STATS = ("wall_s", "nodes")
_SHOWN_OPTIONS = ("mode", "sharing", "flow")
_SHOWN_FIELDS = ("preset", "seed", "cores", "time_limit", "conflict_limit", "memory_limit")


def _brief(report: jobs.Report) -> jobs.Report:
    report.stats = {name: report.stats[name] for name in _BRIEF_STATS}
    return report


class Viewer:
    def __init__(self, registry: Registry, channel: Channel) -> None:
        self._registry, self._channel = registry, channel
        # What the client has had:
        self._jobs_revision: int | None = None
        self._lines = 0
        self._job: int | None = None
        self._history: JobHistory | None = None
        self._stored: bytes | None = None  # What that was unpacked from.
        self._nodes_revision: int | None = None
        self._unsent: dict[int, None] = {}  # Nodes, with parents first.

    async def send_job_view(self, number: int) -> None:
        report, record = self._registry.report(number), self._registry.record(number)
        history = self._live_history(number) or JobHistory.unpack(record.history)
        lanes = history.timeline.lanes(report.stats["wall_s"])
        job_view = [report, *self._job_view(record, history, None)]
        job_view += (views.Lane(core, list(map(list, spans))) for core, spans in lanes.items())
        await self._send([*job_view, jobs.EndOfList()])

    async def serve(self, look: Message) -> None:
        closed = self._registry.closed
        while isinstance(look, views.Look):
            await self._send(self._news(look.job))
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

    def _news(self, chosen: int | None) -> Iterator[Message]:
        """What changes while they are sent is sent again with the next."""
        registry, event_log = self._registry, self._registry.event_log
        changed = event_log.changes.since(self._jobs_revision)
        lines = event_log.since(self._lines)
        self._jobs_revision, self._lines = event_log.changes.revision, event_log.written
        if changed is None:
            yield views.Relist()
            yield from (_brief(report) for page in registry.reports() for report in page)
        cores = registry.cores()
        running = {core.job for core in cores if core.job}
        yield from (registry.status(), *cores, *lines)
        for number in running.union(changed or (), [chosen] if chosen else ()):
            try:
                report = registry.report(number)
            except RefusedError:
                yield views.Gone(number)
                continue
            if number != chosen:
                yield _brief(report)
            else:
                yield from (
                    report,
                    *self._job_view_news(number, changed is None or number in changed),
                )
        yield jobs.EndOfList()

    def _live_history(self, number: int) -> JobHistory | None:
        job = self._registry.live.get(number)
        return job.run.recorder.history if job and job.run else None

    def _job_view_news(self, number: int, has_changed: bool) -> list[Message]:
        live, is_same_job = self._live_history(number), number == self._job
        if is_same_job and not (live or has_changed or self._unsent):
            return []
        record = self._registry.record(number)
        is_known = is_same_job and record.history and record.history == self._stored
        history = live or (is_known and self._history) or JobHistory.unpack(record.history)
        self._job, self._stored = number, None if live else record.history
        return self._job_view(record, history, _NODES_PER_LOOK)

    def _job_view(self, record: Record, history: JobHistory, most: int | None) -> list[Message]:
        book, figures = history.book, history.figures
        changed = book.changes.since(self._nodes_revision if history is self._history else None)
        self._history, self._nodes_revision = history, book.changes.revision
        if changed is None:
            self._unsent = dict.fromkeys(book.nodes)
        self._unsent |= dict.fromkeys(changed or ())
        for number in (numbers := list(islice(self._unsent, most))):
            del self._unsent[number]
        if "open_cubes" in figures.series:
            forecast = around_estimate(figures.series.get("seconds_left", ()))
        else:
            forecast = seconds_left(figures.times, figures.series.get("refuted", ()))
        return [
            views.JobViewUpdate(
                *(record.id, changed is None, self._settings(record)),
                [] if record.has_ended else forecast,
                **figures.packed(),
                has_more=bool(self._unsent),
                choices=history.choices,
            ),
            views.Flow(history.flow_cores, history.flow_limits, **history.flows.packed()),
            *(book.nodes[number] for number in numbers),
        ]

    def _settings(self, record: Record) -> dict[str, int | float | str]:
        request = record.request
        options = job_options(request, request.cores or limits.MAX_CORES)
        fields = {name: getattr(request, name) for name in _SHOWN_FIELDS}
        return (
            {name: options[name] for name in _SHOWN_OPTIONS}
            | {name: value for name, value in fields.items() if value is not None}
            | ({"deterministic": "on"} if request.deterministic else {})
            | (request.options or {})
        )

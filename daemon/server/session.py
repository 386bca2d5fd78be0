"""Serves the caller of a session. protocol/messages/session.py has the conversation."""

import asyncio

from ...protocol.messages import jobs, session, tasks
from ...protocol.messages.wire import ProtocolError
from ...protocol.requests import check_options
from ..jobs.outcome import Outcome
from ..jobs.registry import RefusedError, Registry
from ..jobs.session import SessionJob
from .channel import Channel

_FROM_CALLER = (
    *(session.NewClauses, session.Eliminated, session.Call, session.CallEnded),
    *(tasks.WorkReport, tasks.Exported, tasks.Intake),
)
_OTHER_VERSION = "a session needs a daemon of its own version of satd. Run `satctl daemon stop`"


def _job_request(request: session.OpenSession, dialect: str) -> jobs.Submit:
    fields = dict(vars(request))
    if fields.pop("dialect") != dialect:
        raise RefusedError(_OTHER_VERSION)
    submit = jobs.Submit(**fields, session=True, keep_files=False)
    check_options(submit)
    return submit


async def _listen(channel: Channel, job: SessionJob) -> None:
    """Pass on what the caller says, until it closes the session."""
    while isinstance(message := await channel.receive(), _FROM_CALLER):
        job.hear_caller(message)
        await channel.drain()
    if not isinstance(message, session.CloseSession):
        raise ProtocolError(f"{type(message).__name__} is no part of a session")
    job.end(Outcome(jobs.DONE))


async def serve_session(registry: Registry, channel: Channel, request: session.OpenSession) -> None:
    """Keep a session's job for as long as its caller is there, and then send the Report."""
    submit = _job_request(request, registry.workers.own.dialect)
    job = await registry.admit_session(submit, channel.send)
    channel.take_large_messages()
    channel.send(jobs.Accepted(job.record.id))
    listening = asyncio.create_task(_listen(channel, job))
    try:
        await asyncio.wait((listening, job.reported), return_when=asyncio.FIRST_COMPLETED)
        if listening.done():
            listening.result()
        report = await asyncio.shield(job.reported)
        if registry.is_closing:
            raise RefusedError("the daemon was stopped")
        channel.send(report)
    finally:
        listening.cancel()
        job.end(Outcome(jobs.CANCELLED, reason="its program went away"))

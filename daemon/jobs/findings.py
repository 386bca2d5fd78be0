"""Turns what a strategy has found into a job's stored answers and its outcome."""

from collections.abc import Container
from dataclasses import replace
from pathlib import Path

from ...protocol.messages import tasks
from ...protocol.messages.jobs import DONE, Answers
from ...protocol.text import cause_of
from ..search.events import Finish, Publish
from ..storage.answers import MOST_BYTES, AnswerFile
from .record import Outcome, Record, failure


def refutation(record: Record, needed: Container[int]) -> Outcome:
    """Its core has the `needed` assumptions, in their given order."""
    given = record.request.assume
    core = None if given is None else [x for x in dict.fromkeys(given) if x in needed]
    return Outcome(DONE, "UNSAT", core=core)


def ending(record: Record, finish: Finish, needed: Container[int]) -> Outcome:
    plain = refutation(record, needed) if finish.answer == "UNSAT" else Outcome(DONE, finish.answer)
    return replace(plain, is_complete=finish.is_complete, reason=finish.reason)


def publish(
    record: Record, folder: Path, fresh: Publish, project: list[int] | None
) -> Outcome | None:
    """Returns the job's outcome, if it cannot go on after this."""
    parts = (fresh.models, project, fresh.queries or None, fresh.cores or None)
    try:
        size = AnswerFile(folder).append(Answers(record.variables, *parts))
    except OSError as error:
        return failure(tasks.Failed(0, cause_of(error), "disk"), folder.parent)
    if size >= MOST_BYTES:
        return Outcome(DONE, "UNKNOWN", "its answers reached satd's limit of 1 GiB")
    return None

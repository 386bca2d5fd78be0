"""How a job ends."""

from dataclasses import dataclass
from pathlib import Path

from ...protocol.messages.jobs import DONE, FAILED
from ...protocol.messages.tasks import Failed


@dataclass(frozen=True)
class Outcome:
    """A job's last state and its answer."""

    state: str
    answer: str | None = None
    reason: str | None = None
    model: bytes | None = None
    resumable: bool = False
    evidence: dict[str, object] | None = None  # Then the fault is satd's, and the files stay.
    unsat_core: list[int] | None = None
    is_complete: bool = False  # All its models are found.


def unknown(reason: str) -> Outcome:
    """The end of a job that met a limit."""
    return Outcome(DONE, "UNKNOWN", reason, resumable=True)


def interrupted(reason: str) -> Outcome:
    """The end of a job that failed, and may go on once the cause is mended."""
    return Outcome(FAILED, reason=reason, resumable=True)


def disk_failure(cause: str, spool: Path) -> Outcome:
    return interrupted(f"cannot use the spool {spool}: {cause}")


def failure(failed: Failed, spool: Path) -> Outcome:
    """The end of a job whose task has failed, by no fault of satd's."""
    match failed.fault:
        case "memory":
            return unknown(failed.reason)
        case "disk":
            return disk_failure(failed.reason, spool)
        case "input":
            return Outcome(FAILED, reason=failed.reason)
    return interrupted(failed.reason)

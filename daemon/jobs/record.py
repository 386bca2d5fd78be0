"""What is known of a job apart from its search: the part that the store keeps."""

import time
from dataclasses import dataclass, field
from pathlib import Path

from ...protocol.messages.jobs import (
    DONE,
    ENDED,
    FAILED,
    QUEUED,
    RUNNING,
    Report,
    Stats,
    Submit,
    checks_proof,
    empty_stats,
)
from ...protocol.messages.tasks import Failed
from ..storage.durable import Checksum


@dataclass(frozen=True)
class Outcome:
    """How a job ends. With `evidence`, the fault is satd's, and the files stay as they are."""

    state: str
    answer: str | None = None
    reason: str | None = None
    model: bytes | None = None
    resumable: bool = False
    evidence: dict[str, object] | None = None
    core: list[int] | None = None
    is_complete: bool = False  # All its models are found.


def unknown(reason: str) -> Outcome:
    """The end of a job that met a limit."""
    return Outcome(DONE, "UNKNOWN", reason, resumable=True)


def failure(failed: Failed, spool: Path) -> Outcome:
    """The end of a job whose task has failed, by no fault of satd's."""
    if failed.fault == "memory":
        return unknown(failed.reason)
    place = f"cannot use the spool {spool}: " if failed.fault == "disk" else ""
    return Outcome(FAILED, reason=place + failed.reason, resumable=failed.fault != "input")


@dataclass
class Record:
    """Its state is never "running": a job that has cores is stored as queued."""

    id: int
    request: Submit
    submitted: float
    folder: str | None  # In the spool; None once the job's files are gone.
    input_checksum: Checksum
    state: str = QUEUED
    answer: str | None = None
    reason: str | None = None
    ended: float | None = None
    resumable: bool = False  # Of a job that has ended.
    warnings: list[str] = field(default_factory=list)
    stats: Stats = field(default_factory=empty_stats)
    variables: int = 0
    model: bytes | None = None
    history: bytes | None = None  # As of its last checkpoint, or its end.
    core: list[int] | None = None
    is_complete: bool = False

    @property
    def has_ended(self) -> bool:
        return self.state in ENDED

    def end(self, outcome: Outcome, stats: Stats) -> None:
        self.state, self.answer, self.reason = outcome.state, outcome.answer, outcome.reason
        self.model, self.stats, self.ended = outcome.model, stats, time.time()
        self.resumable = outcome.resumable and self.request.keep_files
        self.core, self.is_complete = outcome.core, outcome.is_complete
        if self.answer == "UNKNOWN" and stats["models"]:
            self.answer = "SAT"
        keeps_evidence = outcome.evidence and self.request.keep_files
        if not (self.resumable or keeps_evidence or stats["answered"]):
            self.folder = None

    def report(self, with_model: bool, cores: int = 0) -> Report:
        is_refuted = self.answer == "UNSAT"
        return Report(
            self.id,
            RUNNING if cores else self.state,
            self.stats,
            self.answer,
            self.reason,
            self.warnings,
            self.variables,
            self.model if with_model else None,
            self.request.name,
            self.request.label,
            self.request.priority,
            cores,
            self.submitted,
            self.ended,
            self.resumable,
            self.request.proof if is_refuted else None,
            is_refuted and checks_proof(self.request),
            self.core,
            None if self.request.models is None else self.is_complete,
        )

"""What is known of a job apart from its search: the part that the store keeps."""

import time
from dataclasses import dataclass, field

from ...protocol.bits import numbers_in
from ...protocol.messages import jobs
from ..search.events import Interim
from ..storage.durable import Checksum
from .kinds import kind_of
from .outcome import Outcome


@dataclass
class Record:
    """A job as it is stored. Its state is never "running": with cores, it is still queued."""

    id: int
    request: jobs.Submit
    submitted: float
    folder: str | None  # In the spool; None once the job's files are gone.
    input_checksum: Checksum
    state: str = jobs.QUEUED
    answer: str | None = None
    reason: str | None = None
    ended: float | None = None
    resumable: bool = False  # Of a job that has ended.
    warnings: list[str] = field(default_factory=list)
    stats: jobs.Stats = field(default_factory=jobs.empty_stats)
    variables: int = 0
    model: bytes | None = None
    history: bytes | None = None  # As of its last checkpoint, or its end.
    core: list[int] | None = None  # The unsat core.
    is_complete: bool = False
    cost: int | None = None  # Of its model.
    lower_bound: int | None = None
    subset: str | None = None  # These two are an Interim's, in hexadecimal.
    needed: str = ""

    @property
    def interim(self) -> Interim:
        subset = None if self.subset is None else bytes.fromhex(self.subset)
        return Interim(self.lower_bound, self.cost, self.model, subset, bytes.fromhex(self.needed))

    @interim.setter
    def interim(self, interim: Interim) -> None:
        self.lower_bound, self.cost, self.model = interim.lower_bound, interim.cost, interim.model
        self.subset = None if interim.subset is None else interim.subset.hex()
        self.needed = interim.needed.hex()

    @property
    def has_explanation(self) -> bool:
        return self.request.explain and self.answer == "UNSAT"

    @property
    def has_ended(self) -> bool:
        return self.state in jobs.ENDED

    def end(self, outcome: Outcome, stats: jobs.Stats) -> None:
        self.state = outcome.state
        self.answer = outcome.answer
        self.reason = outcome.reason
        self.model = outcome.model or self.model
        self.core = outcome.unsat_core
        self.is_complete = outcome.is_complete
        self.resumable = outcome.resumable and self.request.keep_files
        self.stats = stats
        self.ended = time.time()
        if self.answer == "UNKNOWN" and stats["models"]:
            self.answer = "SAT"
        if self.state != jobs.FAILED:
            self._answer_by_interim()
        keeps_evidence = outcome.evidence and self.request.keep_files
        if not (self.resumable or keeps_evidence or stats["answered"] or self.has_explanation):
            self.folder = None

    def _answer_by_interim(self) -> None:
        if self.cost is not None:
            self.answer = "OPTIMUM" if self.cost == self.lower_bound else "SAT"
        elif self.answer == "UNSAT":
            self.lower_bound = None
        if (subset := self.interim.subset) is None:
            return
        self.answer = "UNSAT"
        if self.request.minimal_core:
            assumed = list(dict.fromkeys(self.request.assume or ()))
            self.core = [assumed[number - 1] for number in numbers_in(subset)]

    def report(self, with_model: bool, cores: int = 0) -> jobs.Report:
        request = self.request
        is_refuted = self.answer == "UNSAT"
        return jobs.Report(
            self.id,
            self.state,
            self.stats,
            self.answer,
            self.reason,
            self.warnings,
            self.variables,
            model=self.model if with_model else None,
            name=request.name,
            label=request.label,
            priority=request.priority,
            cores=cores,
            submitted=self.submitted,
            ended=self.ended,
            resumable=self.resumable,
            proof=request.proof if is_refuted else None,
            certified=is_refuted and jobs.checks_proof(request),
            core=self.core,
            complete=self.is_complete if kind_of(request).reports_completeness else None,
            cost=self.cost,
            lower_bound=self.lower_bound,
            minimal=self.subset == self.needed if is_refuted and self.subset is not None else None,
        )

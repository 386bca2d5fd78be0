"""What a run tells its job. Each of its methods returns these, and it never calls the job."""

from dataclasses import dataclass

from ...protocol.messages.jobs import Answers, Stats
from ..jobs.outcome import Outcome
from ..search.events import Interim
from ..storage.checkpoint import FormulaInfo


@dataclass(frozen=True)
class FormulaReady:
    """The input is read. It comes again once that is simplified."""

    formula: FormulaInfo


@dataclass(frozen=True)
class Noted:
    """A line for the event log. If it `is_decision`, the daemon's log has it too."""

    text: str
    is_decision: bool = False


@dataclass(frozen=True)
class ProverChanged:
    """The proof has begun, or its actor has a new activity."""

    activity: str


@dataclass(frozen=True)
class AnswersFound:
    """Some of the job's many answers, to be stored."""

    answers: Answers


@dataclass(frozen=True)
class FilesOutdated:
    """Files of the job's folder that no checkpoint will need."""

    names: set[str]


@dataclass(frozen=True)
class JobEnded:
    """The job has its outcome, with the statistics of that moment. The run has stopped."""

    outcome: Outcome
    stats: Stats


RunUpdate = FormulaReady | Noted | ProverChanged | AnswersFound | Interim | FilesOutdated | JobEnded

"""What a job's search did over time, for `satctl top` and `satctl report`. It steers nothing."""

from .job_history import JobHistory
from .recorder import Recorder

__all__ = ["JobHistory", "Recorder"]

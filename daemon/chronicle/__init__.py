"""What a job's search did over time, for `satctl top` and `satctl report`. It steers nothing."""

from .chronicle import Chronicle
from .recorder import Recorder

__all__ = ["Chronicle", "Recorder"]

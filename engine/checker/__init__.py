"""A backward DRAT checker. Of the engine it uses only the file formats and the compiler."""

from .checker import Checker, Stage
from .reader import is_binary

__all__ = ["Checker", "Stage", "is_binary"]

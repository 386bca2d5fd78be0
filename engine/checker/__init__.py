"""Checkers of DRAT and LRAT. Of the engine they use only the file formats and the compiler."""

from .checker import Checker, Stage
from .lrat_checker import LratChecker

__all__ = ["Checker", "LratChecker", "Stage"]

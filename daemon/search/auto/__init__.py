"""`--mode auto`: which methods a formula gets, and on which cores."""

from .policy import preparing, wants_tree
from .search import AutoSearch, AutoTree

__all__ = ["AutoSearch", "AutoTree", "preparing", "wants_tree"]

"""`--mode auto`: which methods a formula gets, and on how many actors."""

from .policy import is_large_and_random, preparing

__all__ = ["is_large_and_random", "preparing"]

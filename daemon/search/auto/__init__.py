"""`--mode auto`: which methods a formula gets, and on how many actors."""

from .policy import preparing

__all__ = ["preparing"]

"""DRAT proofs."""

from .log import ADD, DELETE, ProofLog, end_step, log_literal
from .writer import ProofWriter

__all__ = ["ADD", "DELETE", "ProofLog", "ProofWriter", "end_step", "log_literal"]

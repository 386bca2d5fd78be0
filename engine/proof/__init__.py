"""DRAT proofs."""

from .log import ADD, DELETE, ProofLog, end_step, log_number
from .selectors import SplitProof
from .writer import ProofWriter

__all__ = ["ADD", "DELETE", "ProofLog", "ProofWriter", "SplitProof", "end_step", "log_number"]

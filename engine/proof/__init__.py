"""DRAT proofs: solvers write their steps to a proof log, and merging makes one proof of it."""

from .buffer import ADD, DELETE, PIN, ProofBuffer, end_step, log_number
from .merge import merged_proof
from .proof_log import ProofLog, start_proof_log
from .selectors import SplitProof
from .writer import ProofWriter

__all__ = [
    "ADD",
    "DELETE",
    "PIN",
    "ProofBuffer",
    "ProofLog",
    "ProofWriter",
    "SplitProof",
    "end_step",
    "log_number",
    "merged_proof",
    "start_proof_log",
]

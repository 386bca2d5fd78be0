"""DRAT proofs: solvers write their steps to a ledger, and merging makes one proof of it."""

from .ledger import Ledger, start_ledger
from .log import ADD, DELETE, PIN, ProofLog, end_step, log_number
from .merge import merged_proof
from .selectors import SplitProof
from .writer import ProofWriter

__all__ = [
    "ADD",
    "DELETE",
    "PIN",
    "Ledger",
    "ProofLog",
    "ProofWriter",
    "SplitProof",
    "end_step",
    "log_number",
    "merged_proof",
    "start_ledger",
]

"""DRAT proofs: solvers write their steps to a proof log, and merging makes one proof of it."""

# ruff: noqa: F401 (the imports are the package's interface)
from .buffer import ADD, DELETE, PIN, ProofBuffer, end_step, log_number
from .merge import merged_proof
from .proof_log import ProofLog, start_proof_log
from .selectors import SplitProof
from .writer import ProofWriter

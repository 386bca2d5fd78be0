"""The most that satd takes."""

from .messages.jobs import PROOF_FORMATS

MAX_VARIABLES = 100_000_000
MAX_LITERALS = 1_000_000_000
MAX_BYTES = 16 << 30
MAX_COMMENT_BYTES = 512 << 20
MAX_PACKING = 500  # Times its own size that an archive may unpack to,
FREELY_UNPACKED = 256 << 20  # once that is more than this.

TOO_MANY_BYTES = "the file holds more than 16 GiB, which is satd's limit"
MAX_SEED = 2**63 - 1
MAX_CORES = 1024
MAX_SECONDS = 1_000_000_000
MAX_SIZE = 1 << 60

# By the name of a request's field.
RANGES = {
    "cores": (1, MAX_CORES),
    "time_limit": (0, MAX_SECONDS),
    "memory_limit": (1, MAX_SIZE),
    "conflict_limit": (0, 10**18),
    "decision_limit": (0, 10**18),
    "seed": (0, MAX_SEED),
    "priority": (-1000, 1000),
    "models": (0, 10**18),
    "umask": (0, 0o777),
    "job": (1, 2**63 - 1),
    "older_than": (0, MAX_SECONDS),
}
LENGTHS = {"name": 4096, "label": 1000, "proof": 4096}
MAX_LISTED = 100_000  # Assumptions, and projected variables.


def check_list(name: str, literals: list[int]) -> None:
    if len(literals) > MAX_LISTED:
        raise ValueError(f"{name} takes at most {MAX_LISTED:,} numbers")
    for literal in literals:
        if not 0 < (literal if name == "project" else abs(literal)) <= MAX_VARIABLES:
            kind = "variable" if name == "project" else "literal"
            raise ValueError(f"{name} holds {literal}, which is no {kind} up to 100 million")


def _check_together(fields: dict[str, object]) -> None:
    if fields.get("strict") and fields.get("relaxed"):
        raise ValueError("strict does not go with relaxed")
    if fields.get("models") is None:
        if fields.get("project") is not None:
            raise ValueError("project needs models")
    elif fields.get("proof") or fields.get("certify"):
        raise ValueError("models does not go with a proof")


def check_ranges(fields: dict[str, object]) -> None:
    """Raises ValueError."""
    _check_together(fields)
    for name, value in fields.items():
        if name in ("assume", "project") and isinstance(value, list):
            check_list(name, value)
        if name in RANGES and isinstance(value, int | float):
            low, high = RANGES[name]
            if not low <= value <= high:
                raise ValueError(f"{name} must be from {low} to {high}, not {value}")
        if name in LENGTHS and isinstance(value, str) and len(value) > LENGTHS[name]:
            raise ValueError(f"{name} must have at most {LENGTHS[name]} characters")
        if name == "proof" and isinstance(value, str) and (value[:1] != "/" or "\0" in value):
            raise ValueError(f"proof must be an absolute path, not {value!r}")
        if name == "proof_format" and value not in PROOF_FORMATS:
            raise ValueError(f"proof_format must be one of {', '.join(PROOF_FORMATS)}")

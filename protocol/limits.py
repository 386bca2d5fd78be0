"""The most that satd takes. A change to this file compiles all kernels again."""

MAX_VARIABLES = 100_000_000
MAX_LITERALS = 1_000_000_000
MAX_WEIGHT = 2**63 - 1  # Of a soft clause,
MAX_COST = 2**64 - 1  # and of all together.
MAX_BYTES = 16 << 30
MAX_COMMENT_BYTES = 512 << 20
MAX_PACKING = 500  # Times its own size that an archive may unpack to,
FREELY_UNPACKED = 256 << 20  # once that is more than this.

TOO_MANY_BYTES = "the file holds more than 16 GiB, which is satd's limit"
MAX_SEED = 2**63 - 1
MAX_CORES = 1024
MAX_SECONDS = 1_000_000_000
MAX_SIZE = 1 << 60
MAX_LISTED = 100_000  # Assumptions, and projected variables.

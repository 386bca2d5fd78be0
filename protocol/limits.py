"""The most that satd takes."""

MAX_VARIABLES = 100_000_000
MAX_LITERALS = 1_000_000_000
MAX_BYTES = 16 << 30

TOO_MANY_BYTES = "the file holds more than 16 GiB, which is satd's limit"
MAX_SEED = 2**63 - 1
MAX_CORES = 1024
MAX_SECONDS = 1_000_000_000

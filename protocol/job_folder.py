"""The names of the files in a job's folder that both the daemon and its actors use."""

INPUT_FILE = "input"
ANSWERS_FILE = "answers"
ORIGINAL_FILE, XORS_FILE = "original", "xors"  # As in engine/io/base.py.
PLACES_FILE, COMMENTS_FILE = "places", "comments"  # As in places.py.
EXPLANATION_FILE = "explanation"
PIPED_FILE = "piped"  # There once a proof has begun to go down a pipe, which cannot start anew.

SNAPSHOT_PREFIX = "solver-"


def is_snapshot(name: str) -> bool:
    return name.startswith(SNAPSHOT_PREFIX) and name.removeprefix(SNAPSHOT_PREFIX).isalnum()

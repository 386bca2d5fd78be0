"""The path of a proof, as the daemon's actors can open it. A mistake shows at once."""

import os
import re
import sys

from .link import ClientError

_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")
_STDIN, _STDOUT = 0, 1


def _is_same(path: str, other: str | int) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.stat(other))
    except OSError:
        return False


def _objection(path: str, formula: str | None) -> str | None:
    if path == "-" or (_is_same(path, _STDOUT) and not _is_same(path, os.devnull)):
        return "stdout is for the answer. Name a file or a pipe"
    if formula and _is_same(path, _STDIN if formula == "-" else formula):
        return "it is the formula"
    if os.path.isdir(path) or not os.path.basename(path):
        return "it is a directory"
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.exists(path) and not os.path.isdir(folder):
        return "its directory does not exist"
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        return "permission denied"
    return None


def proof_path(path: str, formula: str | None) -> str:
    """Raises ClientError."""
    if not path:
        raise ClientError("the proof's path is empty")
    if objection := _objection(path, formula):
        raise ClientError(f"cannot write the proof to {path}: {objection}")
    if (own := _DESCRIPTOR.fullmatch(path)) and sys.platform == "linux":  # As from `>(gzip)`.
        return f"/proc/{os.getpid()}/fd/{own[1]}"
    return os.path.join(os.getcwd(), path)

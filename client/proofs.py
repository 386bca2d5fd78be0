"""The paths of proofs and cores. A mistake in one shows at once, and not after a long job."""

import os
import re
from contextlib import suppress

from ..protocol.jobs import Submit
from .link import ClientError

_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")
_STANDARD = {"/dev/stdin": "/dev/fd/0", "/dev/stdout": "/dev/fd/1", "/dev/stderr": "/dev/fd/2"}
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


def check_output(what: str, path: str, formula: str | None) -> None:
    """Raises ClientError."""
    if not path:
        raise ClientError(f"the {what}'s path is empty")
    if objection := _objection(path, formula):
        raise ClientError(f"cannot write the {what} to {path}: {objection}")


def _umask() -> int:
    """`os.umask` would change it for a moment, under the program's other threads."""
    with suppress(OSError), open("/proc/self/status", "rb") as status:
        if found := re.search(rb"Umask:\s*(\d+)", status.read()):
            return int(found[1], 8)
    return Submit.umask


def ask_for_proof(request: Submit, path: str, formula: str | None) -> None:
    """Put the path into the request, as the daemon's actors can open it. Raises ClientError."""
    check_output("proof", path, formula)
    request.proof, request.umask = os.path.join(os.getcwd(), path), _umask()
    if own := _DESCRIPTOR.fullmatch(_STANDARD.get(path, path)):  # As from `>(gzip)`.
        if request.detach:
            raise ClientError(
                f"a detached job cannot write to {path}, which ends with this process"
            )
        # Nor may a later resume, when the pid could be another program's.
        request.proof, request.keep_files = f"/proc/{os.getpid()}/fd/{own[1]}", False

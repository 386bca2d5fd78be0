"""The paths of proofs and cores. A mistake in one shows at once, and not after a long job."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread

from ...protocol.messages.jobs import Submit
from ...protocol.output_kinds import PROOF, Kind
from ...protocol.outputs import OutputError, check_replaceable
from .link import ClientError

_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")
_STANDARD = {"/dev/stdin": "/dev/fd/0", "/dev/stdout": "/dev/fd/1", "/dev/stderr": "/dev/fd/2"}
_STDIN, _STDOUT = 0, 1
_PIPE_PIECE = 1 << 16


def _is_same(path: str, other: str | int) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.stat(other))
    except OSError:
        return False


def _is_input(path: str, given: str | None) -> bool:
    return given is not None and _is_same(path, _STDIN if given == "-" else given)


def _objection(path: str, formula: str | None, answer: str | None) -> str | None:
    if path == "-" or (_is_same(path, _STDOUT) and not _is_same(path, os.devnull)):
        return "stdout is for the answer. Name a file or a pipe"
    if _is_input(path, formula):
        return "it is the formula"
    if _is_input(path, answer):
        return "it is being read"
    if os.path.isdir(path) or not os.path.basename(path):
        return "it is a directory"
    folder = os.path.dirname(os.path.realpath(path))
    if not os.path.exists(path) and not os.path.isdir(folder):
        return "its directory does not exist"
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        return "permission denied"
    return None


def check_output(kind: Kind, path: str, formula: str | None, answer: str | None = None) -> None:
    """Raise ClientError if an output of this kind cannot go there. The other two are inputs."""
    if not path:
        raise ClientError(f"the {kind.name}'s path is empty")
    if objection := _objection(path, formula, answer):
        raise ClientError(f"cannot write the {kind.name} to {path}: {objection}")
    try:
        check_replaceable(path, kind)
    except OutputError as error:
        raise ClientError(str(error)) from None


def _umask() -> int:
    """This process's umask. `os.umask` would change it for a moment, under other threads."""
    with suppress(OSError), open("/proc/self/status", "rb") as status:
        if found := re.search(rb"Umask:\s*(\d+)", status.read()):
            return int(found[1], 8)
    return Submit.umask


def ask_for_proof(request: Submit, path: str, formula: str | None) -> None:
    """Put the path into the request, as the daemon's actors can open it. Raises ClientError."""
    check_output(PROOF, path, formula)
    request.proof = os.path.join(os.getcwd(), path)
    request.umask = _umask()
    if own := _DESCRIPTOR.fullmatch(_STANDARD.get(path, path)):  # As from `>(gzip)`.
        if request.detach:
            raise ClientError(
                f"a detached job cannot write to {path}, which ends with this process"
            )
        request.proof = f"/proc/{os.getpid()}/fd/{own[1]}"
        request.keep_files = False  # By the time of a resume, the pid could be another program's.


@contextmanager
def proof_to_stdout(request: Submit) -> Iterator[None]:
    """Have the proof come down a pipe, and copy that to stdout. Raises OSError at its end.

    An actor that opened stdout itself would not share this process's place in a file.
    """
    reading, writing = os.pipe()
    errors: list[OSError] = []

    def copy() -> None:
        with open(reading, "rb", buffering=0) as pipe:
            try:
                while piece := memoryview(pipe.read(_PIPE_PIECE)):
                    while piece:
                        piece = piece[os.write(sys.stdout.fileno(), piece) :]
            except OSError as error:
                errors.append(error)

    ask_for_proof(request, f"/dev/fd/{writing}", None)
    copier = Thread(target=copy, daemon=True)
    copier.start()
    yield
    os.close(writing)
    copier.join()
    if errors:
        raise errors[0]

"""`satctl ipasir DIR`: builds the library with the user's C compiler."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ..protocol.limits import MAX_VARIABLES
from ..protocol.system.machine import version
from ..protocol.text import error_text, printable, tell
from .frames import VERSION, FrameKind

_SOURCES = Path(__file__).parent
_SHARED, _STATIC, _HEADER = _PRODUCTS = ("libipasirsatd.so", "libipasirsatd.a", "ipasir.h")


class BuildError(Exception):
    """The library cannot be built. The text is for the user."""


def _c_string(text: str) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(text)) + '"'


def _definitions() -> list[str]:
    macros = {
        "SATD_PYTHON": _c_string(sys.executable),
        "SATD_SIGNATURE": _c_string(f"satd-{version()}"),
        "SATD_MAX_VARIABLE": MAX_VARIABLES,
        "FRAME_VERSION": VERSION,
        **{f"FRAME_{kind.name}": kind.value for kind in FrameKind},
    }
    return [f"-D{name}={value}" for name, value in macros.items()]


def _tool(variable: str, default: str, purpose: str) -> list[str]:
    command = shlex.split(os.environ.get(variable, "")) or [default]
    if not shutil.which(command[0]):
        raise BuildError(f"there is no {purpose} `{command[0]}`. Install one, or set {variable}")
    return command


def _run(command: list[str]) -> None:
    """Run a tool, whose own messages go to stderr."""
    if status := subprocess.run(command, stdout=sys.stderr).returncode:
        raise BuildError(f"`{command[0]}` failed with status {status}, so nothing was written")


def _check_header(folder: Path) -> None:
    """Refuse to replace an ipasir.h that declares something else."""
    header = folder / _HEADER
    if header.exists() and header.stat().st_size and b"ipasir_solve" not in header.read_bytes():
        raise BuildError(f"{header} exists already, and is no IPASIR header")


def build(folder: Path) -> None:
    """Write the three files. Each replaces its like only once all are whole."""
    compiler, archiver = _tool("CC", "cc", "C compiler"), _tool("AR", "ar", "archiver")
    flags = ["-O2", "-fPIC", "-pthread", *shlex.split(os.environ.get("CFLAGS", ""))]
    folder.mkdir(parents=True, exist_ok=True)
    _check_header(folder)
    with TemporaryDirectory(prefix=".satd-", dir=folder) as temporary:
        scratch = Path(temporary).absolute()
        shim, soname = str(scratch / "shim.o"), f"-Wl,-soname,{_SHARED}"
        _run([*compiler, *flags, *_definitions(), "-c", str(_SOURCES / "shim.c"), "-o", shim])
        _run([*compiler, *flags, "-shared", soname, shim, "-o", str(scratch / _SHARED)])
        _run([*archiver, "rcs", str(scratch / _STATIC), shim])
        shutil.copyfile(_SOURCES / _HEADER, scratch / _HEADER)
        for name in _PRODUCTS:
            os.replace(scratch / name, folder / name)


def main(folder: str) -> int:
    try:
        build(Path(folder))
    except (BuildError, OSError, ValueError) as error:
        tell(error_text(error))
        return 1
    include, library = (shlex.quote(str(Path(folder, name))) for name in ("", _STATIC))
    print(printable(f"wrote {', '.join(_PRODUCTS)} in {folder}"))
    print(printable(f"to use them: cc program.c -I {include} {library} -pthread"))
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))

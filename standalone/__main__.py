"""The `satctl` commands that compute without a daemon: `warm`, `verify` and `cubes`."""

import json
import signal
import sys

from ..engine import warm
from ..engine.native import cache
from ..protocol.text import COMPILING, printable, tell
from .cubes import Cubes, write_cubes
from .verify import Verify, verify


def warm_up() -> int:
    if not warm.is_cached():
        tell(COMPILING)
        warm.warm()
    if not warm.is_cached():
        tell("no folder can hold the compiled kernels. Set SATD_CACHE to one that is writable.")
        return 1
    print(f"all kernels are ready in {printable(str(cache.folders()[-1]))}")
    return 0


if __name__ == "__main__":
    signal.signal(signal.SIGINT, lambda *_: sys.exit(130))
    command, *arguments = sys.argv[1:]
    if command == "cubes":
        sys.exit(write_cubes(Cubes(**json.loads(*arguments))))
    sys.exit(verify(Verify(**json.loads(*arguments))) if command == "verify" else warm_up())

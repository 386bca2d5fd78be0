"""Runs a command: `python -m satd.standalone COMMAND [ARGUMENTS]`, with the arguments as JSON."""

import json
import signal
import sys

from ..engine import warm
from ..engine.native import cache
from ..protocol.text import COMPILING, printable, tell
from .cubes import CubesArguments, write_cubes
from .verify import VerifyArguments, verify


def warm_up() -> int:
    """`satctl warm`: compile the kernels that the cache lacks."""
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
    match sys.argv[1:]:
        case ["verify", arguments]:
            sys.exit(verify(VerifyArguments(**json.loads(arguments))))
        case ["cubes", arguments]:
            sys.exit(write_cubes(CubesArguments(**json.loads(arguments))))
        case _:
            sys.exit(warm_up())

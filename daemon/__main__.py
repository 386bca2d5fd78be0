"""`python -m satd.daemon CORES` runs the daemon in the foreground."""

import logging
import os
import sys

import uvloop

from ..protocol.machine import Home
from ..protocol.text import tell
from .server import AlreadyRunningError, serve, take_lock


def main(cores: int) -> int:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
    os.umask(0o077)
    home = Home()
    try:
        home.create()
        take_lock(home)
        uvloop.run(serve(home, cores))
    except AlreadyRunningError:
        tell(f"a daemon is already running in {home.folder}")
        return 1
    except OSError as error:
        tell(f"the daemon cannot go on: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))

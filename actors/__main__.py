"""An actor's life: get the kernels ready, then obey orders until the daemon's pipe closes."""

import signal
import sys
from contextlib import suppress

from ..engine.native import cache
from ..protocol.messages.tasks import RELAYED, Compiling, dialect
from ..protocol.system import allocator
from .runtime import process
from .runtime.actor import Actor
from .runtime.compiling import prepare_kernels
from .runtime.pipe import Pipe
from .runtime.proof_log import relay_through

if __name__ == "__main__":
    process.die_with_parent()
    allocator.map_large_blocks()
    process.go_first_when_memory_runs_out()
    if sys.argv[1:2] != [dialect()]:
        sys.exit("satd was upgraded while its daemon ran. Run `satctl daemon stop`")
    # At a shutdown every process gets it, and the daemon still needs this one for a checkpoint.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdout = sys.stderr  # The real stdout is the daemon's pipe.
    with suppress(EOFError, ConnectionError):
        pipe = Pipe()
        if RELAYED in sys.argv[2:]:
            relay_through(pipe)
        prepare_kernels(lambda: pipe.send(Compiling()))
        actor = Actor(pipe, allocator.return_memory)
        cache.while_compiling = actor.compiling
        actor.run()

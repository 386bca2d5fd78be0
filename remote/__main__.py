"""`python -m satd.remote DIALECT CONFIG` is the bridge, which only a daemon starts.

It ends when its daemon or the scheduler is gone or silent. Its hosts then end their actors.
"""

import asyncio
import json
import logging
import os
import signal
import sys
from contextlib import suppress

from ..daemon.config import Config
from ..protocol.messages import relay
from ..protocol.messages.tasks import dialect
from ..protocol.messages.wire import Decoder, Message, encode
from .bridge import Bridge
from .connection import until_one_ends

_STDOUT = 1


class _DaemonLink:
    """The bridge's end of its pipes. Each of its loops returns when the bridge should end."""

    def __init__(self, config: Config) -> None:
        self._patience = config.hang_seconds
        self._silence = 0.0
        self._unsent: list[bytes] = []
        self._bridge = Bridge(config, self._tell)

    async def serve(self) -> None:
        await until_one_ends(self._listen(), self._beat(), self._run_bridge())
        os._exit(0)  # Dask's own way out would wait for a scheduler that is gone.

    def _tell(self, message: Message) -> None:
        if not self._unsent:
            asyncio.get_running_loop().call_soon(self._flush)
        self._unsent.append(encode(message))

    def _flush(self) -> None:
        """Write to the daemon. While that lags this blocks, and so holds the hosts back."""
        data = memoryview(b"".join(self._unsent))
        self._unsent = []
        with suppress(OSError):  # `_listen` notices that the daemon is gone.
            while data:
                data = data[os.write(_STDOUT, data) :]

    async def _listen(self) -> None:
        reader = asyncio.StreamReader()
        protocol = asyncio.StreamReaderProtocol(reader)
        await asyncio.get_running_loop().connect_read_pipe(lambda: protocol, sys.stdin)
        decoder = Decoder(limit=relay.LONGEST)
        with suppress(OSError):
            while data := await reader.read(1 << 20):
                self._silence = 0
                for message in decoder.feed(data):
                    await self._bridge.pass_on(message)

    async def _beat(self) -> None:
        while self._silence <= self._patience + 2 * relay.BEAT:
            self._tell(self._bridge.state())
            await asyncio.sleep(relay.BEAT)
            self._silence += relay.BEAT

    async def _run_bridge(self) -> None:
        trouble = await self._bridge.run()
        self._tell(relay.ClusterState(False, trouble=trouble))
        self._flush()


if __name__ == "__main__":
    if sys.argv[1] != dialect():
        sys.exit("satd was upgraded while its daemon ran. Run `satctl daemon stop`")
    # At a shutdown every process gets it, and the daemon still needs the remote snapshots.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdout = sys.stderr  # The real stdout is the daemon's pipe.
    os.set_blocking(_STDOUT, True)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    asyncio.run(_DaemonLink(Config(**json.loads(sys.argv[2]))).serve())

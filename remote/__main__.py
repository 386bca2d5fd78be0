"""`python -m satd.remote DIALECT CONFIG` is the bridge, which only a daemon starts.

It ends when its daemon or the scheduler is gone or silent. Its hosts then end their actors.
"""

import asyncio
import json
import logging
import os
import signal
import sys
from typing import NoReturn

from ..daemon.config import Config
from ..protocol.messages import relay
from ..protocol.messages.tasks import dialect
from ..protocol.messages.wire import Decoder, Message, encode
from .bridge import Bridge

_STDIN, _STDOUT = 0, 1


def _leave() -> NoReturn:
    """Dask's own way out would wait for a scheduler that is gone."""
    os._exit(0)


class _Daemon:
    def __init__(self, config: Config) -> None:
        self._patience, self._silence = config.hang_seconds, 0.0
        self._decoder = Decoder(limit=relay.LONGEST)
        self._unsent: list[bytes] = []
        self.bridge = Bridge(config, self.tell)

    def tell(self, message: Message) -> None:
        if not self._unsent:
            asyncio.get_running_loop().call_soon(self.flush)
        self._unsent.append(encode(message))

    def flush(self) -> None:
        """While the daemon lags this blocks, and so holds the hosts back."""
        data, self._unsent = memoryview(b"".join(self._unsent)), []
        try:
            while data:
                data = data[os.write(_STDOUT, data) :]
        except OSError:
            _leave()

    def listen(self) -> None:
        if not (data := os.read(_STDIN, 1 << 20)):
            _leave()
        self._silence = 0
        for message in self._decoder.feed(data):
            self.bridge.pass_on(message)

    async def beat(self) -> None:
        while self._silence <= self._patience + 2 * relay.BEAT:
            self.tell(self.bridge.state())
            await asyncio.sleep(relay.BEAT)
            self._silence += relay.BEAT
        _leave()


async def _serve(config: Config) -> None:
    daemon = _Daemon(config)
    asyncio.get_running_loop().add_reader(_STDIN, daemon.listen)
    beating = asyncio.create_task(daemon.beat())
    daemon.tell(relay.ClusterState(False, trouble=await daemon.bridge.run()))
    beating.cancel()
    daemon.flush()
    _leave()


if __name__ == "__main__":
    if sys.argv[1] != dialect():
        sys.exit("satd was upgraded while its daemon ran. Run `satctl daemon stop`")
    # At a shutdown every process gets it, and the daemon still needs the remote snapshots.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdout = sys.stderr  # The real stdout is the daemon's pipe.
    os.set_blocking(_STDOUT, True)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    asyncio.run(_serve(Config(**json.loads(sys.argv[2]))))

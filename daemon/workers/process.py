"""A process of the daemon that speaks in messages: an actor, or the bridge to a cluster."""

import asyncio
import logging
import os
import signal
from asyncio.subprocess import PIPE, Process
from collections.abc import Awaitable, Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from ...protocol.messages.relay import LONGEST
from ...protocol.messages.wire import Decoder, Message, ProtocolError, encode

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Death:
    """How a process has ended."""

    cause: str  # It goes on from "an actor".
    is_crash: bool = False  # It was not killed, and did not hang.
    is_departure: bool = False  # No fault of its job: its worker has left, or the daemon erred.


async def cancel_all(tasks: Collection[asyncio.Task[None]]) -> None:
    """Cancel them, and wait until they have cleaned up."""
    for task in tasks:
        task.cancel()
    await asyncio.gather(*tasks, return_exceptions=True)


class ChildProcess:
    """A running process and its pipes. `name` is for the log."""

    def __init__(self, process: Process, name: str) -> None:
        self.process = process
        self._name = name
        self.last_words = ""
        self.death: Death | None = None  # If the daemon is the cause.

    @classmethod
    async def start(cls, command: list[str], name: str) -> Self:
        process = await asyncio.create_subprocess_exec(
            *command,
            stdin=PIPE,
            stdout=PIPE,
            stderr=PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the daemon alone.
        )
        return cls(process, name)

    def send(self, *messages: Message) -> None:
        self.write(b"".join(map(encode, messages)))

    def write(self, data: bytes) -> None:
        # Clauses go only to an actor that asked, so little piles up. The reader notices a death.
        with suppress(RuntimeError, ConnectionError):
            assert self.process.stdin
            self.process.stdin.write(data)

    def kill(self, death: Death | None = None) -> None:
        self._note_end()
        self.death = self.death or death
        with suppress(ProcessLookupError):
            self.process.kill()

    async def listen(
        self,
        receive: Callable[[Message], None],
        room: Callable[[], Awaitable[None]] | None = None,
    ) -> Death:
        """Pass its messages on until it has ended. It is read no faster than `room` returns."""
        process = self.process
        decoder = Decoder(limit=LONGEST)
        assert process.stdin and process.stdout
        logging_errors = asyncio.create_task(self._log_errors())
        try:
            while data := await process.stdout.read(1 << 20):
                self._note_life()
                for message in decoder.feed(data):
                    receive(message)
                if room:
                    await room()
            self._note_end()
            await process.wait()
        except ProtocolError as error:
            self.kill(Death(f"sent a message that could not be read: {error}", is_crash=True))
        except Exception as error:  # Outside of any job, which would have caught it.
            log.exception("an internal error, on a message of %s", self._name)
            cause = f"was ended after an error in the daemon: {error!r}"
            self.kill(Death(cause, is_departure=True))
        finally:
            self.kill()
            while await process.stdout.read(1 << 20):  # Unread output would hold `wait` up.
                pass
            code = await process.wait()
            await logging_errors
            process.stdin.close()
        return self._describe_exit(code)

    def _note_life(self) -> None:
        """Note that it has sent something, if only a part of a message."""

    def _note_end(self) -> None:
        """Note that it is about to end."""

    async def _log_errors(self) -> None:
        errors = self.process.stderr
        assert errors
        while not errors.at_eof():
            with suppress(ValueError):  # A line beyond the reader's limit is dropped.
                if line := (await errors.readline()).decode(errors="replace").rstrip():
                    log.warning("%s: %s", self._name, line)
                    self.last_words = line.strip()[:200]

    def _describe_exit(self, code: int) -> Death:
        if code == -signal.SIGKILL:
            return self.death or Death("was killed by signal 9, perhaps for lack of memory")
        if code < 0:
            cause = f"was ended by signal {-code} ({signal.strsignal(-code)})"
        else:
            cause = f"exited with status {code}"
        return Death(f"{cause}: {self.last_words}" if self.last_words else cause, is_crash=True)

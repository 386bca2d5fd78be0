"""A client's connection to the daemon."""

import os
import socket
from collections import deque
from contextlib import AbstractContextManager

from ...protocol.messages.jobs import VERSION, Rejected, Welcome
from ...protocol.messages.wire import Decoder, Message, ProtocolError, encode
from ...protocol.system.machine import Home, open_socket

READ_SIZE = 1 << 18
_GREETING_PATIENCE = 30


class ClientError(Exception):
    """The daemon refused a request, or cannot be reached. Its text is for the user."""


class GoneError(ClientError):
    """The daemon ended without a word."""


class Link(AbstractContextManager["Link"]):
    """A blocking connection on which the daemon's greeting has come. It owns the socket."""

    def __init__(self, connected: socket.socket, log: str = "", any_version: bool = False) -> None:
        self.socket = connected
        self._log = log
        self._decoder = Decoder(lenient=True)
        self._inbox: deque[Message] = deque()
        try:
            self.welcome = self._greeting()
            if not any_version:
                self._check_version()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, message: Message) -> bool:
        """Send a message. False if the daemon has hung up; `receive` then tells why."""
        try:
            self.socket.sendall(encode(message))
        except ConnectionError:
            return False
        return True

    def receive(self) -> Message:
        while not (message := self.take()):
            try:
                self.feed(self.socket.recv(READ_SIZE))
            except ConnectionError:
                self.feed(b"")
        return message

    def feed(self, data: bytes) -> None:
        """Decode what was read from the socket, which is nothing at its end."""
        if not data:
            raise GoneError("the daemon went away" + (f". See {self._log}" if self._log else ""))
        try:
            self._inbox.extend(self._decoder.feed(data))
        except ProtocolError as error:
            raise ClientError(f"the daemon cannot be understood: {error}") from None

    def take(self) -> Message | None:
        """The next message that has come, if any. Rejected becomes a ClientError."""
        message = self._inbox.popleft() if self._inbox else None
        if isinstance(message, Rejected):
            raise ClientError(message.reason)
        return message

    def close(self) -> None:
        self.socket.close()

    def _greeting(self) -> Welcome:
        self.socket.settimeout(_GREETING_PATIENCE)
        try:
            welcome = self.receive()
        except TimeoutError:
            raise ClientError(f"the daemon has not answered for {_GREETING_PATIENCE} s") from None
        if not isinstance(welcome, Welcome):
            raise ClientError("what listens on the daemon's socket is not satd")
        self.socket.settimeout(None)
        return welcome

    def _check_version(self) -> None:
        versions = f"it speaks protocol {self.welcome.protocol}, and this client {VERSION}"
        if self.welcome.protocol < VERSION:
            advice = "Run `satctl daemon stop`: the next daemon carries on with its jobs."
            raise ClientError(f"the daemon is older than this client: {versions}. {advice}")
        if self.welcome.oldest > VERSION:
            advice = "Upgrade this copy of satd, or set SATD_HOME to another folder."
            raise ClientError(f"the daemon is newer than this client: {versions}. {advice}")


def connect(home: Home, any_version: bool = False) -> Link | None:
    """A link to the daemon, or None if none is running."""
    try:
        if os.stat(home.socket).st_uid != os.getuid():
            raise ClientError(f"{home.socket} belongs to another user. Set SATD_HOME.")
        return Link(open_socket(home.socket), home.log, any_version)
    except (FileNotFoundError, NotADirectoryError, ConnectionError, GoneError):
        return None
    except OSError as error:
        raise ClientError(f"cannot reach {home.socket}: {error.strerror or error}") from None


def reach(home: Home, flags: str | None = None) -> Link:
    """Connect, and start the daemon if need be: on demand, or with these flags to stay."""
    if link := connect(home):
        return link
    from .launch import launch

    try:
        return launch(home, flags, connect)
    except OSError as error:
        raise ClientError(str(error)) from None

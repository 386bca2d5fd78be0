"""A blocking connection to the daemon."""

import os
import socket
from collections import deque

from ...protocol.messages.jobs import VERSION, Rejected, Welcome
from ...protocol.messages.wire import Decoder, Message, ProtocolError, encode
from ...protocol.system.machine import Home, open_socket

READ_SIZE = 1 << 18
_GREETING_PATIENCE = 30


class ClientError(Exception):
    """The daemon refused a request, or cannot be reached. Its text is for the user."""


class GoneError(ClientError):
    """The daemon ended without a word."""


class Link:
    def __init__(self, connected: socket.socket, log: str | None = None) -> None:
        """It owns the socket, and waits for the daemon's greeting."""
        self.socket, self._log = connected, log
        self._decoder = Decoder()
        self._inbox: deque[Message] = deque()
        try:
            self.welcome = self._greeting()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "Link":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def check_version(self) -> None:
        theirs = self.welcome.protocol
        versions = f"it speaks protocol {theirs}, and this client {VERSION}"
        if theirs < VERSION:
            advice = "Run `satctl daemon stop`: the next daemon carries on with its jobs."
            raise ClientError(f"the daemon is older than this client: {versions}. {advice}")
        if self.welcome.oldest > VERSION:
            advice = "Upgrade this copy of satd, or set SATD_HOME to another folder."
            raise ClientError(f"the daemon is newer than this client: {versions}. {advice}")

    def send(self, message: Message) -> bool:
        """False if the daemon has hung up; `receive` then tells why."""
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
        """What was read from the socket; nothing at its end."""
        if not data:
            raise GoneError("the daemon went away" + (f". See {self._log}" if self._log else ""))
        try:
            self._inbox.extend(self._decoder.feed(data))
        except ProtocolError as error:
            raise ClientError(f"the daemon cannot be understood: {error}") from None

    def take(self) -> Message | None:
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


def connect(home: Home, of_any_version: bool = False) -> Link | None:
    """None if no daemon is running."""
    try:
        if os.stat(home.socket).st_uid != os.getuid():
            raise ClientError(f"{home.socket} belongs to another user. Set SATD_HOME.")
        link = Link(open_socket(home.socket), home.log)
    except (FileNotFoundError, NotADirectoryError, ConnectionError, GoneError):
        return None
    except OSError as error:
        raise ClientError(f"cannot reach {home.socket}: {error.strerror or error}") from None
    try:
        if not of_any_version:
            link.check_version()
    except ClientError:
        link.close()
        raise
    return link


def reach(home: Home) -> Link:
    """Connect, and start the daemon if need be."""
    if link := connect(home):
        return link
    from .launch import launch

    return launch(home)

"""A blocking connection to the daemon."""

import os

from ..protocol.jobs import VERSION, Rejected, Welcome
from ..protocol.machine import Home, open_socket
from ..protocol.wire import Decoder, Message, ProtocolError, encode


class ClientError(Exception):
    """Its text is for the user."""


class Link:
    def __init__(self, home: Home) -> None:
        """Raises FileNotFoundError or ConnectionError if no daemon is listening."""
        if os.stat(home.socket).st_uid != os.getuid():
            raise ClientError(f"{home.socket} belongs to another user. Set SATD_HOME.")
        self._home = home
        self._socket = open_socket(home.socket)
        self._decoder = Decoder()
        self._inbox: list[Message] = []
        try:
            self.pid = self._greeting().pid
        except BaseException:
            self.close()
            raise

    def _greeting(self) -> Welcome:
        self._socket.settimeout(30)
        try:
            welcome = self._next()
        except TimeoutError:
            raise ClientError(f"the daemon at {self._home.socket} does not answer") from None
        if not isinstance(welcome, Welcome):
            raise ClientError(f"what listens on {self._home.socket} is not satd")
        if welcome.protocol < VERSION:
            raise ClientError(f"the daemon is older than this satctl. End process {welcome.pid}.")
        self._socket.settimeout(None)
        return welcome

    def send(self, message: Message) -> bool:
        """False if the daemon has hung up; `receive` then tells why."""
        try:
            self._socket.sendall(encode(message))
        except ConnectionError:
            return False
        return True

    def _next(self) -> Message:
        while not self._inbox:
            if not (data := self._socket.recv(1 << 18)):
                raise ConnectionResetError
            try:
                self._inbox = self._decoder.feed(data)
            except ProtocolError as error:
                raise ClientError(f"the daemon cannot be understood: {error}") from None
        return self._inbox.pop(0)

    def receive(self) -> Message:
        try:
            message = self._next()
        except ConnectionError:
            raise ClientError(f"the daemon went away. See {self._home.log}") from None
        if isinstance(message, Rejected):
            raise ClientError(message.reason)
        return message

    def close(self) -> None:
        self._socket.close()


def connect(home: Home) -> Link | None:
    """None if no daemon is running."""
    try:
        return Link(home)
    except (FileNotFoundError, ConnectionError):
        return None
    except OSError as error:
        raise ClientError(f"cannot reach {home.socket}: {error.strerror or error}") from None

"""Gets a session its link, and a new one when the daemon has gone away."""

import logging
import threading
import time
import weakref
from collections.abc import Callable

from ...protocol.messages.session import OpenSession
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home
from ...protocol.text import printable
from ..transport.link import ClientError, connect, reach
from . import heartbeat
from .link import Ending, SessionLink

log = logging.getLogger("satd")

_FIRST_RETRY, _LONGEST_RETRY = 0.1, 30.0

Reporter = Callable[[], Message | None]


class Connector:
    """Holds a session's latest link. Each is a job of its own, and gets a `new_reporter()`.

    A daemon that has died is started again, but one that was stopped is only waited for.
    """

    def __init__(
        self, home: Home, request: OpenSession, new_reporter: Callable[[], Reporter]
    ) -> None:
        self._home = home
        self._request = request
        self._new_reporter = new_reporter
        self.link: SessionLink | None = None
        self._opener: threading.Thread | None = None
        self._retry_at = 0.0
        self._retry_after = _FIRST_RETRY
        self._has_warned = False

    @property
    def has_given_up(self) -> bool:
        """Whether the daemon or a user has ended its job, so that it opens no other."""
        return self.link is not None and self.link.ending is Ending.FINAL

    def open(self) -> None:
        """Open a link, and wait for that. Raises ClientError."""
        was_stopped = self.link is not None and self.link.ending is Ending.STOPPED
        if connected := connect(self._home) if was_stopped else reach(self._home):
            link = SessionLink(connected, self._request, self._new_reporter())
            heartbeat.look_after(link, weakref.ref(self))
            self.link = link

    def live_link(self) -> SessionLink | None:
        """The link, if it works. Otherwise a thread tries to open another."""
        link = self.link
        if link and not link.ending:
            return link
        if link and self.has_given_up:
            self._warn(link.reason)
        elif time.monotonic() >= self._retry_at and not (self._opener and self._opener.is_alive()):
            self._opener = threading.Thread(target=self._try_to_open, daemon=True)
            self._opener.start()
        return None

    def close(self) -> None:
        if self._opener and not self.link:  # So that a short session is listed too.
            self._opener.join(_FIRST_RETRY)
        if self.link:
            self.link.close()

    def _try_to_open(self) -> None:
        try:
            self.open()
        except (ClientError, OSError) as error:
            self._warn(str(error))
        is_open = self.link is not None and not self.link.ending
        self._retry_after = _FIRST_RETRY if is_open else min(2 * self._retry_after, _LONGEST_RETRY)
        self._retry_at = time.monotonic() + self._retry_after

    def _warn(self, cause: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            log.warning("satd: a session goes on without the daemon: %s", printable(cause))

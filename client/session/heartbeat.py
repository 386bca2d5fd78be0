"""One thread that looks after all links of this process, while their sessions are busy or idle.

It reports their calls, and closes a link whose session is gone. At the program's end all are
closed, and a forked child holds none.
"""

import atexit
import os
import threading
import time
import weakref

from .link import SessionLink

_INTERVAL = 0.1

_owners: dict[SessionLink, weakref.ref[object]] = {}
_lock = threading.Lock()
_is_beating = False


def look_after(link: SessionLink, owner: weakref.ref[object]) -> None:
    """Keep the link open for as long as its owner lives."""
    global _is_beating
    with _lock:
        _owners[link] = owner
        if not _is_beating:
            _is_beating = True
            threading.Thread(target=_beat, name="satd sessions", daemon=True).start()


def _open_links() -> list[tuple[SessionLink, weakref.ref[object]]]:
    """The links that have not ended. Without any, the thread is to end."""
    global _is_beating
    with _lock:
        for link in [link for link in _owners if link.ending]:
            del _owners[link]
        _is_beating = bool(_owners)
        return list(_owners.items())


def _beat() -> None:
    time.sleep(_INTERVAL)
    while links := _open_links():
        for link, owner in links:
            if owner() is None:
                link.close()
            else:
                link.report()
        time.sleep(_INTERVAL)


@atexit.register
def close_all() -> None:
    for link in list(_owners):
        link.close()


def _disown_all() -> None:
    global _lock, _is_beating
    _lock, _is_beating = threading.Lock(), False
    while _owners:
        link, _ = _owners.popitem()
        link.disown()


os.register_at_fork(after_in_child=_disown_all)

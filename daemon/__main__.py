"""`python -m satd.daemon MODE FLAGS` runs the daemon. It is private to satd.

MODE is `foreground`, `background`, `on-demand` for a command that needs a daemon, or `private` for
one client whose socket is stdin. FLAGS is JSON that overrides the config file. What keeps the
daemon from starting is the last line on stderr.
"""

import json
import logging
import os
import socket
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import uvloop

from ..protocol.system.machine import Home, usable_cores
from ..protocol.text import error_text, tell
from .config import Config, ConfigError, load_config, with_cluster_checked
from .scheduling.memory import most_actors
from .server.inherited_limits import shed_limits
from .server.lifecycle import serve, serve_privately, take_lock
from .server.logs import logging_to

log = logging.getLogger(__name__)


def _close_stderr() -> None:
    """Tell the client that started the daemon that it listens."""
    with open(os.devnull, "wb") as null:
        os.dup2(null.fileno(), sys.stderr.fileno())


def _serve(home: Home, cores: int, config: Config, in_background: bool) -> None:
    home.prepare()
    lock = take_lock(home)
    on_ready = _close_stderr if in_background else lambda: None
    with logging_to(home.log, config, also_to_stderr=not in_background):
        try:
            uvloop.run(serve(home, lock, cores, config, on_ready))
        except Exception as error:
            if in_background:
                log.error("cannot go on: %s", error, exc_info=not isinstance(error, OSError))
            raise


def _read_config(home: Home, is_private: bool, flags: str) -> Config:
    has_file = not is_private or os.access(home.config, os.R_OK)
    config = replace(load_config(Path(home.config)) if has_file else Config(), **json.loads(flags))
    return replace(config, cluster=None) if is_private else with_cluster_checked(config)


def _cores_for(config: Config) -> int:
    if config.cores is None:
        return min(usable_cores(), most_actors())
    return config.cores or (1 if config.cluster else usable_cores())


def main(mode: str, flags: str) -> int:
    in_background = mode in ("background", "on-demand")
    if in_background and os.fork():  # So that it is no child of a client that lives on.
        os._exit(0)
    os.umask(0o077)
    home = Home()
    try:
        config = _read_config(home, mode == "private", flags)
        if mode == "on-demand":
            config = replace(config, inherited_limits=tuple(shed_limits()))
        cores = _cores_for(config)
        if mode == "private":
            logging.disable()
            uvloop.run(serve_privately(socket.socket(fileno=os.dup(0)), cores, config))
        else:
            _serve(home, cores, config, in_background)
        return 0
    except (ConfigError, OSError) as error:
        cause = error_text(error)
    except KeyboardInterrupt:
        return 130
    with suppress(OSError):
        if mode == "foreground":
            tell(cause)
        else:
            print(cause, file=sys.stderr)
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2]))

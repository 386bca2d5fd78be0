"""`satctl`: reads the command line and runs one command."""

import os
import signal
import sys
from argparse import Namespace

from ..protocol.jobs import Submit
from ..protocol.machine import Home, python_module, usable_cores
from ..protocol.options import GROUPS
from ..protocol.presets import PRESETS
from ..protocol.text import tell
from .arguments import parse
from .link import ClientError
from .output import abandon_stdout
from .submit import ERROR, INTERRUPTED, submit


def _become(module: str, *arguments: str) -> int:
    os.execv(sys.executable, [*python_module(module), *arguments])


def _submit(given: Namespace) -> int:
    name = "stdin" if given.file == "-" else given.file
    options = dict(given.set) | ({"mode": given.mode} if given.mode else {})
    request = Submit(
        name, given.cores, given.time_limit, given.strict, given.seed, options, given.preset
    )
    return submit(given.file, request, given.json, given.quiet)


def _daemon(given: Namespace) -> int:
    from . import lifecycle

    if given.action == "stop":
        return lifecycle.stop(Home())
    if given.action == "status":
        return lifecycle.show_status(Home())
    cores = given.cores or usable_cores()
    if given.action == "run":
        return _become("daemon", str(cores))
    return lifecycle.start(Home(), cores, insist=given.cores is not None)


def _options() -> int:
    from textwrap import fill

    print("Change an option with `satctl submit --set NAME=VALUE`.")
    for title, options in GROUPS.items():
        print(f"\n{title}\n")
        for name, option in options.items():
            print(f"{name}={option.default}  ({option.range})\n    {option.meaning}")
    print("\nPresets, for `--preset NAME`. `--set` and `--mode` go on top of them.\n")
    for name, (meaning, values) in PRESETS.items():
        settings = " ".join(f"{option}={value}" for option, value in values.items())
        print(f"{name}: {meaning}")
        print(fill(settings, 80, initial_indent="    ", subsequent_indent="    "))
    return 0


def _version() -> int:
    from importlib.metadata import version

    print(f"satd {version('satd')}")
    return 0


def _run(given: Namespace) -> int:
    match given.command:
        case "submit":
            return _submit(given)
        case "daemon":
            return _daemon(given)
        case "options":
            return _options()
        case "verify":
            return _become("actors.tools", "verify", given.file, given.answer)
        case "warm":
            return _become("actors.tools", "warm")
    return _version()


def main() -> int:
    # A script's `&` starts us with SIGINT ignored, but harnesses stop solvers by that signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # The caller closed it.
            setattr(sys, stream, open(os.devnull, "w"))  # noqa: SIM115
    try:
        code = _run(parse(sys.argv[1:]))
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        return INTERRUPTED
    except ClientError as error:
        tell(str(error))
    except OSError as error:
        if not isinstance(error, BrokenPipeError):
            tell(f"cannot write the output: {error.strerror}")
        abandon_stdout()
    return ERROR

"""`satctl`: reads the command line and runs one command."""

import os
import signal
import sys
from argparse import Namespace

from ..protocol.options import GROUPS
from ..protocol.presets import MODE_DEFAULTS, PRESETS, SESSION_DEFAULTS, Settings
from ..protocol.system.machine import Home, python_module, version
from ..protocol.text import WARNING, tell
from .commands.arguments import daemon_settings, flags_of, parse
from .commands.program import run_program
from .commands.submit import detach, request_of, submit
from .output.printer import ERROR, INTERRUPTED, printer_for
from .output.progress import Display


def _become(module: str, *arguments: str) -> int:
    """Replace this process by another of satd's programs."""
    os.execv(sys.executable, [*python_module(module), *arguments])


def _submit(given: Namespace) -> int:
    path = given.files[0]
    request = request_of(given, path)
    request.takes_queries = not request.explain
    if given.proof is not None:
        from .transport.proofs import ask_for_proof

        ask_for_proof(request, given.proof, path)
        if not given.proof_format and "lrat" in os.path.basename(given.proof).split(".")[1:]:
            tell(f"{WARNING}{given.proof} will hold DRAT. For LRAT, add --proof-format lrat")
    subset_path = given.output if request.explain else None
    if subset_path is not None:
        from .commands.subset_file import check_subset_path

        check_subset_path(subset_path, path)
        request.with_background = True
    printer = printer_for(given.json, given.quiet)
    display = Display(given.quiet, printer)
    if given.watch:
        from .commands.watching import WatchedDisplay, need_terminal

        need_terminal("--watch")
        display = WatchedDisplay(given.quiet, printer)
    if not given.detach:
        code = submit(path, request, display)
        if subset_path is not None and printer.explanation.is_known:
            from .commands.subset_file import write_subset

            write_subset(subset_path, printer.explanation)
        return code
    accepted = detach(given.files, request, given.json, given.quiet)
    if len(accepted) < len(given.files):
        return ERROR
    return _top(accepted[0]) if given.watch else 0


def _standalone(given: Namespace) -> int:
    """Run `verify` or `cubes`, which compute without a daemon."""
    import json

    flags = flags_of(given)
    if given.command == "cubes":
        flags["options"] = dict(flags.pop("set") or ())
    else:
        from ..protocol.output_kinds import CORE, PROOF
        from .transport.proofs import check_output

        for kind, path in ((PROOF, given.lrat), (CORE, given.core)):
            if path is not None:
                check_output(kind, path, given.file, given.answer)
    return _become("standalone", given.command, json.dumps(flags))


def _top(job: int | None) -> int:
    from .commands.watching import become_screen

    return become_screen(job)


def _daemon(given: Namespace) -> int:
    import json

    from .commands import lifecycle

    if given.action == "stop":
        return lifecycle.stop(Home())
    if given.action == "status":
        return lifecycle.show_status(Home())
    flags = json.dumps(daemon_settings(given))
    if given.action == "run":
        return _become("daemon", "foreground", flags)
    return lifecycle.start(Home(), given.cores, given.cluster, flags)


def _print_options() -> None:
    from textwrap import fill

    def spelt(values: Settings) -> str:
        settings = " ".join(f"{option}={value}" for option, value in values.items())
        return fill(settings, 80, initial_indent="    ", subsequent_indent="    ")

    print("Change an option with `satctl submit --set NAME=VALUE`.")
    for title, options in GROUPS.items():
        print(f"\n{title}\n")
        for name, option in options.items():
            print(f"{name}={option.default}  ({option.range})\n    {option.meaning}")
    print("\nPresets, for `--preset NAME`. `--set` and `--mode` go on top of them.\n")
    for name, (meaning, values) in PRESETS.items():
        print(f"{name}: {meaning}\n{spelt(values)}")
    for mode, values in MODE_DEFAULTS.items():
        print(f"\nUnder `--mode {mode}` these defaults differ:\n{spelt(values)}")
    print(f"\nIn a session these differ:\n{spelt(SESSION_DEFAULTS)}")
    print("\nThe cubes and walkers that auto starts have those of their modes.")


def _run(given: Namespace) -> int:
    match given.command:
        case "submit" | "explain":
            return _submit(given)
        case "daemon":
            return _daemon(given)
        case "top":
            return _top(given.job)
        case "report":
            return _become("tui.report", str(given.job), given.output or "")
        case "verify" | "cubes":
            return _standalone(given)
        case "ipasir":
            return _become("ipasir.build", given.folder)
        case "warm":
            return _become("standalone", "warm")
        case "options":
            _print_options()
        case "completion":
            from .commands.completion import script_for

            print(script_for(given.shell))
        case None:
            print(f"satd {version()}")
        case _:
            from .commands import control

            return control.run(given)
    return 0


def main() -> int:
    # A script's `&` starts us with SIGINT ignored, but harnesses stop solvers by that signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return run_program(lambda: _run(parse(sys.argv[1:])))
    except KeyboardInterrupt:
        return INTERRUPTED

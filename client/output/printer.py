"""A job's answers on stdout: the competition's `c`, `s` and `v` lines, or JSON."""

import os
import sys
from collections.abc import Iterator

from ...protocol.messages.jobs import Answers, Report
from ...protocol.text import count, many_done, printable, tell, work_done
from .answers import InOrder, Reply, literal_blocks

ERROR = 1
INTERRUPTED = 130
_EXIT_CODES = {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}
_COLUMNS = 80
_NOT_IN_JSON = ("model", "variables")
_STATUS = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE"}


def _text_blocks(model: bytes, variables: "int | list[int]", separator: str) -> Iterator[str]:
    for literals in literal_blocks(model, variables):
        yield separator.join(["%d"] * len(literals)) % tuple(literals)


def value_lines(model: bytes, variables: "int | list[int]") -> Iterator[str]:
    """Pieces of text that make up the `v` lines."""
    width = _COLUMNS - len("v ")
    rest = ""
    for block in _text_blocks(model, variables, " "):
        text, start, lines = f"{rest}{block} ", 0, []
        while len(text) - start + len("0") > width:
            end = text.rfind(" ", start, start + width + 1)
            lines.append(f"v {text[start:end]}\n")
            start = end + 1
        rest = text[start:]
        yield "".join(lines)
    yield f"v {rest}0\n"


def _summary(report: Report) -> str:
    stats = report.stats
    parts = [f"{stats['wall_s']:.2f} s", f"{stats['cpu_s']:.2f} s of CPU"]
    parts += work_done(stats, report.answer not in ("SAT", "UNSAT"))
    if stats["exported"]:
        parts.append(f"{stats['exported']:,} shared")
    if stats["splits"]:
        parts.append(count(stats["nodes"], "node"))
    if stats["splits"] and report.answer == "UNKNOWN":
        parts.append(f"{stats['refuted']:.1%} refuted")
    return ", ".join(parts + many_done(stats))


def json_fields(report: Report) -> dict[str, object]:
    """All but the models and the queries."""
    fields = {name: value for name, value in vars(report).items() if name not in _NOT_IN_JSON}
    is_refuted = report.answer == "UNSAT" and not report.stats["queries"]
    core = (report.core or []) if is_refuted else None
    return fields | {"warnings": report.warnings or [], "core": core}


class Printer:
    """Prints one job: its many answers as they come, if it has any, and then its end."""

    def __init__(self) -> None:
        self._order = InOrder()
        self._has_queries = False

    def take(self, answers: Answers) -> None:
        from ...protocol.system.signals import HeldInterrupt

        self._has_queries = bool(answers.queries)
        with HeldInterrupt():  # So that each answer is printed whole.
            for reply in self._order.take(answers):
                self._print(reply)
            sys.stdout.flush()

    def end(self, report: Report, has_failed: bool = False) -> None:
        self._has_queries |= bool(report.stats["queries"])
        for reply in () if has_failed else self._order.rest(report.stats["queries"]):
            self._print(reply)
        self._print_end(report, has_failed)

    def _print(self, reply: Reply) -> None:
        raise NotImplementedError

    def _print_end(self, report: Report, has_failed: bool) -> None:
        raise NotImplementedError


class _Lines(Printer):
    def __init__(self, quiet: bool, hides_models: bool) -> None:
        super().__init__()
        self._quiet, self._hides_models = quiet, hides_models

    def _print(self, reply: Reply) -> None:
        if self._has_queries or self._order.count == 1:
            print(f"s {_STATUS.get(reply.answer, 'UNKNOWN')}")
        self._print_evidence(reply)

    def _print_evidence(self, reply: Reply) -> None:
        if reply.model is not None and not self._hides_models:
            sys.stdout.writelines(value_lines(reply.model, reply.variables))
        if reply.core is not None:
            print("c core", *reply.core, 0)

    def _print_end(self, report: Report, has_failed: bool) -> None:
        if not has_failed:
            self._print_comments(report)
        if not has_failed and not self._order.count:
            print(f"s {_STATUS.get(report.answer or '', 'UNKNOWN')}")
            self._print_evidence(Reply(report.model, report.variables, report.core))
        if report.complete is not None and (self._order.count or not has_failed):
            print(f"c models {self._order.count} {'complete' if report.complete else 'incomplete'}")

    def _print_comments(self, report: Report) -> None:
        if not self._quiet and report.state == "done":
            print(f"c {_summary(report)}")
            if report.model is not None or report.stats["models"]:
                which = "each" if self._order.count else "the"
                print(f"c {which} model was checked against the input")
            if report.certified:
                print("c the proof was checked against the input")
            if report.proof:
                place = "written" if report.proof.startswith("/proc/") else f"in {report.proof}"
                print(f"c the proof is {printable(place)}")
            if report.resumable:
                print(f"c `satctl resume {report.job}` with a further limit carries the job on")
        if report.reason:
            print(f"c {ascii(report.reason)[1:-1]}")


class _Json(Printer):
    """Written in pieces, since the models can be far too long to hold as lists."""

    _first: Reply | None = None

    def _print(self, reply: Reply) -> None:
        write, field = sys.stdout.write, "queries" if self._has_queries else "models"
        write(", " if self._first else f'{{"{field}": [')
        self._first = self._first or reply
        if self._has_queries:
            core = "null" if reply.core is None else reply.core
            write(f'{{"answer": "{reply.answer}", "core": {core}, "model": ')
        self._print_model(reply)
        write("}" * self._has_queries)

    def _print_model(self, reply: Reply) -> None:
        if reply.model is None:
            sys.stdout.write("null")
            return
        sys.stdout.write("[")
        for index, block in enumerate(_text_blocks(reply.model, reply.variables, ", ")):
            sys.stdout.write(f", {block}" if index else block)
        sys.stdout.write("]")

    def _print_end(self, report: Report, has_failed: bool) -> None:
        import json

        fields = json_fields(report) | {"models": None if report.complete is None else []}
        fields["queries"], model = None, Reply(report.model, report.variables)
        if self._first:
            del fields["queries" if self._has_queries else "models"]
            model = model if self._has_queries else self._first
        sys.stdout.write(("], " if self._first else "{") + json.dumps(fields)[1:-1] + ', "model": ')
        self._print_model(model)
        print("}")


def printer_for(as_json: bool, quiet: bool = False, hides_models: bool = False) -> Printer:
    return _Json() if as_json else _Lines(quiet, hides_models)


def conclude(report: Report, printer: Printer, otherwise: int = ERROR) -> int:
    """Print a job's end. Returns the exit code, which is `otherwise` if there is no answer."""
    code = _EXIT_CODES.get(report.answer or "", otherwise)
    if code == ERROR:
        tell(report.reason or "the job failed")
        if report.resumable:
            tell(f"`satctl resume {report.job}` tries the job again, from its last checkpoint")
    try:
        printer.end(report, has_failed=code == ERROR)
        sys.stdout.flush()
    except BrokenPipeError:  # As after `| head`: the answer stands.
        abandon_stdout()
    return code


def abandon_stdout() -> None:
    """After a failed write, so that Python's last flush does not fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

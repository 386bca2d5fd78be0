"""A job's answers on stdout: the competition's `c`, `o`, `s` and `v` lines, or JSON."""

import os
import sys
from collections.abc import Iterable, Iterator

from ...protocol.messages.jobs import DONE, Answers, Report
from ...protocol.structure import described
from ...protocol.text import bounds_of, count, many_done, printable, tell, work_done
from .answers import AnswerOrder, OneAnswer, Variables, bit_blocks, literal_blocks
from .subset import Explanation

ERROR = 1
INTERRUPTED = 130
_JSON_FIELDS = [name for name in Report.fields if name not in ("model", "variables")]
_EXIT_CODES = {"SAT": 10, "UNSAT": 20, "OPTIMUM": 30, "UNKNOWN": 0}
_COLUMNS = 80
_STATUS = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE", "OPTIMUM": "OPTIMUM FOUND"}


def _text_blocks(model: bytes, variables: Variables, separator: str) -> Iterator[str]:
    for literals in literal_blocks(model, variables):
        yield separator.join(["%d"] * len(literals)) % tuple(literals)


def value_lines(model: bytes, variables: Variables) -> Iterator[str]:
    """Pieces of text that make up the `v` lines."""
    return _wrapped(_text_blocks(model, variables, " "))


def _wrapped(blocks: Iterable[str]) -> Iterator[str]:
    width = _COLUMNS - len("v ")
    rest = ""
    for block in blocks:
        text = f"{rest}{block} "
        start = 0
        lines = []
        while len(text) - start + len("0") > width:
            end = text.rfind(" ", start, start + width + 1)
            lines.append(f"v {text[start:end]}\n")
            start = end + 1
        rest = text[start:]
        yield "".join(lines)
    yield f"v {rest}0\n"


def _is_closed_session(report: Report) -> bool:
    """Whether it is done and has no answer, since its program has had them all."""
    return report.state == DONE and report.answer is None


def _summary(report: Report) -> str:
    stats = report.stats
    parts = [f"{stats['wall_s']:.2f} s", f"{stats['cpu_s']:.2f} s of CPU"]
    parts += work_done(stats, report.answer in (None, "UNKNOWN"))
    if stats["exported"]:
        parts.append(f"{stats['exported']:,} shared")
    if stats["splits"]:
        parts.append(count(stats["nodes"], "node"))
    if stats["splits"] and report.answer == "UNKNOWN":
        parts.append(f"{stats['refuted']:.1%} refuted")
    return ", ".join(parts + ([] if report.minimal else many_done(stats)))


def json_fields(report: Report) -> dict[str, object]:
    """A job's JSON object, without its models and queries."""
    fields = {name: getattr(report, name) for name in _JSON_FIELDS}
    is_refuted = report.answer == "UNSAT" and not report.stats["queries"]
    unsat_core = (report.core or []) if is_refuted else None
    return fields | {"warnings": report.warnings or [], "core": unsat_core}


class Printer:
    """Prints one job: its many answers as they come, if it has any, and then its end."""

    def __init__(self) -> None:
        self.has_begun = False
        self._order = AnswerOrder()
        self._has_queries = False
        self.explanation = Explanation()

    def take_cost(self, cost: int) -> None:
        """Take note of a better model."""

    def take(self, answers: Answers) -> None:
        from ...protocol.system.signals import HeldInterrupt

        self.has_begun = True
        self._has_queries = bool(answers.queries)
        with HeldInterrupt():  # So that each answer is printed whole.
            for each in self._order.take(answers):
                self._print(each)
            sys.stdout.flush()

    def end(self, report: Report, has_failed: bool = False) -> None:
        if report.stats["queries"] and not has_failed:
            self._has_queries = True
            for each in self._order.rest(report.stats["queries"]):
                self._print(each)
        self._print_end(report, has_failed)

    def conclude(self, report: Report, otherwise: int = ERROR) -> int:
        """Print the job's end or error. Returns the exit code: `otherwise` if it has no answer."""
        code = _EXIT_CODES.get(report.answer or "", otherwise)
        if _is_closed_session(report):
            code = 0
        if code == ERROR:
            tell(report.reason or "the job failed")
            if report.resumable:
                tell(f"`satctl resume {report.job}` tries the job again, from its last checkpoint")
        try:
            self.end(report, has_failed=code == ERROR)
            sys.stdout.flush()
        except BrokenPipeError:  # As after `| head`: the answer stands.
            abandon_stdout()
        return code

    def _print(self, each: OneAnswer) -> None:
        raise NotImplementedError

    def _print_end(self, report: Report, has_failed: bool) -> None:
        raise NotImplementedError


class _LinePrinter(Printer):
    """Prints `c`, `s` and `v` lines."""

    def __init__(self, quiet: bool, hides_models: bool) -> None:
        super().__init__()
        self._quiet = quiet
        self._hides_models = hides_models
        self._cost: int | None = None  # The last that was printed.

    def take_cost(self, cost: int) -> None:
        if self._cost is None or cost < self._cost:
            self.has_begun = True
            self._print_cost(cost)
            sys.stdout.flush()

    def _print_cost(self, cost: int) -> None:
        sys.stdout.write(f"o {cost}\n")
        self._cost = cost

    def _print(self, each: OneAnswer) -> None:
        if self._has_queries or self._order.count == 1:
            print(f"s {_STATUS.get(each.answer, 'UNKNOWN')}")
        self._print_evidence(each)

    def _print_evidence(self, each: OneAnswer) -> None:
        if each.model is not None and not self._hides_models:
            sys.stdout.writelines(value_lines(each.model, each.variables))
        if each.unsat_core is not None:
            print("c core", *each.unsat_core, 0)

    def _print_end(self, report: Report, has_failed: bool) -> None:
        if not has_failed:
            if report.cost not in (None, self._cost):
                self._print_cost(report.cost or 0)
            self._print_comments(report)
        if not (has_failed or self._order.count or _is_closed_session(report)):
            print(f"s {_STATUS.get(report.answer or '', 'UNKNOWN')}")
            self._print_last_evidence(report)
        if report.complete is not None and (self._order.count or not has_failed):
            print(f"c models {self._order.count} {'complete' if report.complete else 'incomplete'}")

    def _print_last_evidence(self, report: Report) -> None:
        if self.explanation.is_known:
            sys.stdout.writelines(f"{line}\n" for line in self.explanation.comment_lines(report))
            sys.stdout.writelines(_wrapped(map(str, self.explanation.numbers)))
        elif report.cost is None or report.model is None:
            self._print_evidence(OneAnswer(report.model, report.variables, report.core))
            if report.minimal is False:
                print("c this is the smallest core so far, and not minimal yet")
        elif not self._hides_models:
            sys.stdout.writelines(["v ", *bit_blocks(report.model, report.variables), "\n"])

    def _print_comments(self, report: Report) -> None:
        if report.lower_bound is not None and not (self._quiet and report.answer == "OPTIMUM"):
            print(f"c {bounds_of(report.cost, report.lower_bound)}")
        if not self._quiet and report.state == DONE:
            print(f"c {_summary(report)}")
            if found := described(report.stats):
                print(f"c the formula has {found}")
            if report.model is not None or report.stats["models"]:
                which = "each" if self._order.count else "the"
                what = "model was" if report.cost is None else "model and its cost were"
                print(f"c {which} {what} checked against the input")
            if report.certified:
                print("c the proof was checked against the input")
            if report.proof:
                place = "written" if report.proof.startswith("/proc/") else f"in {report.proof}"
                print(f"c the proof is {printable(place)}")
            if report.resumable:
                print(f"c `satctl resume {report.job}` with a further limit carries the job on")
        if report.reason:
            print(f"c {ascii(report.reason)[1:-1]}")


class _JsonPrinter(Printer):
    """Prints one JSON object, in pieces, since the models can be far too long to hold as lists."""

    _first: OneAnswer | None = None

    def _print(self, each: OneAnswer) -> None:
        if self._first:
            sys.stdout.write(", ")
        else:
            sys.stdout.write('{"queries": [' if self._has_queries else '{"models": [')
            self._first = each
        if self._has_queries:
            unsat_core = "null" if each.unsat_core is None else each.unsat_core
            sys.stdout.write(f'{{"answer": "{each.answer}", "core": {unsat_core}, "model": ')
        self._print_model(each)
        if self._has_queries:
            sys.stdout.write("}")

    def _print_model(self, each: OneAnswer) -> None:
        if each.model is None:
            sys.stdout.write("null")
            return
        sys.stdout.write("[")
        for index, block in enumerate(_text_blocks(each.model, each.variables, ", ")):
            sys.stdout.write(f", {block}" if index else block)
        sys.stdout.write("]")

    def _print_end(self, report: Report, has_failed: bool) -> None:
        import json

        fields = json_fields(report)
        fields |= {"models": None if report.complete is None else [], "queries": None}
        fields |= self.explanation.json_fields()
        model = OneAnswer(report.model, report.variables)
        if self._first and self._has_queries:
            del fields["queries"]
        elif self._first:
            del fields["models"]
            model = self._first
        sys.stdout.write("], " if self._first else "{")
        sys.stdout.write(json.dumps(fields)[1:-1] + ', "model": ')
        self._print_model(model)
        print("}")


def printer_for(as_json: bool, quiet: bool = False, hides_models: bool = False) -> Printer:
    return _JsonPrinter() if as_json else _LinePrinter(quiet, hides_models)


def abandon_stdout() -> None:
    """Point stdout at nothing after a failed write, so that Python's last flush does not fail."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""A job's report on stdout: the competition's `c`, `s` and `v` lines, or JSON."""

import os
import sys
from collections.abc import Iterator

from ..protocol.jobs import Report
from ..protocol.text import count, printable, tell

ERROR = 1
INTERRUPTED = 130
_EXIT_CODES = {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}
_COLUMNS = 80
_BLOCK = 1 << 16  # Variables formatted at a time.
_NOT_IN_JSON = ("model", "variables")
_STATUS = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE"}


def literal_blocks(model: bytes, variables: int) -> Iterator[list[int]]:
    for start in range(0, variables, _BLOCK):
        packed = int.from_bytes(model[start // 8 : (start + _BLOCK) // 8], "little")
        names = range(start + 1, min(start + _BLOCK, variables) + 1)
        bits = f"{packed:0{len(names)}b}"[::-1]
        yield [name if bit == "1" else -name for name, bit in zip(names, bits, strict=False)]


def _text_blocks(model: bytes, variables: int, separator: str) -> Iterator[str]:
    for literals in literal_blocks(model, variables):
        yield separator.join(["%d"] * len(literals)) % tuple(literals)


def value_lines(model: bytes, variables: int) -> Iterator[str]:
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
    parts.append(count(stats["conflicts"], "conflict"))
    if stats["exported"]:
        parts.append(f"{stats['exported']:,} shared")
    if stats["splits"]:
        parts.append(count(stats["nodes"], "node"))
    if stats["splits"] and report.answer == "UNKNOWN":
        parts.append(f"{stats['refuted']:.1%} refuted")
    return ", ".join(parts)


def print_lines(report: Report, quiet: bool) -> None:
    if not quiet and report.state == "done":
        print(f"c {_summary(report)}")
        if report.model is not None:
            print("c the model was checked against the input")
        if report.certified:
            print("c the proof was checked against the input")
        if report.proof:
            place = "written" if report.proof.startswith("/proc/") else f"in {report.proof}"
            print(f"c the proof is {printable(place)}")
        if report.resumable:
            print(f"c `satctl resume {report.job}` with a further limit carries the job on")
    if report.reason:
        print(f"c {ascii(report.reason)[1:-1]}")
    print(f"s {_STATUS.get(report.answer or '', 'UNKNOWN')}")
    if report.model is not None:
        sys.stdout.writelines(value_lines(report.model, report.variables))


def json_fields(report: Report) -> dict[str, object]:
    """All but the models."""
    fields = {name: value for name, value in vars(report).items() if name not in _NOT_IN_JSON}
    return fields | {"warnings": report.warnings or [], "core": None}


def print_json(report: Report) -> None:
    import json

    fields = json_fields(report) | {"models": None}
    # The model can be far too long to hold as a list.
    sys.stdout.write(json.dumps(fields).removesuffix("}") + ', "model": ')
    if report.model is None:
        print("null}")
        return
    sys.stdout.write("[")
    for index, block in enumerate(_text_blocks(report.model, report.variables, ", ")):
        sys.stdout.write(f", {block}" if index else block)
    print("]}")


def conclude(report: Report, as_json: bool, quiet: bool, otherwise: int = ERROR) -> int:
    """Print a job's end. Returns the exit code, which is `otherwise` if there is no answer."""
    code = _EXIT_CODES.get(report.answer or "", otherwise)
    if code == ERROR:
        tell(report.reason or "the job failed")
        if report.resumable:
            tell(f"`satctl resume {report.job}` tries the job again, from its last checkpoint")
    try:
        if as_json:
            print_json(report)
        elif code != ERROR:
            print_lines(report, quiet)
        sys.stdout.flush()
    except BrokenPipeError:  # As after `| head`: the answer stands.
        abandon_stdout()
    return code


def abandon_stdout() -> None:
    """After a failed write, so that Python's last flush does not fail again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""Jobs as tables for people, and as JSON and CSV. A user's text stays text in all of them."""

import csv
import json
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator

from ...protocol.messages.jobs import FAILED, Report
from ...protocol.text import bounds_of, calls_done, count, many_done, printable
from ...protocol.units import show_estimate, show_size, show_span
from .printer import json_fields

_BRIEF = ("ID", "STATE", "ANSWER", "TIME", "LABEL", "FILE")
_NUMERIC = ("ID", "TIME", "CORES", "PRIO")
_WIDEST_LABEL = 40
_CSV_FIELDS = ("job", "state", "answer", "name", "label", "priority", "reason")
_CSV_STATS = ("wall_s", "cpu_s", "conflicts", "propagations", "peak_memory")


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


def _moment(seconds: float | None, layout: str) -> str:
    return time.strftime(layout, time.localtime(seconds)) if seconds else ""


def _cells(report: Report) -> dict[str, str]:
    label = printable(report.label)
    return {
        "ID": str(report.job),
        "STATE": report.state,
        "ANSWER": (report.answer or "-") + ("" if report.cost is None else f" {report.cost}"),
        "TIME": show_span(report.stats["wall_s"]) if report.stats["nodes"] else "-",
        "CORES": str(report.cores or "-"),
        "PRIO": str(report.priority),
        "SUBMITTED": _moment(report.submitted, "%m-%d %H:%M"),
        "LABEL": label if len(label) <= _WIDEST_LABEL else label[: _WIDEST_LABEL - 3] + "...",
        "FILE": printable(report.name) + calls_done(report.stats),
    }


def print_table(reports: list[Report], is_brief: bool = False) -> None:
    """Print a row for each job. A brief table has only the columns that need no heading."""
    table = list(map(_cells, reports))
    headings = list(_BRIEF if is_brief else table[0])
    rows = [[row[name] for name in headings] for row in table]
    if not is_brief:
        rows.insert(0, headings)
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for heading, cell, width in zip(headings, row, widths, strict=True):
            gap = " " * (width - _width(cell))
            cells.append(gap + cell if heading in _NUMERIC else cell + gap)
        print("  ".join(cell for cell in cells if cell).rstrip())


def print_array(reports: Iterable[Report]) -> None:
    print(json.dumps([json_fields(report) for report in reports]))


def _csv_cell(value: object) -> object:
    """A value made safe for CSV: a spreadsheet would run a text that starts like a formula."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def print_csv(reports: Iterable[Report]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow((*_CSV_FIELDS, "submitted", "ended", *_CSV_STATS, "cost", "lower_bound"))
    for report in reports:
        fields = [_csv_cell(getattr(report, name)) for name in _CSV_FIELDS]
        times = [_moment(at, "%Y-%m-%dT%H:%M:%S%z") for at in (report.submitted, report.ended)]
        stats = [report.stats[name] for name in _CSV_STATS]
        writer.writerow((*fields, *times, *stats, report.cost, report.lower_bound))


def _effort(report: Report) -> Iterator[tuple[str, object]]:
    stats = report.stats
    yield "time", f"{show_span(stats['wall_s'])}, with {show_span(stats['cpu_s'])} of CPU"
    if stats["conflicts"] or not stats["flips"]:
        yield "conflicts", f"{stats['conflicts']:,}"
    if stats["flips"]:
        yield "flips", f"{stats['flips']:,}"
    if stats["fewest_unsatisfied"] and report.answer in (None, "UNKNOWN"):
        yield "best", f"{count(stats['fewest_unsatisfied'], 'clause')} unsatisfied"
    if stats["splits"]:
        yield "tree", f"{count(stats['nodes'], 'node')}, {stats['refuted']:.1%} refuted"
    yield "done", "".join(many_done(stats))
    if report.cores and stats["seconds_left"]:
        yield "time left", show_estimate(stats["seconds_left"])
    if stats["peak_memory"]:
        yield "memory", f"{show_size(stats['peak_memory'])} at most"
    if stats["lost_actors"]:
        yield "lost", count(stats["lost_actors"], "actor")


def print_status(report: Report) -> None:
    state = f"{report.state} on {count(report.cores, 'core')}" if report.cores else report.state
    lines: list[tuple[str, object]] = [
        ("job", report.job),
        ("state", state),
        ("answer", report.answer),
        ("bounds", report.lower_bound is not None and bounds_of(report.cost, report.lower_bound)),
        ("minimal", report.minimal is not None and ("yes" if report.minimal else "not yet")),
        ("error" if report.state == FAILED else "reason", report.reason),
        ("proof", report.proof),
        ("certified", "yes" if report.certified else ""),
        ("next", f"`satctl resume {report.job}` can carry it on" if report.resumable else ""),
        ("file", report.name),
        ("label", report.label),
        ("priority", str(report.priority)),
        ("submitted", _moment(report.submitted, "%Y-%m-%d %H:%M:%S")),
        ("ended", _moment(report.ended, "%Y-%m-%d %H:%M:%S")),
    ]
    if report.stats["nodes"]:
        lines += _effort(report)
    lines += [("warning", warning) for warning in report.warnings or ()]
    for name, value in lines:
        if value:
            print(f"{name:<10} {printable(str(value))}")

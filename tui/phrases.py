"""How the screen and the report both speak of jobs and nodes. A user's text comes out printable."""

import os
from array import array
from typing import NamedTuple

from ..protocol.limits import MAX_VARIABLES
from ..protocol.messages import jobs, views
from ..protocol.messages.views import NodeView
from ..protocol.records import clauses_in
from ..protocol.text import count, printable
from .job_view import JobView
from .numbers import roughly, short, show_time


class Mark(NamedTuple):
    """A state as a symbol and a word, so that it shows without its colour too."""

    symbol: str
    word: str
    meaning: str = ""


def _by_word(*marks: Mark) -> dict[str, Mark]:
    return {mark.word: mark for mark in marks}


NODE_MARKS = _by_word(
    Mark("●", "solving", "a core is solving it"),
    Mark("◆", "splitting", "a core is splitting it"),
    Mark("○", views.OPEN, "it is not refuted, and no core is on it"),
    Mark("■", views.STOPPED, "it reached its limit, and is left to its children"),
    Mark("✗", views.REFUTED, "a solver showed that it has no model"),
    Mark("⊗", views.COVERED, "all its children are refuted"),
    Mark("·", views.MOOT, "a node above it was refuted first"),
    Mark("★", views.SATISFIED, "the model was found here"),
)
JOB_MARKS = _by_word(
    Mark("●", jobs.RUNNING),
    Mark("○", jobs.QUEUED, "it waits for a core"),
    Mark("■", jobs.PAUSED),
    Mark("★", "SAT", "the model was checked against the input"),
    Mark("★", "OPTIMUM", "no model costs less; this one was checked against the input"),
    Mark("✗", "UNSAT", "the formula has no model"),
    Mark("?", "UNKNOWN"),
    Mark("·", jobs.DONE, "its program has closed the session"),
    Mark("·", jobs.CANCELLED),
    Mark("!", jobs.FAILED),
)


def node_mark(node: NodeView, cores: list[views.Core]) -> Mark:
    if node.state in (views.OPEN, views.STOPPED) and cores:
        is_split = any(core.activity == "splitting" for core in cores)
        return NODE_MARKS["splitting" if is_split else "solving"]
    return NODE_MARKS.get(node.state) or Mark("?", node.state)


def job_mark(report: jobs.Report) -> Mark:
    word = report.answer or report.state
    return JOB_MARKS.get(word) or Mark("•", word)


def may_have_model(report: jobs.Report) -> bool:
    return report.cost is not None or report.answer not in (None, "UNSAT", "UNKNOWN")


def file_name(report: jobs.Report) -> str:
    return printable(os.path.basename(report.name) or report.name)


def state_detail(report: jobs.Report) -> str:
    """What goes with the job's mark."""
    if report.cores:
        return f"on {count(report.cores, 'core')}"
    if report.state == jobs.RUNNING:
        return "in its own program, with none of the daemon's cores"
    if report.state == jobs.CANCELLED:
        return ""
    return printable(report.reason or job_mark(report).meaning)


def method(job_view: JobView) -> str:
    settings = job_view.head.settings
    return job_view.method + (f", preset {settings['preset']}" if "preset" in settings else "")


def time_left(job_view: JobView) -> str:
    has_cubes = job_view.method.startswith("tree of cubes")
    if forecast := job_view.head.forecast:
        basis = "by a sample of cubes" if has_cubes else "if this pace holds"
        return f"{roughly(forecast[0])} to {roughly(forecast[1])}, {basis}"
    if has_cubes:
        return "unknown until a sample of cubes is done"
    if job_view.is_anytime:
        return "unknown: it ends when its two curves meet"
    if job_view.method == "walk":
        return "unknown: a walk ends only with a model, or at a limit"
    if job_view.is_tree:
        return "unknown: refutations have no steady pace"
    return "unknown: only a tree has a measure of progress"


def _literal(number: int) -> str:
    """The auxiliary variables of XOR lines are numbered past all that a file can name."""
    variable = abs(number)
    name = f"x{variable}" if variable <= MAX_VARIABLES else f"aux{variable - MAX_VARIABLES}"
    return name if number > 0 else f"¬{name}"


def constraints(node: NodeView) -> str:
    """What the node adds to its parent."""
    if node.parent is None:
        return "the whole formula"
    shown = []
    for clause in clauses_in(array("i", node.outline).tobytes()):
        either = " ∨ ".join(map(_literal, clause))  # noqa: RUF001
        shown.append(f"({either})" if len(clause) > 1 else either)
    if not shown:
        return count(node.clauses, "clause") if node.clauses else "all that remains"
    if more := node.clauses - len(shown):
        shown.append(f"{more} more")
    return " ∧ ".join(shown)


def effort(node: NodeView) -> str:
    words = {"imported": "clauses in", "exported": "clauses out"}
    counts = [f"{short(n)} {words.get(name, name)}" for name, n in (node.counts or {}).items()]
    return ", ".join([f"{show_time(node.seconds)} of CPU", *counts]) if node.seconds else "none"


def why_no_flow(job_view: JobView) -> str:
    settings = job_view.head.settings
    if job_view.method == "walk":
        return "A walk learns no clauses, and so shares none."
    if settings.get("sharing") == "off":
        return "This job shares no clauses: it may use one core, or has sharing=off."
    if settings.get("flow") == "off":
        return "This job shares clauses with no limit per pair of cores (flow=off)."
    if limit := job_view.latest("common_limit"):
        return f"This job has more cores than pair_cores, so all pairs have one limit: {limit:.1f}."
    return "This job has not searched on two cores at once."

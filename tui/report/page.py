"""Fetches a job's view, and fills the page with it. The template escapes every value."""

import time
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...client.transport.calls import call, expect, until
from ...protocol.figures import figure_named, plotted_with
from ...protocol.messages import jobs, views
from ...protocol.output_kinds import REPORT, REPORT_START
from ...protocol.outputs import OutputWriter
from ...protocol.structure import described
from ...protocol.system.machine import Home, version
from ...protocol.text import many_done, printable
from ...protocol.units import show_size, show_span
from .. import numbers, phrases
from ..job_view import RECENT_SECONDS, JobView
from . import graphics

_DEEPEST_NESTING = 100  # Browsers flatten what lies much deeper.
_OPEN_ROWS = 30
_MOST_CURVES = 8


class TreeRow(NamedTuple):
    """A node in the page's tree. If it `nests`, later rows lie within it until one `closes` it."""

    node: views.NodeView
    nests: bool
    is_open: bool
    closes: int


def fetch_job_view(home: Home, job: int) -> JobView:
    messages = call(home, [views.AskJobView(job)])
    report = expect(jobs.Report, next(messages))
    job_view = JobView(report, expect(views.JobViewUpdate, next(messages)))
    until(jobs.EndOfList, messages, job_view.take)
    return job_view


def _tree_rows(job_view: JobView) -> Iterator[TreeRow]:
    """The tree's rows, with the top levels unfolded as far as they make a short list."""
    nodes = list(job_view.walk(lambda _: True))
    depths = sorted(node.depth for node in nodes)
    first_hidden = depths[_OPEN_ROWS] if len(depths) > _OPEN_ROWS else _DEEPEST_NESTING
    levels = [min(node.depth, _DEEPEST_NESTING) for node in nodes]
    for node, (level, following) in zip(nodes, pairwise([*levels, 0]), strict=True):
        is_open = not level or level + 1 < first_hidden
        yield TreeRow(node, following > level, is_open, max(level - following, 0))


def _facts(job_view: JobView) -> dict[str, str]:
    stats = job_view.report.stats
    has_tree = stats["nodes"] > 1
    cost, lower_bound = job_view.report.cost, job_view.report.lower_bound
    facts = {
        "cost": "" if cost is None else f"{cost:,}",
        "lower bound": "" if lower_bound is None else f"{lower_bound:,}",
        "time": show_span(stats["wall_s"]),
        "CPU time": show_span(stats["cpu_s"]),
        "conflicts": f"{stats['conflicts']:,}",
        "flips": f"{stats['flips']:,}" if stats["flips"] else "",
        "clauses shared": f"{stats['exported']:,}",
        "nodes": f"{stats['nodes']:,}" if has_tree else "",
        "refuted": numbers.percent(stats["refuted"]) if has_tree else "",
        "variables": f"{job_view.report.variables:,}",
        "structure": described(stats),
        "done": "".join(many_done(stats)),
        "peak memory": show_size(stats["peak_memory"]) if stats["peak_memory"] else "",
    }
    return {name: text for name, text in facts.items() if text and stats["nodes"]}


def _figure_plots(job_view: JobView) -> Iterator[graphics.Picture | None]:
    plots = dict(plotted_with(name, job_view.head.series) for name in job_view.figure_names())
    for title, names in plots.items():
        labels = [figure_named(name).title for name in names] if names[1:] else [""]
        curves = dict(zip(labels, map(job_view.curve, names), strict=True))
        yield graphics.plot(title, names[0], curves, True)


def _flow_plots(job_view: JobView) -> Iterator[graphics.Picture | None]:
    receivers = sorted(job_view.flow.series)[:_MOST_CURVES]
    titles = {False: "Mean limit into each core"}  # By whether the plot is of recent times.
    if len(receivers) < len(job_view.flow.series):
        titles[False] = f"Mean limit into the first {_MOST_CURVES} cores"
    if job_view.report.stats["wall_s"] > 2 * RECENT_SECONDS:
        titles[True] = f"The same, in the last {RECENT_SECONDS} s"
    for is_recent, title in titles.items():
        curves = {f"core {core}": job_view.flow_curve(core, is_recent) for core in receivers}
        yield graphics.plot(title, "flow", curves, from_zero=False)


def _moment(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S %Z", time.localtime(seconds))


def render(job_view: JobView) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader(__package__ or "", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"printable": printable, "moment": _moment}
    yield REPORT_START.decode() + "\n"
    yield from environment.get_template("page.html").generate(
        job_view=job_view,
        report=job_view.report,
        version=version(),
        facts=_facts(job_view),
        timeline=graphics.timeline(job_view),
        partition=graphics.partition(job_view),
        tree=list(_tree_rows(job_view)),
        figures=list(filter(None, _figure_plots(job_view))),
        flows=list(filter(None, _flow_plots(job_view))),
        phrases=phrases,
        numbers=numbers,
        graphics=graphics,
    )


def save_page(job_view: JobView, path: str) -> None:
    OutputWriter(path, REPORT, is_lasting=True).write_at_once(map(str.encode, render(job_view)))

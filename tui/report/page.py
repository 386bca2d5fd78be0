"""Fetches a job's story, and fills the page with it. The template escapes every value."""

import time
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from ...client.calls import expect, replies
from ...client.link import reach
from ...protocol import jobs, views
from ...protocol.figures import figure_named
from ...protocol.machine import Home, version
from ...protocol.output_kinds import REPORT, REPORT_START
from ...protocol.outputs import write_whole
from ...protocol.text import many_done, printable
from ...protocol.units import show_size, show_span
from .. import numbers, phrases
from ..story import RECENT_SECONDS, JobStory
from . import graphics

_DEEPEST_NESTING = 100  # Browsers flatten what lies much deeper.
_OPEN_ROWS = 30
_MOST_CURVES = 8


class TreeRow(NamedTuple):
    """If it `nests`, the rows after it lie within it, until one of them `closes` it."""

    node: views.NodeView
    nests: bool
    is_open: bool
    closes: int


def fetch_story(home: Home, job: int) -> JobStory:
    with reach(home) as link:
        news = replies(link, [views.AskStory(job)])
        story = JobStory(expect(jobs.Report, next(news)), expect(views.Story, next(news)))
        while not isinstance(message := next(news), jobs.EndOfList):
            story.take(message)
    return story


def _tree_rows(story: JobStory) -> Iterator[TreeRow]:
    """The top levels are unfolded, as far as they make a short list."""
    nodes = list(story.walk(lambda _: True))
    depths = sorted(node.depth for node in nodes)
    first_hidden = depths[_OPEN_ROWS] if len(depths) > _OPEN_ROWS else _DEEPEST_NESTING
    levels = [min(node.depth, _DEEPEST_NESTING) for node in nodes]
    for node, (level, following) in zip(nodes, pairwise([*levels, 0]), strict=True):
        is_open = not level or level + 1 < first_hidden
        yield TreeRow(node, following > level, is_open, max(level - following, 0))


def _facts(story: JobStory) -> dict[str, str]:
    stats, has_tree = story.report.stats, story.report.stats["nodes"] > 1
    facts = {
        "time": show_span(stats["wall_s"]),
        "CPU time": show_span(stats["cpu_s"]),
        "conflicts": f"{stats['conflicts']:,}",
        "flips": stats["flips"] and f"{stats['flips']:,}",
        "clauses shared": f"{stats['exported']:,}",
        "nodes": has_tree and f"{stats['nodes']:,}",
        "refuted": has_tree and numbers.percent(stats["refuted"]),
        "variables": f"{story.report.variables:,}",
        "done": "".join(many_done(stats)),
        "peak memory": stats["peak_memory"] and show_size(stats["peak_memory"]),
    }
    return {name: text for name, text in facts.items() if text and stats["nodes"]}


def _figure_plots(story: JobStory) -> Iterator[graphics.Picture | None]:
    for name in story.figure_names():
        yield graphics.plot(figure_named(name).caption, name, {"": story.curve(name)}, True)


def _flow_plots(story: JobStory) -> Iterator[graphics.Picture | None]:
    receivers, title = sorted(story.flow.series)[:_MOST_CURVES], "Mean limit into each core"
    if len(receivers) < len(story.flow.series):
        title = f"Mean limit into the first {_MOST_CURVES} cores"
    titles = {False: title, True: f"The same, in the last {RECENT_SECONDS} s"}
    for is_recent in (False, True)[: 1 + (story.report.stats["wall_s"] > 2 * RECENT_SECONDS)]:
        curves = {f"core {core}": story.flow_curve(core, is_recent) for core in receivers}
        yield graphics.plot(titles[is_recent], "flow", curves, from_zero=False)


def _moment(seconds: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S %Z", time.localtime(seconds))


def render(story: JobStory) -> Iterator[str]:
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
        story=story,
        report=story.report,
        version=version(),
        facts=_facts(story),
        timeline=graphics.timeline(story),
        partition=graphics.partition(story),
        tree=list(_tree_rows(story)),
        figures=list(filter(None, _figure_plots(story))),
        flows=list(filter(None, _flow_plots(story))),
        phrases=phrases,
        numbers=numbers,
        graphics=graphics,
    )


def save_page(story: JobStory, path: str) -> None:
    """Raises OutputError."""
    write_whole(path, REPORT, map(str.encode, render(story)))

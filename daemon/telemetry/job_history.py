"""All that is kept of a job's course, and its stored format: a msgpack map, packed by zlib."""

import zlib
from contextlib import suppress
from typing import Any

import msgpack

from ...protocol.messages import views
from .nodes import NodeBook
from .time_series import TimeSeries
from .timeline import Timeline


class JobHistory:
    def __init__(self) -> None:
        self.book, self.timeline = NodeBook(), Timeline()
        self.figures: TimeSeries[str] = TimeSeries()
        self.flows: TimeSeries[int] = TimeSeries()  # The mean limit into each receiver.
        self.flow_cores: list[int] = []
        self.flow_limits = b""  # As in views.Flow.
        self.choices: list[list[Any]] = []  # As in views.Story.

    def pack(self, now: float) -> bytes:
        fields = {
            "nodes": [vars(node) for node in self.book.nodes.values()],
            "lanes": self.timeline.lanes(now),
            "figures": self.figures.packed(),
            "flows": self.flows.packed(),
            "grid": [self.flow_cores, self.flow_limits],
            "choices": self.choices,
        }
        body: Any = msgpack.packb(fields)
        return zlib.compress(body, 1)

    @staticmethod
    def unpack(stored: bytes | None) -> "JobHistory":
        """One that is damaged counts as empty: the job itself does not need it."""
        history = JobHistory()
        if not stored:
            return history
        with suppress(zlib.error):
            fields = msgpack.unpackb(zlib.decompress(stored), strict_map_key=False)
            history.book = NodeBook(views.NodeView(**node) for node in fields["nodes"])
            history.timeline = Timeline(fields["lanes"])
            history.figures = TimeSeries(**fields["figures"])
            history.flows = TimeSeries(**fields["flows"])
            history.flow_cores, history.flow_limits = fields["grid"]
            history.choices = fields.get("choices", [])
        return history

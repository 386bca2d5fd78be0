"""All that is kept of a job's course, and its stored format: a msgpack map, packed by zlib."""

import zlib
from contextlib import suppress
from typing import Any

import msgpack

from ...protocol.messages import views
from .nodes import NodeHistory
from .time_series import TimeSeries
from .timeline import Timeline


class JobHistory:
    """A job's nodes, figures and choices, and what its actors did when."""

    def __init__(self) -> None:
        self.node_history = NodeHistory()
        self.timeline = Timeline()
        self.figures: TimeSeries[str] = TimeSeries()
        self.flows: TimeSeries[int] = TimeSeries()  # The mean limit into each receiver.
        self.flow_cores: list[int] = []
        self.flow_limits = b""  # As in views.Flow.
        self.choices: list[list[Any]] = []  # As in views.JobViewUpdate.

    def pack(self, now: float) -> bytes:
        fields = {
            "nodes": [vars(node) for node in self.node_history.nodes.values()],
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
        """Read a stored one. One that is missing or damaged counts as empty: no job needs it."""
        history = JobHistory()
        with suppress(zlib.error, KeyError):
            fields = msgpack.unpackb(zlib.decompress(stored or b""), strict_map_key=False)
            history.node_history = NodeHistory(views.NodeView(**node) for node in fields["nodes"])
            history.timeline = Timeline(fields["lanes"])
            history.figures = TimeSeries(**fields["figures"])
            history.flows = TimeSeries(**fields["flows"])
            history.flow_cores, history.flow_limits = fields["grid"]
            history.choices = fields["choices"]
        return history

"""All that is kept of a job's course, and its stored format: a msgpack map, packed by zlib."""

import zlib
from contextlib import suppress
from typing import Any

import msgpack

from ...protocol import views
from .history import History
from .nodes import NodeBook
from .timeline import Timeline


class Chronicle:
    def __init__(self) -> None:
        self.book, self.timeline = NodeBook(), Timeline()
        self.figures: History[str] = History()
        self.flows: History[int] = History()  # The mean limit into each receiver.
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
    def unpack(stored: bytes | None) -> "Chronicle":
        """One that is damaged counts as empty: the job itself does not need it."""
        chronicle = Chronicle()
        if not stored:
            return chronicle
        with suppress(zlib.error):
            fields = msgpack.unpackb(zlib.decompress(stored), strict_map_key=False)
            chronicle.book = NodeBook(views.NodeView(**node) for node in fields["nodes"])
            chronicle.timeline = Timeline(fields["lanes"])
            chronicle.figures = History(**fields["figures"])
            chronicle.flows = History(**fields["flows"])
            chronicle.flow_cores, chronicle.flow_limits = fields["grid"]
            chronicle.choices = fields.get("choices", [])
        return chronicle

"""Reads a file's own projection: the variables on its `c ind` and `c p show` lines."""

import re

from ....protocol import limits
from .errors import InputError, quote

# A comment that goes on in words, such as "c ind is the index", is only a comment.
_PROJECTION = re.compile(
    rb"(?<![^\r\n])[ \t]*c[ \t]+(?:ind|p[ \t]+show)[ \t]+([-+]?\d[^\r\n]*)", re.IGNORECASE
)
_VARIABLE = re.compile(rb"\+?0*[1-9]\d{0,8}")
_LONGEST_LINE = 16 * limits.MAX_LISTED
_TOO_MANY = f"a projection takes at most {limits.MAX_LISTED:,} variables"


def _line_ends(text: bytes, start: int, end: int) -> int:
    if text.find(b"\r", start, end) < 0:
        return text.count(b"\n", start, end)
    pairs = text.count(b"\r\n", start, end)
    return text.count(b"\n", start, end) + text.count(b"\r", start, end) - pairs


class Projection:
    """Collects the projection from text in pieces, cut anywhere. Methods raise InputError."""

    def __init__(self) -> None:
        self._variables: set[int] | None = None
        self._held = b""  # The start of a line.
        self._line = 1  # The number of that.

    @property
    def variables(self) -> list[int] | None:
        """Those of all such lines together, in order. None if the file has no such line."""
        return None if self._variables is None else sorted(self._variables)

    def feed(self, text: bytes) -> None:
        text = self._held + text
        # A CR at the very end may be half of a line's end.
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        self._read_lines(text[:end])
        self._held = text[end:]
        if len(self._held) > _LONGEST_LINE:
            if _PROJECTION.match(self._held):
                raise InputError(_TOO_MANY, self._line)
            self._held = b"other text" + self._held[-1:]

    def finish(self) -> None:
        self._read_lines(self._held)

    def _read_lines(self, text: bytes) -> None:
        counted = 0
        lowered = text.lower()
        if b"ind" in lowered or b"show" in lowered:  # Much faster than the pattern.
            for found in _PROJECTION.finditer(text):
                self._line += _line_ends(text, counted, found.start())
                counted = found.start()
                self._take(found[1].split())
        self._line += _line_ends(text, counted, len(text))

    def _take(self, words: list[bytes]) -> None:
        if b"0" not in words:
            raise InputError("this projection has no closing 0", self._line)
        end = words.index(b"0")
        listed, rest = words[:end], words[end + 1 :]
        if rest and rest[0].lower() != b"c":
            raise InputError(f"{quote(rest[0])} follows the projection's closing 0", self._line)
        for word in listed:
            if not _VARIABLE.fullmatch(word) or int(word) > limits.MAX_VARIABLES:
                cause = f"a projection lists variables up to 100 million, not {quote(word)}"
                raise InputError(cause, self._line)
        self._variables = self._variables or set()
        self._variables.update(map(int, listed))
        if len(self._variables) > limits.MAX_LISTED:
            raise InputError(_TOO_MANY, self._line)

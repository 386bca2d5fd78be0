"""Reads a DRAT or LRAT proof, text or binary, in pieces that may be cut anywhere."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from ..io.dimacs.errors import InputError, quote
from .scanner import ALL_READ, LARGEST, ProofScanner, StepBatch, scan_binary, scan_text

NO_EMPTY_CLAUSE = "the proof never adds the empty clause. Was the file cut off?"

_BLANKS = b" \t\n\r"
_LONGEST_TOKEN = 64
_LONG_STEP = 1 << 16
_NOT_LRAT = "If this is LRAT, it is for a formula with fewer clauses"
_TEXT = re.compile(rb"[-+\d\sd]*+(?:c|\Z)")


def is_binary(start: bytes) -> bool:
    """Whether a proof is binary, by its first piece: only a binary step ends with a zero byte.

    A deletion in LRAT can outlast that piece, but it does not look like text for long.
    """
    is_long_step = len(start) >= _LONG_STEP and not _TEXT.match(start, 0, _LONGEST_TOKEN)
    return start[:1] in (b"a", b"d") and (b"\0" in start or is_long_step)


def _whole_tokens(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same text in pieces that end with a blank. Only a comment has very long tokens."""
    held = b""
    for piece in pieces:
        text = held + piece
        cut = max(map(text.rfind, _BLANKS)) + 1
        yield text[:cut]
        held = text[cut : cut + _LONGEST_TOKEN]
    yield held + b" "


class ProofReader:
    """Turns the pieces of a proof into batches of steps."""

    def __init__(self, pieces: Iterable[bytes], is_lrat: bool = False) -> None:
        rest = iter(pieces)
        start = next(rest, b"")
        self._pieces = chain([start], rest)
        self._is_binary = is_binary(start)
        self.scanner = ProofScanner(is_lrat=is_lrat, place=0 if self._is_binary else 1)

    def error(self, cause: str, place: int) -> InputError:
        if self._is_binary:
            return InputError(f"step {place}: {cause}")
        return InputError(cause, place)

    def batches(self) -> Iterator[StepBatch]:
        """The steps up to the empty clause. Each batch is valid until the next."""
        scanner = self.scanner
        scan = scan_binary if self._is_binary else scan_text
        for piece in self._pieces if self._is_binary else _whole_tokens(self._pieces):
            self._prepare(piece)
            if (wrong := scan(scanner)) != ALL_READ:
                cause = self._explain(piece[wrong : wrong + _LONGEST_TOKEN])
                raise self.error(cause, scanner.place)
            yield scanner.steps
            if scanner.has_empty_clause:
                return
        if scanner.is_open:
            raise self.error("the last step has no closing 0. Was the file cut off?", scanner.place)

    def _prepare(self, piece: bytes) -> None:
        """Move the open step to the front, and make room for the piece."""
        scanner, steps = self.scanner, self.scanner.steps
        begun = steps.words.numpy[steps.size : scanner.size]
        steps.words.grow(len(begun) + len(piece), keep=0)
        steps.words.numpy[: len(begun)] = begun
        steps.places.grow(len(piece), keep=0)
        scanner.size = len(begun)
        steps.size = steps.count = 0
        scanner.data.point_at(np.frombuffer(piece, np.uint8))

    def _explain(self, rest: bytes) -> str:
        is_lrat = self.scanner.is_lrat
        advice = "" if is_lrat else f". {_NOT_LRAT}"
        if self._is_binary and self.scanner.is_open:
            return "a number is no literal. Is the file damaged?"
        if self._is_binary:
            return f"expected 'a' or 'd', found the byte {rest[0]}{advice}"
        token = rest.split()[0]
        if re.fullmatch(rb"[-+]?[1-9]\d*", token):
            return f"{quote(token)} is beyond the largest number of a proof, {LARGEST}"
        if token == b"-":
            return "a literal has only its sign. Was the file cut off?"
        if token == b"d":
            return f"expected a number, found 'd'{advice}"
        if token == b"p":
            return "this is a formula. The formula comes first, and then its proof"
        wanted = "a number of an LRAT proof" if is_lrat else "a literal of a DRAT proof"
        return f"expected {wanted}, found {quote(token)}"

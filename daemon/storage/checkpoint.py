"""A job's checkpoints on disk. All of it blocks, and so runs in a thread.

`checkpoint-N` is a msgpack map and then its SHA-256. It holds the saved search, and the checksum
of each file that this needs: the base formula and the solvers' snapshots. Those never change once
written. If the job has a proof, it also holds a mark in the proof log. The last two checkpoints
are kept, so that damage to one costs little. The names of the fields of FormulaInfo and SavedSearch
are stored keys, which test_formats.py pins.
"""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgpack

from ...protocol.job_folder import ANSWERS_FILE, EXPLANATION_FILE, INPUT_FILE, PIPED_FILE
from ...protocol.proof_log import HEAD_SIZE, PROOF_LOG_FILE, Head, locked_head, write_head
from ...protocol.shapes import STRUCTURED, Shape
from ..search.saved import SavedSearch
from .durable import NOTHING, Checksum, checksum_of, sync

FORMAT = 7
_OLDEST_FORMAT = 6  # Its base lacks fields that have defaults, and its evidence needs upgrading.

_NAME = re.compile(r"checkpoint-(\d+)")
_UNFINISHED = "checkpoint-new"
_DIGEST_SIZE = hashlib.sha256().digest_size

# The proof log only grows. A mark is its head, and the checksum of what follows up to there.
Mark = tuple[Head, Checksum]


class DamageError(OSError):
    """Nothing is left to go on from. Its text is for the user."""


@dataclass(frozen=True)
class FormulaInfo:
    """What the daemon knows of a job's formula, raw or simplified, and the names of its files."""

    variables: int
    warnings: list[str]
    files: list[str]
    is_simplified: bool = False
    queries: int = 0
    shape: str = STRUCTURED
    clauses: int = 0
    project: list[int] | None = None  # The file's own, if the job's models go by that.
    is_provisional: bool = False  # It was not simplified, for want of the kernels.
    structure: dict[str, int] = field(default_factory=dict)  # As in protocol/structure.py.
    is_weighted: bool = False
    groups: int = 0  # That an explanation may name.

    def as_read(self) -> Shape:
        return Shape(self.shape, self.clauses, self.structure)


@dataclass(frozen=True)
class Checkpoint:
    """All that a run needs to go on."""

    base: FormulaInfo
    search: SavedSearch

    @property
    def files(self) -> list[str]:
        return [*self.base.files, *(file for _, _, file in self.search.solvers)]


def _pack(checkpoint: Checkpoint, checksums: dict[str, Checksum], mark: Mark | None) -> bytes:
    fields = {"format": FORMAT, "checksums": checksums, "ledger": mark}
    fields |= {"base": vars(checkpoint.base), "search": vars(checkpoint.search)}
    body: Any = msgpack.packb(fields, unicode_errors="surrogateescape")
    return body + hashlib.sha256(body).digest()


def _upgrade_evidence(evidence: dict[str, Any]) -> None:
    """Format 6 has a stage in which some solvers searched only for models, and its figures."""
    for key in ("trail", "trail_work"):
        evidence.pop(key, None)
    if evidence["stage"] == "hunting":
        evidence["stage"] = "searching"


def _unpack(data: bytes) -> dict[str, Any] | None:
    body, digest = data[:-_DIGEST_SIZE], data[-_DIGEST_SIZE:]
    if hashlib.sha256(body).digest() != digest:
        return None
    fields = msgpack.unpackb(body, unicode_errors="surrogateescape")
    if fields["format"] > FORMAT:
        raise OSError("its checkpoint is from a newer satd. Upgrade satd, and resume the job.")
    if fields["format"] < _OLDEST_FORMAT:
        raise OSError("its checkpoint is from an older satd. Submit it again.")
    if evidence := fields["search"].get("auto"):
        _upgrade_evidence(evidence)
    return fields


class Checkpoints:
    """The checkpoints in one job's folder, and the files that they need."""

    def __init__(self, folder: Path, input_checksum: Checksum) -> None:
        self._folder = folder
        self._input_checksum = input_checksum
        self._checksums: dict[str, Checksum] = {}  # Of files that are known to be on the disk.
        self._kept: dict[int, list[str]] = {}  # The files of each checkpoint, by its number.
        self._spare: set[str] = set()  # Files to delete once no checkpoint needs them.
        self._proof_log = folder / PROOF_LOG_FILE
        self._mark: Mark | None = None  # That of the newest checkpoint.

    def restore(self) -> tuple[Checkpoint | None, bool]:
        """The newest whole checkpoint, and whether a damaged one was passed over.

        No actor may be at work here, since the files that it does not need are deleted.
        """
        self._checksums.clear()
        names = (path.name for path in self._folder.glob("*"))
        numbers = sorted(int(found[1]) for found in map(_NAME.fullmatch, names) if found)
        whole = {number: loaded for number in numbers if (loaded := self._load(number))}
        if not whole and not self._holds(INPUT_FILE, self._input_checksum):
            raise DamageError("its input is damaged or missing in the spool. Submit it again.")
        self._kept = {number: checkpoint.files for number, (checkpoint, _) in whole.items()}
        newest = max(whole, default=0)
        start, self._mark = whole.get(newest, (None, None))
        self.tidy()
        if self._mark:
            self._roll_back_proof_log(self._mark[0])
        return start, newest < max(numbers, default=0)

    def write(self, checkpoint: Checkpoint) -> None:
        """Write one, so that a crash leaves it or the one before. Raises OSError."""
        folder = self._folder
        number = max(self._kept, default=0) + 1
        self._spare.update((_UNFINISHED, *checkpoint.files))
        for name in checkpoint.files - self._checksums.keys():
            sync(folder / name)
            self._checksums[name] = checksum_of(folder / name)
        checksums = {name: self._checksums[name] for name in checkpoint.files}
        if self._proof_log.exists():
            self._mark_proof_log()
        (folder / _UNFINISHED).write_bytes(_pack(checkpoint, checksums, self._mark))
        sync(folder / _UNFINISHED, folder / INPUT_FILE)
        (folder / _UNFINISHED).replace(folder / f"checkpoint-{number}")
        sync(folder, folder.parent)
        self._spare.add(f"checkpoint-{number}")
        self._kept = dict([*self._kept.items(), (number, checkpoint.files)][-2:])
        self._delete_spare()

    def discard(self) -> None:
        """Delete them all, for good. No actor may be at work here."""
        for path in self._folder.glob("checkpoint-*"):
            path.unlink()
        sync(self._folder)

    def tidy(self) -> None:
        """Delete what no checkpoint needs. No actor may be at work here."""
        self._spare = {path.name for path in self._folder.glob("*")}
        self._delete_spare()

    def _holds(self, name: str, checksum: Iterable[int]) -> bool:
        try:
            if name not in self._checksums:
                self._checksums[name] = checksum_of(self._folder / name)
        except FileNotFoundError:
            return False
        return self._checksums[name] == tuple(checksum)

    def _load(self, number: int) -> tuple[Checkpoint, Mark | None] | None:
        fields = _unpack((self._folder / f"checkpoint-{number}").read_bytes())
        if not fields or not all(self._holds(*entry) for entry in fields["checksums"].items()):
            return None
        mark = None
        if fields["ledger"]:
            head, checksum = fields["ledger"]
            mark = Head(*head), tuple(checksum)
            if not self._proof_log.exists() or self._proof_checksum(mark[0]) != mark[1]:
                return None
        return Checkpoint(FormulaInfo(**fields["base"]), SavedSearch(**fields["search"])), mark

    def _mark_proof_log(self) -> None:
        """Make all steps so far outlast a power cut. Only those since the last mark are read."""
        with self._proof_log.open("rb") as file:
            with locked_head(file.fileno()) as head:
                pass
            os.fsync(file.fileno())
        self._mark = head, self._proof_checksum(head, self._mark[1] if self._mark else NOTHING)

    def _roll_back_proof_log(self, head: Head) -> None:
        """Cut off what came after the mark, which a power cut may have damaged."""
        with self._proof_log.open("r+b") as file:
            write_head(file.fileno(), head)
            file.truncate(head.size)

    def _proof_checksum(self, head: Head, known: Checksum = NOTHING) -> Checksum:
        return checksum_of(self._proof_log, known, HEAD_SIZE + known[0], head.size)

    def _delete_spare(self) -> None:
        needed = {INPUT_FILE, PIPED_FILE, ANSWERS_FILE, EXPLANATION_FILE}
        for number, files in self._kept.items():
            needed.update((f"checkpoint-{number}", PROOF_LOG_FILE, *files))
        for name in self._spare - needed:
            (self._folder / name).unlink(missing_ok=True)
            self._checksums.pop(name, None)
        self._spare &= needed

"""The job store: SQLite in WAL mode, written by one thread so that the loop never waits for a disk.

`user_version` names the format of all that a home holds. A change to it, to checkpoints or to
chronicles comes with a migration.
"""

import asyncio
import json
import sqlite3
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from ...protocol.messages.jobs import Submit, empty_stats
from ..jobs.record import Record
from .disk_reserve import Reserve

# Each leads from one format to the next, and the first from an empty file.
_MIGRATIONS = (
    """
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        ended REAL,
        folder TEXT,
        details TEXT NOT NULL,  -- The other fields of a Record, as JSON.
        model BLOB
    );
    CREATE INDEX jobs_by_end ON jobs (ended, folder);
    """,
    "ALTER TABLE jobs ADD COLUMN chronicle BLOB;",
    "-- A request may ask for a proof, which an older satd would leave out.\n",
    "-- A job may have assumptions, and a folder that outlasts it with its many answers.\n",
    "-- A request may ask for a deterministic run.\n",
    "-- A request may be relaxed, or limit the decisions.\n",
)
FORMAT = len(_MIGRATIONS)

_COLUMNS = ("id", "ended", "folder", "model", "history")
_SELECT = "SELECT id, ended, folder, {blobs}, details FROM jobs WHERE {where}"
_SAVE = """
    INSERT OR REPLACE INTO jobs (id, ended, folder, model, chronicle, details)
    VALUES (?, ?, ?, ?, ?, ?)
"""
_ADVICE = "Restore it, or move its whole folder away to start with no jobs."
_PAGE = 100
_CACHED_PAGES = 64  # The system caches the file too.

Row = tuple[Any, ...]


class StoreError(OSError):
    """Its text is for the user."""


def _row_of(record: Record) -> Row:
    details = vars(record) | {"request": vars(record.request)}
    return (*map(details.pop, _COLUMNS), json.dumps(details))


def _record_of(row: Row) -> Record:
    fields = json.loads(row[-1]) | dict(zip(_COLUMNS, row, strict=False))
    fields["request"] = Submit(**fields["request"])
    fields["input_checksum"] = tuple(fields["input_checksum"])
    fields["stats"] = empty_stats() | fields["stats"]
    return Record(**fields)


class Store:
    """What could not be written stays in memory, where reads see it, until a later write works.

    On a full disk, a job's end and a deletion may use the `reserve`.
    """

    def __init__(
        self,
        path: str,
        is_lasting: bool = True,
        had_jobs: bool = False,
        reserve: Reserve | None = None,
    ) -> None:
        self._path, self._is_lasting, self._reserve = path, is_lasting, reserve
        self._unsaved: dict[int, Row] = {}
        self._must_sync = False
        self._turn = asyncio.Lock()
        self._thread = ThreadPoolExecutor(1)
        with self._explained():
            self._writer = sqlite3.connect(path, check_same_thread=False)
            self._prepare(had_jobs)
            self._reader = sqlite3.connect(path)
            for connection in (self._writer, self._reader):
                connection.execute(f"PRAGMA cache_size = {_CACHED_PAGES}")
            last = self._reader.execute("SELECT max(seq) FROM sqlite_sequence").fetchone()[0]
        self._last_id: int = last or 0

    def new_id(self) -> int:
        """Not even a removed job had it."""
        self._last_id += 1
        return self._last_id

    def get(self, job: int, whole: bool) -> Record | None:
        """Only a whole one has its model and chronicle, and may be saved again."""
        found = self._select("id = ?", job, whole=whole)
        return found[0] if found else None

    def pages(self) -> Iterator[list[Record]]:
        """All jobs by id, and not whole. The store may change between two pages."""
        after = 0
        while page := self._select(f"id > ? ORDER BY id LIMIT {_PAGE}", after):
            after = page[-1].id
            yield page

    def unfinished(self) -> list[Record]:
        return self._select("ended IS NULL ORDER BY id", whole=True)

    def folders(self) -> set[str]:
        with self._explained():
            rows = self._reader.execute("SELECT folder FROM jobs WHERE folder IS NOT NULL")
            return {folder for (folder,) in rows}

    def ended_before(self, moment: float) -> dict[int, str | None]:
        """Their folders, by id."""
        with self._explained():
            query = "SELECT id, folder FROM jobs WHERE ended <= ?"
            found = dict(self._reader.execute(query, (moment,)).fetchall())
        for job, ended, folder, *_ in self._unsaved.values():
            if ended is not None and ended <= moment:
                found[job] = folder
        return found

    def unsaved_ends(self) -> list[int]:
        """The jobs that have ended, though the disk does not say so."""
        return [job for job, ended, *_ in self._unsaved.values() if ended is not None]

    async def refill_reserve(self) -> None:
        if self._reserve and not self._reserve.is_full and not self._unsaved:
            await asyncio.get_running_loop().run_in_executor(self._thread, self._reserve.refill)

    async def save(self, record: Record, synced: bool = True) -> None:
        """It then outlives the daemon, and if `synced`, a power cut. Raises StoreError."""
        self._unsaved[record.id] = _row_of(record)
        self._must_sync |= synced
        await self.flush()

    def forget(self, job: int) -> None:
        """Give up on a record that could not be saved."""
        self._unsaved.pop(job, None)

    async def flush(self) -> None:
        """All that came during one commit goes into the next."""
        async with self._turn:
            if not (rows := dict(self._unsaved)):
                return
            synced, self._must_sync = self._must_sync, False
            try:
                await self._write(_SAVE, list(rows.values()), synced, bool(self.unsaved_ends()))
            except StoreError:
                self._must_sync |= synced
                raise
            self._unsaved = {k: row for k, row in self._unsaved.items() if rows.get(k) is not row}

    async def delete(self, jobs: Iterable[int]) -> None:
        async with self._turn:
            rows = [(job,) for job in jobs]
            await self._write("DELETE FROM jobs WHERE id = ?", rows, synced=True, is_vital=True)
            for (job,) in rows:
                self.forget(job)

    async def close(self) -> None:
        with suppress(StoreError):
            await self.flush()
        self._thread.shutdown()
        self._reader.close()
        self._writer.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            hint = ". Is the disk full?" if "I/O" in str(error) else ""
            raise StoreError(f"cannot use the job store {self._path}: {error}{hint}") from None
        except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
            raise StoreError(f"the job store {self._path} is damaged: {error}. {_ADVICE}") from None

    def _prepare(self, had_jobs: bool) -> None:
        execute = self._writer.execute
        if (found := execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
            raise StoreError(
                f"the job store {self._path} has format {found}, from a newer satd; this one "
                f"reads up to format {FORMAT}. Upgrade satd, or set SATD_HOME to another folder."
            )
        if had_jobs and not found:
            cause = "is empty or missing, though the spool holds the files of jobs"
            raise StoreError(f"the job store {self._path} {cause}. {_ADVICE}")
        if not self._is_lasting:
            execute("PRAGMA synchronous = OFF")
        if not found:
            execute("PRAGMA auto_vacuum = FULL")
            execute("PRAGMA journal_mode = WAL")
        if steps := "".join(_MIGRATIONS[found:]):
            self._writer.executescript(f"BEGIN; {steps} PRAGMA user_version = {FORMAT}; COMMIT;")

    def _select(self, where: str, *values: Any, whole: bool = False) -> list[Record]:
        query = _SELECT.format(blobs="model, chronicle" if whole else "NULL, NULL", where=where)
        with self._explained():
            rows = self._reader.execute(query, values).fetchall()
            return [_record_of(self._unsaved.get(row[0]) or row) for row in rows]

    def _commit(self, statement: str, rows: list[Row]) -> None:
        with self._writer:
            self._writer.executemany(statement, rows)

    async def _write(self, statement: str, rows: list[Row], synced: bool, is_vital: bool) -> None:
        def commit() -> None:
            with self._explained():
                if self._is_lasting:
                    self._writer.execute(f"PRAGMA synchronous = {'FULL' if synced else 'NORMAL'}")
                try:
                    self._commit(statement, rows)
                except sqlite3.OperationalError:  # On a full disk, the log's room can serve again.
                    if is_vital and self._reserve:
                        self._reserve.release()
                    with suppress(sqlite3.OperationalError):
                        self._writer.execute("PRAGMA wal_checkpoint(RESTART)")
                    self._commit(statement, rows)

        await asyncio.get_running_loop().run_in_executor(self._thread, commit)

"""The job store: an SQLite database in WAL mode, read and written in a thread of its own.

`user_version` names the format of all that a home holds, checkpoints and job histories included.
The names of the fields of Record and Submit are stored keys, which test_formats.py pins.
"""

import asyncio
import json
import sqlite3
from collections.abc import AsyncIterator, Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from ...protocol.messages.jobs import Submit, empty_stats
from ..jobs.record import Record
from .disk_reserve import DiskReserve

FORMAT = 6
_OLDEST_FORMAT = 5  # It has the same table. Its requests only lack fields that have defaults.

_SCHEMA = """
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        ended REAL,
        folder TEXT,
        details TEXT NOT NULL,  -- The other fields of a Record, as JSON.
        model BLOB,
        chronicle BLOB  -- Record.history
    );
    CREATE INDEX jobs_by_end ON jobs (ended, folder);
"""
_FIELDS_WITH_COLUMNS = ("id", "ended", "folder", "model", "history")
_SELECT = "SELECT id, ended, folder, {blobs}, details FROM jobs WHERE {where}"
_SAVE = "REPLACE INTO jobs (id, ended, folder, model, chronicle, details) VALUES (?, ?, ?, ?, ?, ?)"
_ADVICE = "Restore it, or move its whole folder away to start with no jobs."
_PAGE = 100
_CACHED_PAGES = 64  # The system caches the file too.

Row = tuple[Any, ...]


class StoreError(OSError):
    """The store cannot be read or written. The text is for the user."""


def _row_of(record: Record) -> Row:
    details = vars(record) | {"request": vars(record.request)}
    columns = [details.pop(name) for name in _FIELDS_WITH_COLUMNS]
    return (*columns, json.dumps(details))


def _record_of(row: Row) -> Record:
    *columns, details = row
    fields = json.loads(details) | dict(zip(_FIELDS_WITH_COLUMNS, columns, strict=True))
    fields["request"] = Submit(**fields["request"])
    fields["input_checksum"] = tuple(fields["input_checksum"])
    fields["stats"] = empty_stats() | fields["stats"]
    return Record(**fields)


class Store:
    """The records of all jobs. Opening it blocks, and each method may raise StoreError.

    What is not written yet stays in memory, where reads see it. Since reads and writes take turns
    in one thread, a read gives each record as it was last saved by the time that the read returns.
    """

    def __init__(
        self,
        path: str,
        is_lasting: bool = True,
        had_jobs: bool = False,
        reserve: DiskReserve | None = None,
    ) -> None:
        self._path = path
        self._is_lasting = is_lasting
        self._reserve = reserve
        self._unsaved: dict[int, Row] = {}
        self._must_sync = False
        self._is_syncing: bool | None = None  # How the connection is set.
        self._writing = asyncio.Lock()
        self._thread = ThreadPoolExecutor(1)
        with self._explained():
            self._database = sqlite3.connect(path, check_same_thread=False)
            self._prepare(had_jobs)
            (last_id,) = self._database.execute("SELECT max(seq) FROM sqlite_sequence").fetchone()
        self._last_id: int = last_id or 0

    def new_id(self) -> int:
        """An id that no job has had, not even a removed one."""
        self._last_id += 1
        return self._last_id

    async def get(self, job: int, whole: bool) -> Record | None:
        """A job's record. Only a `whole` one has its model and history, and may be saved again."""
        found = await self._select(f"id = {job:d}", whole)
        return found[0] if found else None

    async def pages(self, among: Collection[int] | None = None) -> AsyncIterator[list[Record]]:
        """The records of all jobs or of some, by id, and not whole."""
        chosen = "" if among is None else f"id IN ({', '.join(map(str, among))}) AND"
        after = 0
        while page := await self._select(f"{chosen} id > {after} ORDER BY id LIMIT {_PAGE}"):
            after = page[-1].id
            yield page

    async def unfinished(self) -> list[Record]:
        return await self._select("ended IS NULL ORDER BY id", whole=True)

    async def folders(self) -> set[str]:
        rows = await self._query("SELECT folder FROM jobs WHERE folder IS NOT NULL")
        return {folder for (folder,) in rows}

    async def ended_before(self, moment: float) -> dict[int, str | None]:
        """The folders of the jobs that ended by then, by id."""
        found = dict(await self._query("SELECT id, folder FROM jobs WHERE ended <= ?", moment))
        for job, ended, folder, *_ in self._unsaved.values():
            if ended is not None and ended <= moment:
                found[job] = folder
        return found

    def unsaved_ends(self) -> list[int]:
        """The jobs that have ended, though the disk does not say so."""
        return [job for job, ended, *_ in self._unsaved.values() if ended is not None]

    async def refill_reserve(self) -> None:
        if self._reserve and not self._reserve.is_full and not self._unsaved:
            await self._in_thread(self._reserve.refill)

    async def save(self, record: Record, synced: bool = True) -> None:
        """Write a record so that it outlives the daemon, and if `synced`, a power cut."""
        self._unsaved[record.id] = _row_of(record)
        self._must_sync |= synced
        await self.flush()

    def forget(self, job: int) -> None:
        """Give up on a record that could not be saved."""
        self._unsaved.pop(job, None)

    async def flush(self) -> None:
        """Write what is unsaved. All that comes during one commit goes into the next."""
        async with self._writing:
            rows = dict(self._unsaved)
            if not rows:
                return
            synced, self._must_sync = self._must_sync, False
            is_vital = bool(self.unsaved_ends())
            try:
                await self._in_thread(self._write, _SAVE, list(rows.values()), synced, is_vital)
            except StoreError:
                self._must_sync |= synced
                raise
            self._unsaved = {k: row for k, row in self._unsaved.items() if rows.get(k) is not row}

    async def delete(self, jobs: Iterable[int]) -> None:
        async with self._writing:
            rows = [(job,) for job in jobs]
            await self._in_thread(self._write, "DELETE FROM jobs WHERE id = ?", rows)
            for (job,) in rows:
                self.forget(job)

    async def close(self) -> None:
        with suppress(StoreError):
            await self.flush()
        await self._in_thread(self._database.close)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            hint = ". Is the disk full?" if "I/O" in str(error) else ""
            raise StoreError(f"cannot use the job store {self._path}: {error}{hint}") from None
        except (sqlite3.Error, ValueError, KeyError, TypeError) as error:
            raise StoreError(f"the job store {self._path} is damaged: {error}. {_ADVICE}") from None

    async def _in_thread(self, work: Callable[..., Any], *arguments: Any) -> Any:
        with self._explained():
            return await asyncio.get_running_loop().run_in_executor(self._thread, work, *arguments)

    async def _query(self, query: str, *values: Any) -> list[Row]:
        return await self._in_thread(lambda: self._database.execute(query, values).fetchall())

    async def _select(self, where: str, whole: bool = False) -> list[Record]:
        blobs = "model, chronicle" if whole else "NULL, NULL"
        rows = await self._query(_SELECT.format(blobs=blobs, where=where))
        with self._explained():
            return [_record_of(self._unsaved.get(row[0]) or row) for row in rows]

    def _prepare(self, had_jobs: bool) -> None:
        """Make a new store, or raise an old one's format. One that is refused stays as it is."""
        execute = self._database.execute
        (found,) = execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise StoreError(
                f"the job store {self._path} has format {found}, from a newer satd; this one "
                f"reads up to format {FORMAT}. Upgrade satd, or set SATD_HOME to another folder."
            )
        if 0 < found < _OLDEST_FORMAT:
            raise StoreError(
                f"the job store {self._path} has format {found}, from an older satd; this one "
                f"reads from format {_OLDEST_FORMAT} on. Set SATD_HOME to another folder."
            )
        if had_jobs and not found:
            cause = "is empty or missing, though the spool holds the files of jobs"
            raise StoreError(f"the job store {self._path} {cause}. {_ADVICE}")
        execute(f"PRAGMA cache_size = {_CACHED_PAGES}")
        if not self._is_lasting:
            execute("PRAGMA synchronous = OFF")
        if not found:
            execute("PRAGMA auto_vacuum = FULL")
            execute("PRAGMA journal_mode = WAL")
            self._database.executescript(f"BEGIN; {_SCHEMA} PRAGMA user_version = {FORMAT}; COMMIT")
        elif found < FORMAT:
            execute(f"PRAGMA user_version = {FORMAT}")

    def _write(self, sql: str, rows: list[Row], synced: bool = True, is_vital: bool = True) -> None:
        """Commit. On a full disk, reuse the room of SQLite's log, and if `is_vital` the reserve."""
        if self._is_lasting and synced != self._is_syncing:
            self._database.execute(f"PRAGMA synchronous = {'FULL' if synced else 'NORMAL'}")
            self._is_syncing = synced
        with suppress(sqlite3.OperationalError), self._database:
            self._database.executemany(sql, rows)
            return
        if is_vital and self._reserve:
            self._reserve.release()
        with suppress(sqlite3.OperationalError):
            self._database.execute("PRAGMA wal_checkpoint(RESTART)")
        with self._database:
            self._database.executemany(sql, rows)

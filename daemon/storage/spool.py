"""A folder per job, for its input, its base formula and its checkpoints, under one quota."""

import asyncio
import json
import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from ...protocol.job_folder import INPUT_FILE
from ...protocol.system.disk import check_room
from ...protocol.units import show_size
from .durable import NOTHING, Checksum, extended, sync


class Spool:
    """The jobs' folders and their sizes. A method that blocks may be called from any thread.

    The quota stops new input, and files that grow for as long as their job runs.
    """

    def __init__(self, root: Path, quota: int) -> None:
        self.root = root
        self.quota = quota
        self.used = 0
        self.unneeded: dict[int, str] = {}  # By job: folders to discard once its end is stored.
        self._sizes: dict[str, int] = {}
        self._counting = threading.Lock()  # For `used` and `_sizes`. It is never held over I/O.
        self._measuring = threading.Lock()  # So that an older size never replaces a newer one.
        root.mkdir(mode=0o700, exist_ok=True)

    def keep_only(self, folders: set[str]) -> None:
        """Clear away unfinished uploads, and what else no job owns. It blocks."""
        self._sizes = dict.fromkeys(folders, 0)
        for name in os.listdir(self.root):
            if name in folders:
                self.measure(name)
            else:
                shutil.rmtree(self.root / name, ignore_errors=True)

    @staticmethod
    def unused_name() -> str:
        """A name that was never used, so that a late write never lands in another job's folder."""
        return f"job-{os.urandom(8).hex()}"

    def name_new_folder(self) -> str:
        """Such a name, whose folder's size counts from now on."""
        name = self.unused_name()
        self._sizes[name] = 0
        return name

    def claim(self, folder: str, size: int, will_stay: bool) -> None:
        """Count more input. A job that will leave no files is not refused for those of others."""
        own = self._sizes[folder] + size
        self.check_quota(self.used + size if will_stay else own)
        self._set_size(folder, own)

    def check_quota(self, size: int) -> None:
        """Raise OSError if the spool may not hold so much."""
        if size > self.quota:
            raise OSError(
                f"the spool would exceed its quota of {show_size(self.quota)}. Make room with "
                "`satctl remove ID` or `satctl prune --older-than 0`, or raise spool_quota in the "
                "config file."
            )

    def append_input(self, folder: str, so_far: Checksum, data: bytes, synced: bool) -> Checksum:
        """Add to a job's input, and return its checksum. The first call makes the folder."""
        path = self.root / folder / INPUT_FILE
        try:
            if so_far == NOTHING:
                path.parent.mkdir(mode=0o700)
            with path.open("wb" if so_far == NOTHING else "r+b") as file:
                check_room(file.fileno(), file.seek(0, os.SEEK_END))
                file.write(data)
            if synced:
                sync(path, path.parent, self.root)
        except OSError as error:
            raise OSError(f"cannot use the spool {self.root}: {error.strerror}") from None
        return extended(so_far, data)

    def measure(self, folder: str) -> None:
        """Count a folder at its present size. It blocks."""
        with self._measuring, suppress(OSError), os.scandir(self.root / folder) as entries:
            self._set_size(folder, sum(entry.stat().st_size for entry in entries))

    def leave_evidence(self, folder: str, evidence: dict[str, object]) -> None:
        """Write down what is needed to repeat a fault of satd's. It blocks."""
        with suppress(OSError):
            text = json.dumps(evidence, indent=2, default=bytes.hex)
            (self.root / folder / "job.json").write_text(text)

    async def discard(self, *folders: str) -> int:
        """Delete these folders, and return the bytes that this frees."""
        with self._counting:
            freed = sum(self._sizes.pop(folder, 0) for folder in folders)
            self.used -= freed
        await asyncio.to_thread(self._delete, folders)
        return freed

    def _delete(self, folders: tuple[str, ...]) -> None:
        for folder in folders:
            shutil.rmtree(self.root / folder, ignore_errors=True)

    def _set_size(self, folder: str, size: int) -> None:
        with self._counting:
            if folder in self._sizes:  # It may have been discarded while it was measured.
                self.used += size - self._sizes[folder]
                self._sizes[folder] = size

"""A folder per job, for its input, its base formula and its checkpoints, under one quota."""

import asyncio
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

from ...protocol.units import show_size


class QuotaError(OSError):
    pass


class Spool:
    """The quota stops new input, and files that grow for as long as their job runs."""

    def __init__(self, root: Path, quota: int) -> None:
        self.root, self.quota = root, quota
        self.used = 0
        self.unneeded: dict[int, str] = {}  # By job: folders to discard once its end is stored.
        self._sizes: dict[str, int] = {}
        root.mkdir(mode=0o700, exist_ok=True)

    def keep_only(self, folders: set[str]) -> None:
        """At the start: clear away unfinished uploads, and what else no job owns."""
        for name in os.listdir(self.root):
            if name in folders:
                self.measure(name)
            else:
                shutil.rmtree(self.root / name, ignore_errors=True)

    def new_folder(self) -> str:
        """No name is used twice, so a late write never lands among another job's files."""
        (self.root / (name := f"job-{os.urandom(8).hex()}")).mkdir(mode=0o700)
        return name

    def claim(self, folder: str, size: int, will_stay: bool) -> None:
        """A job that will leave no files behind is not refused for those of others."""
        own = self._sizes.get(folder, 0) + size
        self.check_quota(self.used + size if will_stay else own)
        self._set_size(folder, own)

    def check_quota(self, size: int) -> None:
        """Raises QuotaError."""
        if size > self.quota:
            raise QuotaError(
                f"the spool would exceed its quota of {show_size(self.quota)}. Make room with "
                "`satctl remove ID` or `satctl prune --older-than 0`, or raise spool_quota in the "
                "config file."
            )

    def measure(self, folder: str) -> None:
        with suppress(OSError), os.scandir(self.root / folder) as entries:
            self._set_size(folder, sum(entry.stat().st_size for entry in entries))

    def leave_evidence(self, folder: str, evidence: dict[str, object]) -> None:
        with suppress(OSError):
            text = json.dumps(evidence, indent=2, default=bytes.hex)
            (self.root / folder / "job.json").write_text(text)

    async def discard(self, *folders: str) -> int:
        """Returns the bytes that it frees."""

        def remove() -> None:
            for folder in folders:
                shutil.rmtree(self.root / folder, ignore_errors=True)

        self.used -= (freed := sum(self._sizes.pop(folder, 0) for folder in folders))
        await asyncio.to_thread(remove)
        return freed

    def _set_size(self, folder: str, size: int) -> None:
        self.used += size - self._sizes.get(folder, 0)
        self._sizes[folder] = size

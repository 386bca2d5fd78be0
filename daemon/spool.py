"""A folder per job, for its input and its base formula."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ..protocol.machine import Home


class Spool:
    def __init__(self, home: Home) -> None:
        """Only the daemon that holds the lock may do this: it clears what an earlier one left."""
        self._root, self._failed = Path(home.spool), Path(home.failed)
        shutil.rmtree(self._root, ignore_errors=True)
        self._root.mkdir(mode=0o700, exist_ok=True)

    def new_folder(self, job: int) -> Path:
        return Path(tempfile.mkdtemp(prefix=f"job-{job}-", dir=self._root))

    def discard(self, folder: Path) -> None:
        shutil.rmtree(folder, ignore_errors=True)

    def keep(self, folder: Path, record: dict[str, Any]) -> Path:
        """Set a failed job aside, with all that is needed to repeat it."""
        self._failed.mkdir(mode=0o700, exist_ok=True)
        kept = folder.rename(self._failed / folder.name)
        (kept / "job.json").write_text(json.dumps(record, indent=2, default=bytes.hex))
        return kept

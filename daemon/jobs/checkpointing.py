"""When a run is checkpointed: the solvers are asked for snapshots, and then those are awaited."""

import asyncio

from ..run.run import Run


class CheckpointTimer:
    """Follows one run, and wakes the task that writes its checkpoints."""

    def __init__(self, run: Run, interval: float) -> None:
        self._run = run
        self._interval = interval
        self._saved_at = run.statistics.seconds
        self._is_due = False
        self._changed = asyncio.Event()

    def tick(self) -> None:
        seconds = self._run.statistics.seconds
        if self._run.base and seconds - self._saved_at >= self._interval:
            self._saved_at = seconds
            self._is_due = True
            self._run.save()

    def look(self) -> None:
        """Wake the waiting task if it may have work. Call it after each change of the run."""
        if self._is_due or self._run.is_stopped:
            self._changed.set()

    async def wait(self) -> bool:
        """Wait until a checkpoint can be written, which gives True, or the run is over."""
        run = self._run
        while not run.is_over:
            if self._is_due and not run.snapshots.awaited and not run.is_stopped:
                self._is_due = False
                return True
            await self._changed.wait()
            self._changed.clear()
        return False

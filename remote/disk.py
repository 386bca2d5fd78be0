"""Does a bridge's or a host's work on files in one thread, in the order in which it is given."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from pathlib import Path
from typing import IO, Any, TypeVar

Result = TypeVar("Result")

_THREAD = ThreadPoolExecutor(1)


def on_disk(work: Callable[..., Result], *arguments: Any) -> asyncio.Future[Result]:
    """Queue a call. It is made even if nobody awaits it, or the one who does is cancelled."""
    return asyncio.shield(asyncio.wrap_future(_THREAD.submit(work, *arguments)))


@asynccontextmanager
async def opened(path: Path, mode: str) -> AsyncIterator[IO[Any]]:
    """An open file. It is closed only after all calls that the block has queued."""
    file = await on_disk(path.open, mode)
    try:
        yield file
    finally:
        on_disk(file.close)

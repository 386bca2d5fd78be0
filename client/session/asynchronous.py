"""`AsyncClient.session()`: a session whose searches are awaited."""

import asyncio
from collections.abc import AsyncIterator, Callable, Generator, Iterable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar

if TYPE_CHECKING:
    from .blocking import Session

T = TypeVar("T")

_INTERRUPT_EVERY = 0.01
_AT_ONCE = (
    *("add_clause", "append_formula", "add_atmost", "add_xor_clause", "set_phases", "start_mode"),
    *("conf_budget", "prop_budget", "dec_budget", "time_budget", "propagate"),
    *("get_status", "get_model", "get_core"),
)
_EVEN_IN_A_SEARCH = (
    *("interrupt", "clear_interrupt", "supports_atmost", "job"),
    *("nof_vars", "nof_clauses", "accum_stats", "time", "time_accum"),
)


class AsyncSession:
    """A session for `async with` or `await`. The methods that may take long are coroutines.

    Those run in a thread, one at a time. Cancelling one stops its search.
    """

    def __init__(self, open_session: "Callable[[], Session]") -> None:
        self._open_session = open_session
        self._opened: Session | None = None
        self._turn = asyncio.Lock()

    def __await__(self) -> Generator[Any, None, Self]:
        return self.__aenter__().__await__()

    async def __aenter__(self) -> Self:
        self._opened = self._opened or await asyncio.to_thread(self._open_session)
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.delete()

    def __getattr__(self, name: str) -> Any:
        """The session's methods that take no time."""
        if name not in (*_AT_ONCE, *_EVEN_IN_A_SEARCH):
            raise AttributeError(f"a session has no attribute {name!r}")
        if name in _EVEN_IN_A_SEARCH:
            return getattr(self._session, name)
        return partial(self._call_at_once, getattr(self._session, name))

    async def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        return await self._in_thread(self._session.solve, assumptions)

    async def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        return await self._in_thread(self._session.solve_limited, assumptions)

    async def enum_models(self, *arguments: Any, **named: Any) -> AsyncIterator[list[int]]:
        models = self._session.enum_models(*arguments, **named)
        while (model := await self._in_thread(lambda: next(models, None))) is not None:
            yield model

    async def minimal_core(self) -> list[int] | None:
        return await self._in_thread(self._session.minimal_core)

    async def certify(self) -> bool:
        return await self._in_thread(self._session.certify)

    async def get_proof(self) -> list[str]:
        return await self._in_thread(self._session.get_proof)

    async def write_proof(self, *arguments: Any, **named: Any) -> None:
        await self._in_thread(partial(self._session.write_proof, *arguments, **named))

    async def write_dimacs(self, *arguments: Any, **named: Any) -> None:
        await self._in_thread(partial(self._session.write_dimacs, *arguments, **named))

    async def delete(self) -> None:
        await self._in_thread(self._session.delete)

    @property
    def _session(self) -> "Session":
        if not self._opened:
            raise RuntimeError("this session is not open yet. Await it, or use `async with`")
        return self._opened

    def _call_at_once(self, method: Callable[..., T], *arguments: Any, **named: Any) -> T:
        if self._turn.locked():
            raise RuntimeError("this session is in the middle of a call. Await that first")
        return method(*arguments, **named)

    async def _in_thread(self, work: Callable[..., T], *arguments: Any) -> T:
        async with self._turn:
            running = asyncio.ensure_future(asyncio.to_thread(work, *arguments))
            try:
                return await asyncio.shield(running)
            except asyncio.CancelledError:
                await self._stop(running)
                raise

    async def _stop(self, running: "asyncio.Future[Any]") -> None:
        """Interrupt until the thread is back, since a search that has not begun would miss one."""
        with suppress(RuntimeError):  # It may have been deleted.
            while not running.done():
                self._session.interrupt()
                with suppress(asyncio.CancelledError):
                    await asyncio.wait([running], timeout=_INTERRUPT_EVERY)
            running.exception()
            self._session.clear_interrupt()

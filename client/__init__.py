"""The daemon's clients: `satctl`, `satd-solve`, and Client and AsyncClient for Python programs.

Start-up time matters here, so modules import little and late.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .api import Client
    from .async_api import AsyncClient
    from .link import ClientError
    from .results import Event, JobInfo, Query

__all__ = ["AsyncClient", "Client", "ClientError", "Event", "JobInfo", "Query"]

_MODULES = dict(zip(__all__, ("async_api", "api", "link", *["results"] * 3), strict=True))


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)

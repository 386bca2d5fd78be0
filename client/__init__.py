"""The daemon's clients: `satctl`, `satd-solve`, and Client and AsyncClient for Python programs.

Start-up time matters here, so modules import little and late.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .api.asynchronous import AsyncClient
    from .api.blocking import Client
    from .api.results import Event, JobInfo, Query
    from .transport.link import ClientError

__all__ = ["AsyncClient", "Client", "ClientError", "Event", "JobInfo", "Query"]

_MODULES = {
    "AsyncClient": "api.asynchronous",
    "Client": "api.blocking",
    "ClientError": "transport.link",
    "Event": "api.results",
    "JobInfo": "api.results",
    "Query": "api.results",
}


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)

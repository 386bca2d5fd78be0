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


def __getattr__(name: str) -> object:
    from importlib import import_module

    if name in __all__:
        for module in (".transport.link", ".api.results", ".api.blocking", ".api.asynchronous"):
            if found := getattr(import_module(module, __name__), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""The tasks that an actor can be given: a subclass of Task for each class of Order."""

from importlib import import_module
from pkgutil import iter_modules


def register_tasks() -> None:
    """Import every module here, which is all that it takes to know a task."""
    for module in iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")

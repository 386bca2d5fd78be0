"""The task of reading a job's input."""

from pathlib import Path

from ..engine.base import base_files, write_base
from ..engine.dimacs import InputError, Parser
from ..protocol.tasks import INPUT_FILE, BaseReady, Failed, Read
from .work import Work


def read(order: Read) -> Work:
    folder, parser = Path(order.folder), Parser(order.strict)
    try:
        yield from write_base(folder / INPUT_FILE, folder, parser)
    except InputError as error:
        yield Failed(order.task, error.describe(order.name), "input")
    else:
        warnings = [f"{order.name}: {warning}" for warning in parser.warnings]
        yield BaseReady(order.task, parser.variables, warnings, base_files(folder))

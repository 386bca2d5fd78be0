"""The task of reading a job's input."""

from pathlib import Path

from ..engine.base import base_files, write_base
from ..engine.dimacs import InputError, Parser
from ..engine.proof import start_ledger
from ..protocol.ledger import LEDGER_FILE
from ..protocol.tasks import INPUT_FILE, BaseReady, Failed, Read
from .output import OutputError, empty, spare_formula
from .work import Work


def read(order: Read) -> Work:
    folder, parser = Path(order.folder), Parser(order.strict)
    try:
        yield from write_base(folder / INPUT_FILE, folder, parser)
        if order.proof:
            spare_formula(Path(order.proof), known=folder / INPUT_FILE)
            empty(Path(order.proof))
    except InputError as error:
        yield Failed(order.task, error.describe(order.name), "input")
    except OutputError as error:
        yield Failed(order.task, str(error), "input")
    else:
        if order.logs_proof:
            start_ledger(folder / LEDGER_FILE, parser.variables)
        warnings = [f"{order.name}: {warning}" for warning in parser.warnings]
        yield BaseReady(order.task, parser.variables, warnings, base_files(folder))

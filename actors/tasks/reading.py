"""The task of reading a job's input."""

from pathlib import Path

from ...engine.io import base
from ...engine.io.dimacs import InputError, Parser, Projection
from ...engine.proof import start_proof_log
from ...engine.shape import shape_of
from ...protocol.job_folder import INPUT_FILE
from ...protocol.messages.tasks import Failed, InputRead, Read
from ...protocol.output_kinds import PROOF
from ...protocol.outputs import OutputError, check_replaceable
from ...protocol.proof_log import PROOF_LOG_FILE
from ...protocol.text import count
from ..runtime.task import Task, Work


def _refuse_with_queries(order: Read) -> None:
    for is_asked, what in (
        (order.logs_proof, "no proof can be made of"),
        (order.assume is not None, "--assume does not go with"),
        (order.counts_models, "--models does not go with"),
    ):
        if is_asked:
            raise InputError(f"{what} iCNF, which is a series of queries")


def _write_questions(order: Read, folder: Path, parser: Parser, shown: list[int] | None) -> int:
    """Write the variables that the job asks about. Returns how many a model names.

    `shown` is the file's own projection.
    """
    variables = parser.variables
    named = {"--assume": order.assume, "--project": order.project, "the projection": shown}
    for flag, literals in named.items():
        if (largest := max(map(abs, literals or ()), default=0)) > parser.variables:
            known = count(parser.variables, "variable")
            parser.warn(f"{flag} names variable {largest}, but the file has {known}")
            variables = max(variables, largest)
    if order.assume:
        base.write_assumed(folder, order.assume)
    if order.counts_models:
        base.write_counted(folder, order.project if shown is None else shown, variables)
    return variables


class Reading(Task[Read], order=Read):
    """Parses the input into the raw formula, beside the job's assumptions and projection."""

    def run(self) -> Work:
        try:
            yield from self._read()
        except InputError as error:
            yield Failed(self.order.task_id, error.describe(self.order.name), "input")
        except OutputError as error:
            yield Failed(self.order.task_id, str(error), "input")

    def _read(self) -> Work:
        order = self.order
        folder = Path(order.folder)
        projection = Projection() if order.takes_projection else None
        takes_xors = not order.logs_proof
        parser = Parser(order.strict, order.takes_queries, order.relaxed, projection, takes_xors)
        yield from base.write_input(folder / INPUT_FILE, folder, parser)
        if parser.queries:
            _refuse_with_queries(order)
        shown = projection.variables if projection else None
        variables = _write_questions(order, folder, parser, shown)
        if order.proof:
            check_replaceable(order.proof, PROOF)
        if order.logs_proof:
            start_proof_log(folder / PROOF_LOG_FILE, variables)
        warnings = [f"{order.name}: {warning}" for warning in parser.warnings]
        files = base.write_raw(folder)
        shape = shape_of(base.Base(folder).clauses())
        queries = len(parser.queries)
        yield InputRead(
            order.task_id, variables, warnings, files, queries, shape.kind, shape.clauses, shown
        )

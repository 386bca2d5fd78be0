"""The task of reading a job's input."""

from collections.abc import Iterator
from pathlib import Path

from ...engine.io import base
from ...engine.io.dimacs import InputError, Parser, Projection, text_chunks
from ...engine.io.dimacs.dialect import Dialect, dialect_of
from ...engine.io.dimacs.labelled import GroupedParser, NotingParser, WeightedParser
from ...engine.io.places import write_places
from ...engine.proof import start_proof_log
from ...engine.shape import shape_of
from ...protocol.job_folder import COMMENTS_FILE, INPUT_FILE, PLACES_FILE
from ...protocol.messages.tasks import Failed, InputRead, Read
from ...protocol.output_kinds import PROOF
from ...protocol.outputs import OutputError, check_replaceable
from ...protocol.proof_log import PROOF_LOG_FILE
from ...protocol.text import count
from ..runtime.task import Task, Work

_MAY_BE_WEIGHTED = "its first numbers could be weights, but it is read as CNF"


def _refuse_questions(order: Read, kind: str) -> None:
    for is_asked, what in (
        (order.logs_proof, "no proof can be made of"),
        (order.assume is not None, "--assume does not go with"),
        (order.counts_models, "--models does not go with"),
    ):
        if is_asked:
            raise InputError(f"{what} {kind}")


def _dialect_for(order: Read, source: Path) -> Dialect:
    """The input's dialect, or CNF for one that the job cannot take, whose parser will say so."""

    def read() -> Iterator[bytes]:
        with source.open("rb") as file:
            yield from text_chunks(file)

    if not (order.takes_weights or order.explains):
        return Dialect.CNF
    dialect = dialect_of(read, order.name)
    return Dialect.CNF if dialect is Dialect.GCNF and not order.explains else dialect


def _parser_for(order: Read, dialect: Dialect, projection: Projection | None) -> Parser:
    if dialect is Dialect.WCNF:
        _refuse_questions(order, "WCNF, which asks for the best model")
        return WeightedParser(order.strict, order.relaxed)
    if order.explains:
        kind = GroupedParser if dialect is Dialect.GCNF else NotingParser
        return kind(order.strict, order.relaxed)
    takes_xors = not order.logs_proof
    return Parser(order.strict, order.takes_queries, order.relaxed, projection, takes_xors)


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
        dialect = _dialect_for(order, folder / INPUT_FILE)
        parser = _parser_for(order, dialect, projection)
        yield from base.write_input(folder / INPUT_FILE, folder, parser)
        if parser.queries:
            _refuse_questions(order, "iCNF, which is a series of queries")
        if dialect is Dialect.CNF_OR_WCNF:
            parser.warnings[0] += f"; {_MAY_BE_WEIGHTED}. For WCNF, end its name with .wcnf"
        if isinstance(parser, WeightedParser):
            base.split_off_soft(folder, parser.notes().labels, keeps_soft=not order.explains)
        groups = 0
        if isinstance(parser, NotingParser) and order.explains:
            groups = yield from write_places(folder, parser, dialect)
        shown = projection.variables if projection else None
        variables = _write_questions(order, folder, parser, shown)
        if order.proof:
            check_replaceable(order.proof, PROOF)
        if order.logs_proof:
            start_proof_log(folder / PROOF_LOG_FILE, variables)
        warnings = [f"{order.name}: {warning}" for warning in parser.warnings]
        files = base.write_raw(folder) + ([PLACES_FILE, COMMENTS_FILE] if order.explains else [])
        shape = shape_of(base.Base(folder).clauses())
        queries = len(parser.queries)
        read = InputRead(
            order.task_id, variables, warnings, files, queries, shape.kind, shape.clauses, shown
        )
        read.is_weighted, read.groups = dialect is Dialect.WCNF, groups
        yield read

"""An actor's tasks. Each yields None between slices, and its result at the end."""

from collections.abc import Generator, Iterator
from pathlib import Path

from ..engine.base import Base, write_base
from ..engine.cdcl import Answer, Cdcl
from ..engine.cdcl.scatter import take_cube
from ..engine.cdcl.schedule import NEVER
from ..engine.dimacs import InputError, Parser
from ..protocol.tasks import (
    INPUT_FILE,
    BaseReady,
    Cubes,
    Failed,
    Read,
    Result,
    Satisfied,
    Search,
    Unsatisfiable,
)
from .meter import Meter

Work = Iterator[Result | None]


def read(order: Read) -> Work:
    folder, parser = Path(order.folder), Parser(order.strict)
    try:
        yield from write_base(folder / INPUT_FILE, folder, parser)
    except InputError as error:
        yield Failed(order.task, error.describe(order.name), internal=False)
    else:
        warnings = [f"{order.name}: {warning}" for warning in parser.warnings]
        yield BaseReady(order.task, parser.variables, parser.clauses, warnings)


def search(order: Search, meter: Meter) -> Work:
    base, depth = Base(Path(order.folder)), len(order.path)
    solver = Cdcl(order.options, order.seed)
    meter.follow(solver.state.counters)
    solver.add_clauses(base.numbers)
    for tag, clauses in enumerate(order.path, start=1):
        solver.add_clauses([number for clause in clauses for number in (*clause, 0)], tag)

    cubes: list[list[int]] = []
    conflicts = int(order.options["split_conflicts"]) if order.children else NEVER
    while (answer := (yield from _run(solver, order, conflicts))) is Answer.UNKNOWN:
        cubes.append(take_cube(solver, order.children - len(cubes), tag=depth + 1))
        if len(cubes) == order.children - 1:
            yield Cubes(order.task, cubes, exhaustive=False)
            return

    if answer is Answer.SAT:
        yield Satisfied(order.task, base.checked_model(solver.model()))
    elif solver.refutation_tag > depth:
        yield Cubes(order.task, cubes, exhaustive=True)
    else:
        yield Unsatisfiable(order.task, solver.refutation_tag)


def _run(solver: Cdcl, order: Search, conflicts: int) -> Generator[None, None, Answer]:
    """Search in slices, up to an answer or for so many conflicts."""
    counters, ticks = solver.state.counters, int(order.options["slice_ticks"])
    limit = counters.conflicts + conflicts
    while True:
        answer = solver.run(ticks, limit - counters.conflicts)
        if answer is not Answer.UNKNOWN or (counters.conflicts >= limit and not solver.is_loading):
            return answer
        yield

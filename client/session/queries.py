"""Answers the queries of iCNF text as that comes down a pipe, on a session."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from ...engine.formula import Numbers
from ...engine.io.dimacs import InputError, Parser
from ...engine.io.dimacs.source import decoded
from ...protocol.messages import jobs
from ...protocol.records import clauses_in
from ...protocol.system.machine import Home
from ...protocol.text import WARNING
from ..output.progress import Display
from ..transport.link import ClientError
from ..transport.pipes import QUERY_LINE
from .blocking import Session

Item = tuple[bool, Numbers]  # Whether it is a query, and its literals; or else clauses.


class _QueryReader:
    """Cuts iCNF text into runs of whole clauses, and queries."""

    def __init__(self, request: jobs.Submit) -> None:
        self.parser = Parser(request.strict, takes_queries=True, takes_xors=True)
        self._held = np.zeros(0, np.int32)  # The numbers of a clause or query that is not whole.
        self._taken = 0  # The numbers before those,
        self._queries = 0  # and the queries among them.

    def items(self, chunks: Iterable[bytes]) -> Iterator[Item]:
        """Raises InputError, after all that is in the lines before the fault."""
        for chunk in chunks:
            for lines in _up_to_each_query(chunk):
                yield from self._cut(self.parser.feed(lines, is_eager=True))
        yield from self._cut(self.parser.finish())

    def _cut(self, new: Numbers) -> Iterator[Item]:
        numbers = np.concatenate((self._held, new))
        ends = np.flatnonzero(numbers == 0) + 1
        whole = int(ends[-1]) if len(ends) else 0
        position = 0
        for mark in self.parser.queries[self._queries :]:
            if (start := mark - self._taken) >= whole:
                break
            yield False, numbers[position:start]
            position = int(ends[np.searchsorted(ends, start, side="right")])
            self._queries += 1
            yield True, numbers[start : position - 1]
        yield False, numbers[position:whole]
        self._held = numbers[whole:]
        self._taken += whole


def _up_to_each_query(chunk: bytes) -> Iterator[bytes]:
    """The chunk in parts, so that a fault in a later line holds back no answer."""
    start = 0
    for query in QUERY_LINE.finditer(chunk):
        yield chunk[start : query.end()]
        start = query.end()
    yield chunk[start:]


class PipedQueries:
    """One pipe's queries, with the limits and the output of a job. The limits are for all."""

    def __init__(self, request: jobs.Submit, display: Display) -> None:
        self._request = request
        self._display = display
        self._reader = _QueryReader(request)
        self._stats = jobs.empty_stats()
        self._reason: str | None = None  # Why a query has no answer.
        self._job: int | None = None

    def run(self, chunks: Iterator[bytes]) -> jobs.Report:
        """Print each answer as soon as it is found."""
        try:
            with self._open() as session:
                self._follow(session, decoded(next(chunks), chunks))
        except InputError as error:
            return self.report(jobs.FAILED, error.describe(self._request.name))
        except ClientError as error:
            return self.report(jobs.FAILED, str(error))
        report = self.report(jobs.DONE, self._reason)
        report.answer = "SAT" if self._stats["models"] else "UNKNOWN" if self._reason else "UNSAT"
        report.warnings = [f"{report.name}: {text}" for text in self._reader.parser.warnings]
        for warning in report.warnings:
            self._display.show(jobs.Notice(WARNING + warning))
        return report

    def report(self, state: str, reason: str | None) -> jobs.Report:
        request = self._request
        report = jobs.Report(self._job, state, self._stats, reason=reason, name=request.name)
        report.label = request.label
        report.priority = request.priority
        return report

    def _open(self) -> Session:
        request = self._request
        names = ("cores", "label", "priority", "memory_limit", "seed", "options")
        settings = {name: getattr(request, name) for name in names}
        return Session(Home(), title=request.name, use_timer=True, **settings)

    def _follow(self, session: Session, chunks: Iterator[bytes]) -> None:
        parser = self._reader.parser
        self._job = session.job
        for is_query, numbers in self._reader.items(chunks):
            if is_query:
                for xor in clauses_in(parser.take_xors().tobytes()):
                    session.add_xor_clause(xor)
                self._answer(session, numbers.tolist())
            elif len(numbers):
                session.append_formula(numbers)

    def _answer(self, session: Session, assumptions: list[int]) -> None:
        stats = self._stats
        number = stats["queries"]
        stats["queries"] += 1
        answer = session.solve_limited(assumptions) if self._set_budgets(session) else None
        stats |= session.accum_stats() | {"wall_s": session.time_accum()}
        stats["cpu_s"] = time.process_time()
        model = unsat_core = None
        if answer:
            model = np.packbits(np.array(session.get_model()) > 0, bitorder="little").tobytes()
        elif answer is False:
            failed = set(session.get_core() or ())
            unsat_core = [literal for literal in dict.fromkeys(assumptions) if literal in failed]
        else:
            self._set_budgets(session)
        stats["answered"] += answer is not None
        stats["models"] += answer is True
        answers = jobs.Answers(session.nof_vars(), [model], queries=[number], cores=[unsat_core])
        self._display.show(answers)

    def _set_budgets(self, session: Session) -> bool:
        """Allow the next search what is left of the limits. False if that is nothing."""
        time_limit, conflict_limit = self._request.time_limit, self._request.conflict_limit
        if time_limit is not None:
            session.time_budget(seconds := time_limit - self._stats["wall_s"])
            if seconds <= 0:
                self._reason = f"the time limit of {time_limit:.10g} s was reached"
        if conflict_limit is not None:
            session.conf_budget(conflicts := conflict_limit - self._stats["conflicts"])
            if conflicts <= 0:
                self._reason = f"the conflict limit of {conflict_limit} was reached"
        return self._reason is None

"""Text for people."""

import sys

COMPILING = "compiling the solver for this machine; this happens once and takes some seconds"
WARNING = "warning: "

program = "satctl"


def printable(text: str) -> str:
    """Spell out control characters and stray bytes, so that a terminal only shows them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def tell(text: str) -> None:
    """One line for the user, on stderr."""
    print(f"{program}: {printable(text)}\n", end="", file=sys.stderr, flush=True)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number:,} {noun}s"


def cause_of(error: BaseException) -> str:
    return getattr(error, "strerror", None) or str(error)


def error_text(error: BaseException) -> str:
    """Its cause, after the name of its file if it has one."""
    place = getattr(error, "filename", None)
    return printable(f"{place}: {cause_of(error)}" if place else cause_of(error))


def work_done(stats: dict[str, int], is_open: bool) -> list[str]:
    """A job's conflicts and flips, and while it `is_open`, how near its walkers have come."""
    flips, fewest = stats["flips"], stats["fewest_unsatisfied"]
    parts = []
    if stats["conflicts"] or not flips:
        parts.append(count(stats["conflicts"], "conflict"))
    if flips:
        parts.append(count(flips, "flip"))
    if is_open and fewest:
        parts.append(f"{count(fewest, 'clause')} unsatisfied at best")
    return parts


def calls_done(stats: dict[str, int]) -> str:
    """What follows a session's name in a list of jobs."""
    return f", {count(stats['calls'], 'call')}" if stats["calls"] else ""


def many_done(stats: dict[str, int]) -> list[str]:
    """How far a job is with its calls, queries, subset, cubes or models, if it has any."""
    if stats["calls"]:
        return [f"{count(stats['calls'], 'call')} ({stats['hard_calls']:,} hard)"]
    if stats["queries"]:
        return [f"{stats['answered']:,} of {stats['queries']:,} queries"]
    if stats["subset"]:
        return [f"{stats['subset']:,} of {stats['candidates']:,} left, {stats['needed']:,} needed"]
    if stats["cubes"]:
        return [f"{stats['cubes_done']:,} of {count(stats['cubes'], 'cube')}"]
    return [count(stats["models"], "model")] if stats["models"] else []


def bounds_of(cost: int | None, lower_bound: int) -> str:
    """How near a job with soft clauses is to its optimum."""
    if cost == lower_bound:
        return f"cost {cost:,}, which is the least"
    best = "no model yet" if cost is None else f"cost {cost:,}"
    return f"{best}, lower bound {lower_bound:,}"

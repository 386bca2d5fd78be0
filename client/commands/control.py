"""The commands of `satctl` that look at jobs and change them."""

import os
from argparse import Namespace
from collections.abc import Callable

from ...protocol.messages import jobs
from ...protocol.messages.wire import Message
from ...protocol.system.machine import Home
from ...protocol.text import WARNING, count, tell
from ...protocol.units import show_size
from ..output import listing
from ..output.printer import ERROR, Printer, conclude, printer_for
from ..output.progress import Display
from ..transport.calls import ask, fetch, follow, list_jobs
from ..transport.link import ClientError, connect
from .submit import print_json


def _list(home: Home, given: Namespace) -> int:
    reports = list(list_jobs(home)) if os.path.exists(home.store) else []
    reports = [report for report in reports if not given.state or report.state in given.state]
    if given.json:
        listing.print_array(reports)
    elif given.csv:
        listing.print_csv(reports)
    elif reports:
        listing.print_table(reports)
    else:
        tell("there are no such jobs" if given.state else "there are no jobs")
    return 0


def _status(home: Home, given: Namespace) -> int:
    if given.json:
        print_json(home, given.job)
    else:
        listing.print_status(ask(home, jobs.AskJob(given.job)))
    return 0


def _result(home: Home, given: Namespace) -> int:
    report, printer = ask(home, jobs.AskJob(given.job)), printer_for(given.json, given.quiet)
    for warning in report.warnings or ():
        tell(WARNING + warning)
    if report.state in jobs.ENDED:
        return conclude(fetch(home, given.job, printer.take), printer)
    tell(f"job {given.job} is {report.state}. `satctl wait {given.job}` waits for its answer.")
    if given.json:
        print_json(home, given.job)
    return ERROR


def _await(home: Home, job: int, display: Display, printer: Printer | None = None) -> jobs.Report:
    try:
        for message in follow(home, job):
            match message:
                case jobs.Notice():
                    display.notice(message.text)
                case jobs.Progress():
                    display.update(message)
                case jobs.Answers() if printer:
                    display.print(message, printer)
                case jobs.Report():
                    return message
    finally:
        display.clear()
    raise AssertionError("a job's news end with its report")


def _wait(home: Home, given: Namespace) -> int:
    display = Display(given.quiet)
    if len(given.jobs) == 1:
        printer = printer_for(given.json, given.quiet)
        return conclude(_await(home, given.jobs[0], display, printer), printer)
    for job in given.jobs:  # So that a wrong id shows now, and not after days.
        ask(home, jobs.AskJob(job))
    reports = []
    for job in given.jobs:
        reports.append(report := _await(home, job, display))
        report.model = None
        if report.state == jobs.FAILED:
            tell(f"job {job} failed: {report.reason}")
    if given.json:
        listing.print_array(reports)
    else:
        listing.print_table(reports, is_brief=True)
    return ERROR if any(report.state == jobs.FAILED for report in reports) else 0


def _for_each(numbers: list[int], change: Callable[[int], str]) -> int:
    """One job that refuses does not keep the others from changing."""
    code = 0
    for job in numbers:
        try:
            print(change(job))
        except ClientError as error:
            tell(str(error))
            code = ERROR
    return code


def _request(given: Namespace, job: int) -> Message:
    if given.command == "resume":
        return jobs.Resume(job, given.time_limit, given.memory_limit, given.conflict_limit)
    return jobs.Pause(job) if given.command == "pause" else jobs.Cancel(job)


def _change_state(home: Home, given: Namespace) -> int:
    def change(job: int) -> str:
        state = ask(home, _request(given, job)).state
        if given.command == "resume" and state not in jobs.ENDED:
            return f"job {job} goes on"
        is_too_late = given.command == "cancel" and state != jobs.CANCELLED
        return f"job {job} had already ended" if is_too_late else f"job {job} is {state}"

    return _for_each(given.jobs, change)


def _priority(home: Home, given: Namespace) -> int:
    report = ask(home, jobs.SetPriority(given.job, given.priority))
    print(f"job {report.job} has priority {report.priority}")
    return 0


def _remove(home: Home, given: Namespace) -> int:
    def remove(job: int) -> str:
        ask(home, jobs.Remove(job), jobs.Removed)
        return f"job {job} is removed"

    return _for_each(given.jobs, remove)


def _prune(home: Home, given: Namespace) -> int:
    removed = ask(home, jobs.Prune(given.older_than), jobs.Removed)
    print(f"removed {count(removed.jobs, 'job')}, and freed {show_size(removed.freed)}")
    return 0


_COMMANDS: dict[str, Callable[[Home, Namespace], int]] = {
    **{"list": _list, "status": _status, "wait": _wait, "result": _result},
    **dict.fromkeys(("cancel", "pause", "resume"), _change_state),
    **{"priority": _priority, "remove": _remove, "prune": _prune},
}


def announce_start(home: Home) -> None:
    """Before a request that would start the daemon."""
    if link := connect(home):
        link.close()
    elif os.path.exists(home.store):
        tell("starting the daemon, which carries on with any unfinished jobs")


def run(given: Namespace) -> int:
    home = Home()
    if not getattr(given, "quiet", False):
        announce_start(home)
    return _COMMANDS[given.command](home, given)

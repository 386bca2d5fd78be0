"""The commands of `satctl` that look at jobs and change them."""

import os
from argparse import Namespace

from ...protocol.messages import jobs
from ...protocol.system.machine import Home
from ...protocol.text import WARNING, count, tell
from ...protocol.units import show_size
from ..output import listing
from ..output.printer import ERROR, printer_for
from ..output.progress import Display
from ..transport.calls import ask, follow, list_jobs, until
from ..transport.link import ClientError, connect
from .arguments import fields_for
from .submit import fetch, print_json


def _list(home: Home, given: Namespace) -> None:
    reports = list_jobs(home) if os.path.exists(home.store) else []
    reports = [report for report in reports if not given.state or report.state in given.state]
    if given.json:
        listing.print_array(reports)
    elif given.csv:
        listing.print_csv(reports)
    elif reports:
        listing.print_table(reports)
    else:
        tell("there are no such jobs" if given.state else "there are no jobs")


def _result(home: Home, given: Namespace) -> int:
    report = ask(home, jobs.AskJob(given.job))
    for warning in report.warnings or ():
        tell(WARNING + warning)
    if report.state in jobs.ENDED:
        printer = printer_for(given.json, given.quiet)
        return printer.conclude(fetch(home, given.job, printer))
    tell(f"job {given.job} is {report.state}. `satctl wait {given.job}` waits for its answer.")
    if given.json:
        print_json(home, given.job)
    return ERROR


def _await(home: Home, job: int, display: Display) -> jobs.Report:
    try:
        return until(jobs.Report, follow(home, jobs.Follow(job)), display.show)
    finally:
        display.clear()


def _wait(home: Home, given: Namespace) -> int:
    if len(given.jobs) == 1:
        display = Display(given.quiet, printer_for(given.json, given.quiet))
        return display.conclude(_await(home, given.jobs[0], display))
    for job in given.jobs:  # So that a wrong id shows now, and not after days.
        ask(home, jobs.AskJob(job))
    display = Display(given.quiet)
    reports = []
    for job in given.jobs:
        report = _await(home, job, display)
        report.model = None
        reports.append(report)
        if report.state == jobs.FAILED:
            tell(f"job {job} failed: {report.reason}")
    if given.json:
        listing.print_array(reports)
    else:
        listing.print_table(reports, is_brief=True)
    return ERROR if any(report.state == jobs.FAILED for report in reports) else 0


def _change(home: Home, given: Namespace, job: int) -> str:
    """Cancel, pause, resume or remove one job. Returns a line that says what became of it."""
    match given.command:
        case "cancel":
            state = ask(home, jobs.Cancel(job)).state
            if state != jobs.CANCELLED:
                return f"job {job} had already ended"
        case "pause":
            state = ask(home, jobs.Pause(job)).state
        case "resume":
            state = ask(home, jobs.Resume(job, **fields_for(jobs.Resume, given))).state
            if state not in jobs.ENDED:
                return f"job {job} goes on"
        case _:
            ask(home, jobs.Remove(job), jobs.Removed)
            state = "removed"
    return f"job {job} is {state}"


def _change_each(home: Home, given: Namespace) -> int:
    code = 0
    for job in given.jobs:
        try:
            print(_change(home, given, job))
        except ClientError as error:  # One job that refuses does not keep the others from changing.
            tell(str(error))
            code = ERROR
    return code


def announce_start(home: Home) -> None:
    """Tell the user if the next request will start the daemon, and so its unfinished jobs."""
    if link := connect(home):
        link.close()
    elif os.path.exists(home.store):
        tell("starting the daemon, which carries on with any unfinished jobs")


def run(given: Namespace) -> int:
    home = Home()
    if not getattr(given, "quiet", False):
        announce_start(home)
    match given.command:
        case "list":
            _list(home, given)
        case "status" if given.json:
            print_json(home, given.job)
        case "status":
            listing.print_status(ask(home, jobs.AskJob(given.job)))
        case "wait":
            return _wait(home, given)
        case "result":
            return _result(home, given)
        case "priority":
            report = ask(home, jobs.SetPriority(given.job, given.priority))
            print(f"job {report.job} has priority {report.priority}")
        case "prune":
            removed = ask(home, jobs.Prune(given.older_than), jobs.Removed)
            print(f"removed {count(removed.jobs, 'job')}, and freed {show_size(removed.freed)}")
        case _:
            return _change_each(home, given)
    return 0

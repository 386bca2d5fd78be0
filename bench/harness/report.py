"""Turns runs into a table and a cactus plot, and finds wrong answers."""

from collections import defaultdict
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean

from satd.protocol.text import printable

from .peers import BenchError
from .runs import TimedRun
from .sources import source_of
from .tables import markdown

ByFile = dict[str, list[TimedRun]]


def _grouped(runs: list[TimedRun]) -> dict[str, ByFile]:
    solvers: dict[str, ByFile] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        solvers[run.solver][run.file].append(run)
    return solvers


def wrong_runs(runs: list[TimedRun]) -> list[TimedRun]:
    """Bad models, and UNSAT for a file with a checked model or a published one."""
    satisfiable = {run.file for run in runs if "SAT" in (run.answer, source_of(run.file).answer)}
    refuted = [run for run in runs if run.answer == "UNSAT" and run.file in satisfiable]
    return refuted + [run for run in runs if run.answer == "BAD-MODEL"]


def _par2(files: ByFile) -> float:
    return sum(fmean(run.par2 for run in runs) for runs in files.values())


def _mean_ratio(pairs: list[tuple[list[float], list[float]]]) -> str:
    ratios = [geometric_mean(a) / geometric_mean(b) for a, b in pairs if all(a) and all(b)]
    return f"{geometric_mean(ratios):.2f} ({len(ratios)} files)" if ratios else "-"


def _time_ratios(own: ByFile, peer: ByFile) -> list[str]:
    times = [([r.par2 for r in own[name]], [r.par2 for r in peer[name]]) for name in own]
    slow = [(ours, theirs) for ours, theirs in times if fmean(theirs) >= 1]
    return [f"{_par2(own) / _par2(peer):.2f}", _mean_ratio(slow)]


def _comparison(own: ByFile, peer: ByFile) -> list[str]:
    rates = [
        ([r.propagations_per_s for r in own[name]], [r.propagations_per_s for r in peer[name]])
        for name in own
    ]
    return [*_time_ratios(own, peer), _mean_ratio(rates)]


def _solved(files: ByFile) -> str:
    solved = sum(fmean(run.is_solved for run in seeds) for seeds in files.values())
    return f"{round(solved, 1):g}"


def table(runs: list[TimedRun]) -> str:
    """Compares the first run's solver with each of the others. Figures are means over seeds."""
    solvers = _grouped(runs)
    own = solvers[runs[0].solver]
    titles = ["satd's PAR-2 ratio", "satd's time ratio", "satd's propagation ratio"]
    rows = [["Solver", f"Solved of {len(own)}", "PAR-2 (s)", *titles]]
    for name, files in solvers.items():
        ratios = ["-"] * len(titles) if files is own else _comparison(own, files)
        rows.append([name, _solved(files), f"{_par2(files):.0f}", *ratios])
    return markdown(rows)


def _parts(runs: list[TimedRun]) -> dict[str, list[str]]:
    """The files of each answer, those that were held out of tuning, and those of each family."""
    found = {run.file: run.answer for run in runs if run.is_solved}
    parts: dict[str, list[str]] = defaultdict(list, {"SAT": [], "UNSAT": [], "Held out": []})
    for name in dict.fromkeys(run.file for run in runs):
        source = source_of(name)
        held_out = "Held out" if source.is_held_out else ""
        for part in (found.get(name, source.answer), held_out, source.family):
            parts[part].append(name)
    return {part: names for part, names in parts.items() if part and names}


def by_part(runs: list[TimedRun]) -> str:
    """Compares the first run's solver with each of the others, on each part of the files."""
    (_, own), *peers = _grouped(runs).items()
    rows = [["Part", "Files", "Against", "Solved: satd, peer", "PAR-2 ratio", "Time ratio"]]
    for (peer_name, peer), (part, names) in product(peers, _parts(runs).items()):
        ours, theirs = ({name: files[name] for name in names} for files in (own, peer))
        solved = f"{_solved(ours)}, {_solved(theirs)}"
        rows.append([part, str(len(names)), peer_name, solved, *_time_ratios(ours, theirs)])
    return markdown(rows)


def by_file(runs: list[TimedRun]) -> str:
    """Each solver's PAR-2 seconds, as means over the seeds."""
    solvers = _grouped(runs)
    rows = [["File", *solvers]]
    for name in solvers[runs[0].solver]:
        times = (fmean(run.par2 for run in files[name]) for files in solvers.values())
        rows.append([printable(name), *(f"{seconds:.1f}" for seconds in times)])
    return markdown(rows)


def _plot(runs: list[TimedRun], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name, files in _grouped(runs).items():
        seeds = len(next(iter(files.values())))
        times = sorted(run.wall_s for run in runs if run.solver == name and run.is_solved)
        solved = [count / seeds for count in range(1, len(times) + 1)]
        axes.step(times, solved, where="post", label=name)
    axes.set(xscale="log", xlabel="wall time (s)", ylabel="files solved (mean over seeds)")
    axes.legend()
    figure.savefig(path)


def write_report(runs: list[TimedRun], out: Path) -> None:
    """Prints and saves the tables and the plot. Raises BenchError if any run was faulty."""
    text = f"{table(runs)}\n\n{by_part(runs)}\n\n{by_file(runs)}\n"
    (out / "table.md").write_text(text)
    print(f"\n{text}")
    if find_spec("matplotlib"):
        _plot(runs, out / "cactus.png")
    else:
        print("There is no plot, since matplotlib is not installed.")
    faulty = wrong_runs(runs) + [run for run in runs if run.answer == "ERROR"]
    for run in faulty:
        print(printable(f"FAULT: {run.solver} gave {run.answer} on {run.file}, seed {run.seed}"))
    if faulty:
        raise BenchError("some runs were faulty")

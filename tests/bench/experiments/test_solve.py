import shutil
from argparse import ArgumentParser

from bench.experiments import solve
from bench.harness.peers import Peer
from bench.harness.runs import RunLog
from tests.conftest import EASY, QUEENS


def test_a_stopped_benchmark_goes_on_and_file_names_stay_text(bench, tmp_path):
    record = tmp_path / "out/runs.csv"
    command = ("solve", tmp_path, "--peers", "--out", record.parent)
    shutil.copy(QUEENS, tmp_path / "=1+1.cnf")
    bench(*command)
    (first,) = RunLog(record, 60).runs.values()
    shutil.copy(EASY, tmp_path)
    bench(*command)
    again, second = RunLog(record, 60).runs.values()
    assert (again, first.file, first.answer, second.answer) == (first, "=1+1.cnf", "SAT", "UNSAT")
    assert record.read_text().count("\n'=1+1.cnf,") == 1
    assert not RunLog(record, 61).runs


def test_further_configurations_run_beside_the_first_on_enough_actors(monkeypatch):
    monkeypatch.setattr(Peer, "locate", lambda peer: peer.program)
    solve.add_arguments(parser := ArgumentParser())
    flags = ["--peers=syrup", "--cores=2", "--set=flow=off", "--also=--preset pcasso --cores 8"]
    args = parser.parse_args(["folder", *flags])
    commands = solve.commands_of(args)
    names = ["satd 2 cores flow=off", "satd --preset pcasso --cores 8", "syrup 2 cores"]
    assert list(commands) == names
    assert commands[names[1]][-5:] == ["--cores=2", "--preset", "pcasso", "--cores", "8"]
    assert commands[names[2]] == ["glucose-syrup", "-nthreads=2", "-model", "{file}"]
    assert solve.actors_needed(args) == 8

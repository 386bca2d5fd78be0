"""Checkpoints on disk: damage, and writes that break off."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from satd.daemon.search.auto.policy import Evidence
from satd.daemon.search.saved import SavedSearch
from satd.daemon.storage import checkpoint as module
from satd.daemon.storage.checkpoint import Checkpoint, Checkpoints, DamageError, FormulaInfo
from satd.daemon.storage.durable import NOTHING, extended


def opened(folder):
    return Checkpoints(folder, extended(NOTHING, b"the input"))


def numbered(folder, number):
    (folder / f"solver-{number}").write_bytes(b"clauses %d" % number)
    search = SavedSearch(number, 0, [], b"", [(0, 0, f"solver-{number}")])
    return Checkpoint(FormulaInfo(3, ["caf\udce9"], ["original"]), search)


def restored(folder):
    checkpoint, was_damaged = opened(folder).restore()
    return checkpoint and checkpoint.search.nodes, was_damaged


@pytest.fixture
def checkpoints(tmp_path):
    (tmp_path / "input").write_bytes(b"the input")
    (tmp_path / "original").write_bytes(b"the base")
    written = opened(tmp_path)
    for number in (1, 2, 3):
        written.write(numbered(tmp_path, number))
    return written


def test_the_last_two_are_kept_and_later_snapshots_are_not_used(checkpoints, tmp_path):
    kept = {"input", "original", "checkpoint-2", "checkpoint-3", "solver-2", "solver-3"}
    assert set(os.listdir(tmp_path)) == kept
    numbered(tmp_path, 4)
    assert restored(tmp_path) == (3, False)
    assert set(os.listdir(tmp_path)) == kept


@pytest.mark.parametrize(("stage", "now"), [("hunting", "searching"), ("cubing", "cubing")])
def test_the_evidence_of_format_6_is_upgraded(stage, now, checkpoints, tmp_path, monkeypatch):
    monkeypatch.setattr(module, "FORMAT", 6)
    stored = {"stage": stage, "work": 9, "trail": 0.4, "trail_work": 8}
    checkpoint = numbered(tmp_path, 4)
    checkpoints.write(replace(checkpoint, search=replace(checkpoint.search, auto=stored)))
    monkeypatch.undo()
    loaded, _ = opened(tmp_path).restore()
    assert Evidence(**loaded.search.auto) == Evidence(now, work=9)
    assert loaded.files == checkpoint.files


DAMAGES = {
    "cut": lambda path: path.write_bytes(path.read_bytes()[:-1]),
    "emptied": lambda path: path.write_bytes(b""),
    "changed": lambda path: path.write_bytes(b"X" + path.read_bytes()[1:]),
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("checkpoint-3", (2, True)),
        ("solver-3", (2, True)),
        ("solver-2", (3, False)),
        ("input", (3, False)),
        ("original", (None, True)),
    ],
)
def test_damage_costs_no_more_than_it_must(checkpoints, tmp_path, damage, name, expected):
    DAMAGES[damage](tmp_path / name)
    assert restored(tmp_path) == expected


def test_a_damaged_input_is_never_read(checkpoints, tmp_path):
    (tmp_path / "original").unlink()
    DAMAGES["cut"](tmp_path / "input")
    with pytest.raises(DamageError, match="input is damaged"):
        restored(tmp_path)


@pytest.mark.parametrize("step", range(4))
def test_a_write_that_breaks_off_leaves_a_whole_checkpoint(
    checkpoints, tmp_path, monkeypatch, step
):
    steps, write_bytes, fourth = iter(range(9)), Path.write_bytes, numbered(tmp_path, 4)

    def proceed(*_):
        if next(steps) == step:
            raise OSError("no space")

    def write_in_halves(path, data):
        write_bytes(path, data[: len(data) // 2]), proceed(), write_bytes(path, data)

    monkeypatch.setattr(module, "sync", proceed)
    monkeypatch.setattr(Path, "write_bytes", write_in_halves)
    with pytest.raises(OSError, match="no space"):
        checkpoints.write(fourth)
    assert restored(tmp_path) == (4 if step == 3 else 3, False)


@pytest.mark.parametrize(("words", "written"), [("a newer satd", 1000), ("an older satd", 5)])
def test_one_of_another_format_is_left_alone(checkpoints, tmp_path, monkeypatch, words, written):
    with monkeypatch.context() as other_satd:
        other_satd.setattr(module, "FORMAT", written)
        checkpoints.write(numbered(tmp_path, 4))
    with pytest.raises(OSError, match=words):
        restored(tmp_path)
    assert len(os.listdir(tmp_path)) == 6

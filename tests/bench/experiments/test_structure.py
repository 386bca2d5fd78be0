import re
import shutil
import sys
from types import SimpleNamespace

import pytest

from bench.experiments import structure
from bench.formulas import from_dimacs, to_dimacs
from bench.formulas.encodings import xor_clauses
from bench.harness import cryptominisat
from bench.harness.runs import RunLog
from tests import formulas
from tests.conftest import EASY, QUEENS

CLAUSES, XORS = [[1, 2], [-2, 3, 5]], [[1, -3, 4], [-2, -4]]


def models_of(clauses, xors):
    return formulas.all_models(clauses + [c for xor in xors for c in xor_clauses(xor)], 5)


def test_each_file_of_a_folder_runs_as_it_is_and_shuffled(bench, tmp_path):
    shutil.copy(QUEENS, tmp_path)
    shutil.copy(EASY, tmp_path)
    printed = bench("structure", tmp_path, "--cores=1", "--out", tmp_path / "out")
    assert "| File | satd | satd, shuffle 1 |" in printed
    runs = RunLog(tmp_path / "out/runs.csv", 20).runs.values()
    assert [run.answer for run in runs] == ["UNSAT", "UNSAT", "SAT", "SAT"]


def test_the_families_are_refuted_and_their_proofs_checked(bench, monkeypatch):
    pigeons, tseitin, *_ = structure.FAMILIES
    tiny = [
        pigeons._replace(plain=(5, 4), proved=(4, 3)),
        tseitin._replace(plain=(8, 3), proved=(6, 3)),
    ]
    monkeypatch.setattr(structure, "FAMILIES", tiny)
    printed = bench("structure", "--cores=1")
    assert re.search(r"\| Pigeonhole, 5 in 4 \| [\d.]+ \|\n", printed)
    assert re.search(r"\| Tseitin, 6 vertices of degree 3 (\| [\d.]+ ){4}\|\n", printed)
    monkeypatch.setattr(structure, "FAMILIES", [pigeons._replace(plain=(3, 3))])
    assert "gave SAT on an unsatisfiable" in bench("structure", "--cores=1", fails=True)


def test_a_shuffled_file_keeps_its_xor_lines_and_its_number_of_models(tmp_path):
    (path := tmp_path / "f").write_text(
        "c note\np cnf 5 4\n1\n2 0 -2 3 5 0\nx1 -3 4 0\nx -2 -4 0\n"
    )
    assert from_dimacs(path.read_text()) == (CLAUSES, XORS)
    structure.shuffle_file(path, seed=1)
    clauses, xors = from_dimacs(path.read_text())
    assert len(xors) == 2 and xors != XORS
    assert len(models_of(clauses, xors)) == len(models_of(CLAUSES, XORS))


@pytest.mark.parametrize(("more", "code"), [([], 10), ([[-2, 4]], 20)])
def test_pycryptosat_gets_the_xors_with_their_signs(tmp_path, monkeypatch, capsys, more, code):
    class BruteForce(list):
        add_clauses = list.extend

        def add_xor_clause(self, variables, is_odd):
            assert min(variables) > 0
            self.extend(xor_clauses(variables, is_odd))

        def solve(self):
            models = formulas.all_models(self, 5)
            return bool(models), models and (None, *(literal > 0 for literal in models[0]))

    monkeypatch.setitem(
        sys.modules, "pycryptosat", SimpleNamespace(Solver=lambda threads: BruteForce())
    )
    monkeypatch.setattr(sys, "path", list(sys.path))
    (path := tmp_path / "f").write_text(to_dimacs(CLAUSES, XORS + more))
    assert cryptominisat.main("1", str(path)) == code
    model = tuple(map(int, re.findall(r"-?[1-9]", capsys.readouterr().out)))
    assert model == (models_of(CLAUSES, XORS)[0] if code == 10 else ())

"""A file with XOR lines, in each command that reads a formula."""

import json
from random import Random

import pytest

from satd.standalone.cubes import CubesArguments, write_cubes
from satd.standalone.verify import VerifyArguments, verify
from tests import formulas
from tests.conftest import solve
from tests.engine.io import xor_formulas

CLAUSES, XORS = [[1, 2]], [[1, -2, 3, 4, 5, 6, 7], [2, 8]]
TEXT = "p cnf 9 3\n1 2 0\nx1 -2 3 4 5 6 7 0\nx 2 8 0\n"
NO_PROOF = "f.cnf:3: no proof goes with XOR lines, since no DRAT checker reads them"


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "f.cnf").write_text(TEXT)
    return path


def test_the_clients_give_models_of_the_declared_variables(served, path):
    every = xor_formulas.models_of(CLAUSES, XORS, 9)
    assert (
        sorted(json.loads(served("submit", path, "--models=all", "--json").stdout)["models"])
        == every
    )
    assert served.client.solve(path).model in every
    values = solve(served.env, path).stdout.partition("\nv ")[2].partition(" 0\n")[0]
    assert list(map(int, values.split())) in every


def test_a_proof_is_refused(served, path):
    proof = path.with_name("proof")
    for result in (served("submit", path, "--certify"), solve(served.env, path, proof)):
        assert (result.returncode, "SATISFIABLE" in result.stdout) == (1, False)
        assert NO_PROOF in result.stderr
    assert NO_PROOF in served.client.solve(path, proof=proof).reason
    assert not proof.exists()


@pytest.mark.parametrize(
    ("answer", "code", "words"),
    [
        ("v 1 -2 3 -4 -5 -6 -7 8 0\n", 0, "satisfies 3 clauses"),
        ("v 1 -2 3 -4 -5 -6 -7 -8 0\n", 1, "does not satisfy XOR 2: x2 8 0"),
        ("v 1 -2 3 -4 -5 -6 8 0\n", 1, "does not satisfy XOR 1"),
        ("v 1 -2 3 -4 -5 -6 -7\n", 1, "lacks variables"),
        ("v 1 -2 3 -4 -5 -6 -7 8 10 0\n", 1, "names variable 10"),
        ("1 0\nd 1 2 0\n0\n", 1, NO_PROOF),
        ("4 1 0 1 2 0\n5 0 4 3 0\n", 1, NO_PROOF),
    ],
)
def test_verify_checks_a_model_but_no_proof(path, capsys, answer, code, words):
    path.with_name("answer").write_text(answer)
    assert verify(VerifyArguments(str(path), str(path.with_name("answer")))) == code
    assert words in "".join(capsys.readouterr())


def cubes_of(path, options):
    return write_cubes(CubesArguments(str(path), None, options, False, False, True))


@pytest.mark.parametrize("preprocess", ["on", "off"])
def test_cubes_are_plain_icnf_that_keeps_a_model(path, capfd, preprocess):
    rng = Random(0)
    clauses = formulas.three_sat(rng, 100)[:300]
    xors = [formulas.random_literals(rng, 100, 8) for _ in range(10)]
    path.write_text(xor_formulas.dimacs(rng, clauses, xors, 102))
    assert cubes_of(path, {"cube_count": 16, "preprocess": preprocess}) == 0
    output, said = capfd.readouterr()
    assert "with new variables from 103" in said
    lines = [line.split()[:-1] for line in output.splitlines()[1:]]
    written = [list(map(int, words)) for words in lines if words[0] != "a"]
    cubes = [list(map(int, words[1:])) for words in lines if words[0] == "a"]
    named = {abs(literal) for each in written + cubes for literal in each}
    assert named == {*range(1, 101), *range(103, 123)}
    with formulas.Cadical153(bootstrap_with=written) as oracle:
        models = [oracle.get_model() for cube in cubes if oracle.solve(cube)]
    assert len(cubes) > 1 and models
    assert all(xor_formulas.satisfies(model, clauses, xors) for model in models)


def test_cubes_refuses_where_no_variable_is_left_for_the_xors(path, capfd):
    path.write_text(TEXT.replace("p cnf 9", "p cnf 100000000"))
    assert cubes_of(path, {}) == 1
    output, said = capfd.readouterr()
    assert (output, "variables past satd's limit" in said) == ("", True)

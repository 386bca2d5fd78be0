"""`satctl verify` and `satctl warm`."""

from tempfile import NamedTemporaryFile

import pytest

from satd.standalone.verify import VerifyArguments, verify
from tests.conftest import ROOT


@pytest.fixture
def check(tmp_path, capsys):
    def run(answer):
        (tmp_path / "f.cnf").write_text("p cnf 3 2\n1 2 0\n-1 -3 0\n")
        (tmp_path / "answer").write_bytes(answer if isinstance(answer, bytes) else answer.encode())
        code = verify(VerifyArguments(str(tmp_path / "f.cnf"), str(tmp_path / "answer")))
        return code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "answer",
    [
        "c note\ns SATISFIABLE\nv 1 -2\nv -3\nv 0\n",
        "s SATISFIABLE\r\nv 1 -3 0\r\n".encode("utf-16"),
        "SAT\n1 -2 -3 0\n",  # MiniSat's file.
        "1 -2 -3 0\n",  # Glucose's.
        "c note\n1\n-2\n-3\n0\nc done\n",
        "s SATISFIABLE\nv 1 -2 -3 \n",  # Z3's.
        "sat\n1 -2 -3 \n",
        "c Answer: 1\nv 1 2 -3 0\ns SATISFIABLE\n",  # clasp's.
        "[1, -2, -3]\n",  # PySAT's.
        '{"answer": "SAT", "model": [-1, 2, 3]}',
    ],
)
def test_a_model_is_accepted_in_each_form(check, answer):
    assert check(answer) == (0, "c the model satisfies 2 clauses\ns VERIFIED\n", "")


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("s SATISFIABLE\nv 1 2 3 0\n", "clause 2: -1 -3 0"),
        ("s SATISFIABLE\nv 1 0\n", "clause 2"),
        ("s SATISFIABLE\nv 1 -1 2 -3 0\n", "variable 1 both"),
        ("s SATISFIABLE\nv 1 -3 4 0\n", "variable 4"),
        ("s SATISFIABLE\nv 1 -3\n", "answer:2: the model has no closing 0"),
        ("s SATISFIABLE\nv 1 0\nv -3 0\n", "answer:3: literals follow"),
        ("s SATISFIABLE\nv 1 x 0\n", "answer:2: expected"),
        ("s SATISFIABLE\n", "no model"),
        ("s UNSATISFIABLE\n", "only a model or a proof can be checked"),
        ("UNSAT\n", "the answer is UNSAT"),
        ("1 2 3 0\n", "clause 2: -1 -3 0"),
        ("v 1 2 3\n", "clause 2: -1 -3 0"),
        ("s UNKNOWN\nv 1 -3 0\n", "UNKNOWN"),
        ("1 -3 0\n0\n", "answer:2: the empty clause does not follow"),
        ('{"answer": "SAT", "model": [1, "-3"]}', "not a list of literals"),
        ("{", "not valid JSON"),
        ("", "neither a model nor a lemma"),
    ],
)
def test_anything_else_is_rejected_with_its_cause(check, answer, words):
    code, out, err = check(answer)
    assert (code, out) == (1, "s NOT VERIFIED\n")
    assert words in err


def test_a_bare_model_is_not_taken_for_the_proof_of_a_formula_that_propagation_refutes(served):
    with NamedTemporaryFile("w") as formula:
        print("p cnf 1 2\n1 0\n-1 0", file=formula, flush=True)
        result = served("verify", formula.name, "-", input="1 0\n")
    assert (result.returncode, "does not satisfy clause 2" in result.stderr) == (1, True)


def test_verify_takes_the_output_of_submit(served):
    formula = ROOT / "examples/queens8.cnf"
    answer = served("submit", formula).stdout
    assert served("verify", formula, "-", input=answer).returncode == 0
    assert served("verify", ROOT / "examples/pigeons13.cnf", "-", input=answer).returncode == 1


def test_after_warm_nothing_compiles(satctl):
    assert satctl("warm").returncode == 0
    result = satctl("submit", ROOT / "examples/queens8.cnf")
    assert result.returncode == 10 and "compiling" not in result.stderr

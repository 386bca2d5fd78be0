"""The analysis of a formula's structure by itself, against CaDiCaL and the proof checkers."""

from itertools import product

import numpy as np

from satd.engine.structure.analysis import Question, StructureAnalysis
from satd.engine.structure.budget import to_the_end
from satd.engine.structure.proof import StructureProof
from satd.protocol.options import resolve
from satd.protocol.records import clauses_in
from tests import formulas, proofs
from tests.fuzz import drawing, structured
from tests.fuzz.noting import noting_techniques


def draw(rng):
    """The variables of `asked` are frozen. If one model answers, it must have those literals."""
    clauses = structured.formula(rng).clauses
    question = rng.choice(("decide", "decide", "prove", "prove", "queries", "models"))
    asked = drawing.literals(rng, clauses, 5) if question == "queries" or rng.random() < 0.3 else []
    (slice_ticks,) = rng.choices((1, 300, 20_000, 800_000), (1, 10, 20, 20))  # Short ones are slow.
    options = drawing.structure_options(rng) | {"slice_ticks": slice_ticks}
    case = {"question": question, "clauses": clauses, "asked": asked, "options": options}
    return case | {"proof_room": rng.choice((None, None, None, 10 ** rng.randint(1, 5)))}


def _assert_implies(clauses, others, complaint):
    with formulas.Cadical153(bootstrap_with=clauses) as oracle:
        for clause in others:
            assert not oracle.solve([-literal for literal in clause]), f"{complaint}: {clause}"


def _check_result(clauses, result, frozen, keeps_models):
    _assert_implies(result, clauses, "a model of the result falsifies a clause")
    if keeps_models:
        _assert_implies(clauses, result, "a clause of the result removes models")
    with (
        formulas.Cadical153(bootstrap_with=clauses) as before,
        formulas.Cadical153(bootstrap_with=result) as after,
    ):
        for values in product(*((variable, -variable) for variable in frozen)):
            assert after.solve(values) or not before.solve(values), f"no model is left: {values}"


def _check_each_step(clauses, recording, spare):
    """A proof must end in the empty clause. So two spare variables get a contradiction."""
    recording.proof_log.append(proofs.numbers_of([[spare[0]]]))
    proof = recording.finish()
    whole = clauses + [[a * spare[0], b * spare[1]] for a, b in product((1, -1), repeat=2)]
    proofs.checked(whole, proof, every_step=True)
    assert proofs.dratify_accepts(whole, proof), "dratify rejects the proof"


def _question_of(case, variables):
    asked = np.array(case["asked"], np.int32)
    assumed = asked if case["question"] in ("decide", "prove") else None
    return Question(variables, np.unique(abs(asked)), case["question"] == "models", assumed)


def _outcome(case):
    clauses, asked, options = case["clauses"], case["asked"], resolve(case["options"])
    if not all(clauses):
        return "refused"
    variables = formulas.variables_of([*clauses, asked])
    question, proof = _question_of(case, variables), None
    recording = proofs.Recording(clauses, variables)
    spare = recording.proof_log.reserve(2)
    if case["question"] == "prove":
        proof = StructureProof(recording.proof_log, np.arange(variables + 1, dtype=np.int32))
        proof.room = case["proof_room"] or proof.room
    analysis = StructureAnalysis(proofs.numbers_of(clauses), question, options, proof)
    to_the_end(analysis.run())
    if analysis.formula.is_refuted:
        assert not formulas.is_satisfiable(clauses), "a wrong refutation"
        if proof:
            proofs.assert_refutes(clauses, recording.finish())
        return "UNSAT with a proof" if proof else "UNSAT"
    if analysis.model is not None:
        true = set(analysis.model.tolist())
        model = [
            variable if variable in true else -variable for variable in range(1, variables + 1)
        ]
        assert formulas.satisfies(model, clauses + [[x] for x in asked]), "a wrong model"
        return "SAT"
    if not analysis.last_to_act:
        return "nothing found"
    result = list(map(list, clauses_in(to_the_end(analysis.result()).tobytes())))
    keeps_models = question.keeps_models or options["symmetry"] == "off"
    _check_result(clauses, result, question.frozen.tolist(), keeps_models)
    if proof:
        _check_each_step(clauses, recording, spare)
    return "clauses with a proof" if proof else "clauses"


def check(case):
    with noting_techniques() as acting:
        return _outcome(case), *sorted(acting)

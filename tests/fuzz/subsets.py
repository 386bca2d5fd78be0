"""Whole jobs that explain or want a minimal core, with mishaps, against brute force or CaDiCaL."""

from bench.formulas import to_dimacs
from satd.client.api.results import KeptAnswers, info_of
from satd.daemon.storage.answers import AnswerFile
from satd.daemon.storage.explanation import write_explanation
from satd.protocol.bits import numbers_in
from tests import formulas, weighted
from tests.fuzz import drawing, structured
from tests.fuzz.jobs import run_job
from tests.fuzz.optima import job_around


def _small_formula(rng):
    variables = rng.randint(2, 10)
    sizes = rng.choice(((2,), (3,), (1, 2, 2, 3, 3, 4), (0,) + (2, 3) * 30))
    return [
        [rng.choice((1, -1)) * rng.randint(1, variables) for _ in range(rng.choice(sizes))]
        for _ in range(rng.randint(2, 9) * variables)
    ]


def draw(rng):
    form = rng.choice(("cnf", "cnf", "xors", "gcnf", "gcnf", "wcnf", "assumptions"))
    clauses = drawing.formula(rng, (_small_formula, _small_formula, *drawing.SMALL))
    if form == "assumptions":
        clauses = clauses[: len(clauses) * 2 // 3]
    groups = rng.choice((3, 12, 40))
    labels = {
        "xors": lambda: int(rng.random() < 0.2),
        "gcnf": lambda: rng.choice((0, 1, 1)) * 7 * rng.randint(1, groups),
        "wcnf": lambda: int(rng.random() < 0.1),
    }.get(form, lambda: 0)
    lines = [{"label": labels(), "literals": clause} for clause in clauses]
    return job_around(rng) | {
        "form": form,
        "lines": lines,
        "assume": drawing.literals(rng, clauses, 25),
    }


def _text_and_parts(case):
    """The file, and the clauses of each number that a subset may hold. Those of 0 always count."""
    lines = [(line.get("label", 0), line.get("literals", [])) for line in case["lines"]]
    form, parts = case["form"], {0: []}
    if form == "assumptions":
        parts[0] = [literals for _, literals in lines]
        distinct = dict.fromkeys(case["assume"])
        return to_dimacs(parts[0]), parts | {n: [[x]] for n, x in enumerate(distinct, 1)}
    sizes = f"{formulas.variables_of([literals for _, literals in lines])} {len(lines)}"
    text = {"gcnf": f"p gcnf {sizes} 1000\n", "wcnf": f"p wcnf {sizes} 2\n"}.get(
        form, f"p cnf {sizes}\n"
    )
    for number, (label, literals) in enumerate(lines, 1):
        is_xor = form == "xors" and label
        prefix = {"gcnf": f"{{{label}}} ", "wcnf": f"{2 - label} "}.get(form, "x " * bool(is_xor))
        text += f"c about {number}\n{prefix}{' '.join(map(str, [*literals, 0]))}\n"
        if form == "gcnf":
            parts.setdefault(label, []).append(literals)
        elif is_xor:
            parts[number] = structured.WithXors([], [literals]).spelt()
        elif form != "wcnf" or not label:
            parts[number] = [literals]
    return text, parts


def _has_model(parts, numbers):
    return weighted.optimum([c for number in {0, *numbers} for c in parts[number]], []) is not None


def _subset_of(case, cluster, report):
    if case["form"] == "assumptions":
        return [list(dict.fromkeys(case["assume"])).index(literal) + 1 for literal in report.core]
    write_explanation(cluster.folder, cluster.record)
    kept = KeptAnswers()
    for message in AnswerFile(cluster.folder, is_explanation=True).read_on():
        kept.take(message)
    info = info_of(report, kept)
    for clause in info.clauses:
        number = (clause.line - 1) // 2
        assert clause.literals == case["lines"][number - 1].get("literals", []), "a wrong line"
        assert clause.comment == f"about {number}", "a wrong comment"
    return info.subset


def check(case):
    text, parts = _text_and_parts(case)
    question = {"explain": True}
    if case["form"] == "assumptions":
        question = {"assume": case["assume"], "minimal_core": True}
    settings = case["settings"] | {"cores": case["cores"]} | question
    cluster, report = run_job(case, text, settings, [])
    assert report.state != "failed", report.reason
    if report.answer == "SAT":
        every = [clause for clauses in parts.values() for clause in clauses]
        assert formulas.satisfies(info_of(report).model, every), "a wrong model"
        return "SAT"
    if report.answer != "UNSAT":
        return "cut off by the fuzzer" if report.state == "cancelled" else "at a limit"
    subset = _subset_of(case, cluster, report)
    assert not _has_model(parts, subset), "a subset with a model"
    by_bit = dict(enumerate(sorted(parts)))
    needed = [by_bit[bit] for bit in numbers_in(cluster.record.interim.needed)]
    for number in subset if report.minimal else needed:
        assert _has_model(parts, set(subset) - {number}), "a part is not needed"
    assert report.minimal or report.reason or report.state == "cancelled", "it stopped early"
    return f"{'minimal' if report.minimal else 'smallest so far'}, in {case['form']}"

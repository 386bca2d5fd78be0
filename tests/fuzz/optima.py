"""Whole jobs on WCNF, with mishaps: each bound on their way against brute force."""

from satd.client.api.results import info_of
from satd.daemon.search.events import Interim
from satd.protocol.options import OPTIONS
from tests import formulas, weighted
from tests.fuzz import drawing
from tests.fuzz.jobs import run_job


def job_around(rng):
    """The fields of a case that say how its job runs."""
    options = drawing.solver_options(rng) | {"slice_ticks": rng.choice((300, 3000, 30_000))}
    options |= {"share_ticks": 0, "share_lbd": rng.choice((2, 20)), "epoch_ticks": 40_000}
    steps = rng.choice((30, 150, 600))
    settings = {"deterministic": True} if rng.random() < 0.1 else {}
    if rng.random() < 0.1:
        settings["conflict_limit"] = rng.choice((0, 5, 100))
    return {
        "seed": rng.randrange(1000),
        "cores": rng.choice((1, 1, 2, 2, 3, 4, 7)),
        "options": options,
        "settings": settings,
        "mishaps": sorted(rng.randrange(steps) for _ in range(rng.choice((0, 0, 5, 20)))),
    }


def draw(rng):
    hard, soft = weighted.any_problem(rng)
    spread = rng.choice((1, 1, 1, 97))
    case = job_around(rng) | {"has_header": rng.random() < 0.5}
    if rng.random() < 0.6:
        provers = ("cores", "linear", "branching", "branching")
        case["options"]["optimise_by"] = rng.choice(provers * 5 + OPTIONS["optimise_by"].choices)
    if case["options"].get("optimise_by") in ("polishing", "walk"):
        case["most_steps"] = 200  # These may never end.
    case["hard"] = [[spread * x for x in clause] for clause in hard]
    case["soft"] = [{"weight": w, "clause": [spread * x for x in clause]} for w, clause in soft]
    return case


def check(case):
    hard = case["hard"]
    soft = [[each.get("weight", 1), each.get("clause", [])] for each in case["soft"]]
    method = case["options"].get("optimise_by", "all")
    settings = case["settings"] | {"cores": case["cores"], "takes_weights": True}
    cluster, report = run_job(case, weighted.wcnf(hard, soft, case["has_header"]), settings, [])
    info, least = info_of(report), weighted.optimum(hard, soft)
    assert info.state != "failed", info.reason
    if least is None:
        assert info.cost is None and info.answer in ("UNSAT", "UNKNOWN", None), "a wrong answer"
    else:
        assert info.answer != "UNSAT", "a wrong refutation"
        assert all((each.lower_bound or 0) <= least for _, each in cluster.sent(Interim)), (
            "a wrong bound"
        )
        assert info.answer != "OPTIMUM" or info.cost == least, "a wrong optimum"
    if info.cost is not None:
        assert formulas.satisfies(info.model, hard), "a wrong model"
        assert weighted.cost_of(info.model, soft) == info.cost, "a wrong cost"
    if info.answer in ("OPTIMUM", "UNSAT"):
        return f"{info.answer} by {method}"
    return f"cut off by the fuzzer, under {method}" if info.state == "cancelled" else "at a limit"

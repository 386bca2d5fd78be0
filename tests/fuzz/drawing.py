"""Random formulas and options for the fuzzer."""

from bench.formulas import waerden
from satd.protocol.options import GROUPS, OPTIONS
from satd.protocol.structure import COUNTING, PARITY, SYMMETRY
from tests import circuits, formulas
from tests.daemon.run.test_questions import cube_options
from tests.daemon.run.test_soundness import circuit_formula, roomy_formula, searched_formula

# These only make a run longer at their extremes, or have a field of the case.
_LEFT_ALONE = ("mode", "slice_ticks", "preprocess_ticks", "epoch_ticks", "cube_parts", "walkers")
_LEFT_ALONE += ("optimise_by",)


def _waerden(rng):
    return waerden.plain(3, 4, rng.randint(15, 20))


def _joined(rng):
    """Two formulas that share some variables."""
    first, second = formulas.any_formula(rng), formulas.any_formula(rng)
    shift = max(formulas.variables_of(first) - rng.randint(0, 5), 0)
    return first + [[x + (shift if x > 0 else -shift) for x in clause] for clause in second]


def _with_equivalences(rng, clauses):
    """Some occurrences go to new variables that binary clauses tie to the old ones."""
    variables = formulas.variables_of(clauses)
    chosen = rng.sample(range(1, variables + 1), min(variables, 6))
    twins = {old: variables + index for index, old in enumerate(chosen, start=1)}
    twins |= {-old: -new for old, new in twins.items()}
    clauses = [[rng.choice((x, twins.get(x, x))) for x in clause] for clause in clauses]
    return clauses + [[-old, new] for old, new in twins.items()]


def _with_repeats(rng, clauses):
    clauses = [clause + clause[: rng.choice((0, 0, 1, 2))] for clause in clauses]
    return clauses + rng.choices(clauses, k=3)


def scrambled(rng, clauses):
    variables = formulas.variables_of(clauses)
    names = [0, *formulas.random_literals(rng, variables, variables)]
    clauses = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in clauses]
    return rng.sample(clauses, len(clauses))


def _loosened(rng, clauses):
    """An unsatisfiable formula then mostly has few models, which a wrong step would lose."""
    return rng.sample(clauses, max(len(clauses) - rng.randint(1, 3), 1))


def _spread(rng, clauses):
    return [[97 * x for x in clause] for clause in clauses]


SMALL = (formulas.any_formula, formulas.any_formula, _waerden, _joined, circuits.mapped_miter)
SEARCHED = (searched_formula, searched_formula, roomy_formula, circuit_formula)


def unsatisfiable(rng, families):
    while formulas.is_satisfiable(clauses := formula(rng, families)):
        pass
    return clauses


def formula(rng, families):
    clauses = list(map(list, rng.choice(families)(rng)))
    for change in (_with_equivalences, _with_repeats, scrambled, _loosened, _spread):
        if rng.random() < 0.2:
            clauses = change(rng, clauses)
    return clauses


def _any_value(rng, option):
    if option.choices:
        return rng.choice(option.choices)
    low, high = option.limits
    values = (low, low + 1, option.default, 2 * option.default, min(high, 1000))
    return type(option.default)(min(rng.choice(values), high))


def _varied(rng, options, names):
    """A few of the options get any value that their table allows."""
    names = [name for name in names if name not in _LEFT_ALONE]
    chosen = rng.sample(names, min(rng.choice((0, 2, 8)), len(names)))
    return options | {name: _any_value(rng, OPTIONS[name]) for name in chosen}


def solver_options(rng):
    options = formulas.hurried_options(rng) | {"slice_ticks": rng.choice((300, 800_000))}
    return _varied(rng, options, GROUPS["Solver"] | GROUPS["Simplifying"])


def job_options(rng):
    options = cube_options(rng) | {"walkers": rng.choice((0, 0, 0, 1))}
    options |= {
        "epoch_ticks": rng.choice((5000, 40_000)),
        "preprocess_ticks": 10 ** rng.choice((2, 2, 2, 4, 6)),
    }
    options = _varied(rng, options, OPTIONS) if rng.random() < 0.9 else {}
    modes = ("auto", "auto", "tree", "tree", "tree", "portfolio", "cube", "cube", "walk")
    return options | {"mode": rng.choice(modes)}


def gauss_options(rng):
    """At their defaults, no search on so small a formula would earn a look for XORs."""
    return {
        "gauss_effort": rng.choice((0, 1, 1000, 1000)),
        "backtrack_effort": rng.choice((0, 4, 1000)),
    }


def structure_options(rng):
    """Symmetry often goes alone, since the others come first. Few ticks stop them on the way."""
    names = (PARITY, COUNTING, SYMMETRY)
    chosen = rng.choice((names, names, [SYMMETRY], rng.sample(names, rng.randint(1, 2))))
    options = {name: "on" if name in chosen else "off" for name in names}
    if rng.random() < 0.25:
        options["structure_ticks"] = round(10 ** rng.uniform(5, 7))
    options |= gauss_options(rng)
    others = GROUPS["Structure"].keys() - {*options, "structure_ticks"}
    return _varied(rng, options, sorted(others))


def literals(rng, clauses, most):
    """Mostly of the formula's variables, and perhaps with repeats and opposites."""
    variables = sorted({abs(x) for clause in clauses for x in clause})
    variables.append(formulas.variables_of(clauses) + 1)
    return [rng.choice((1, -1)) * rng.choice(variables) for _ in range(rng.randint(0, most))]

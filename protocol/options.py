"""The one table of tuning options, for `satctl submit --set NAME=VALUE`.

The options of a technique stand together, and it reads them itself.
"""

Value = int | float | str


class OptionError(ValueError):
    """An option or a preset does not exist, or a value is out of its range."""


class Option:
    """A setting with the type of its default. A number has `limits`, and a word `choices`."""

    def __init__(self, default: Value, meaning: str, allowed: tuple) -> None:
        self.default = default
        self.meaning = meaning
        self.choices: tuple[str, ...] = allowed if isinstance(default, str) else ()
        self.limits: tuple[float, float] = (0, 0) if self.choices else allowed

    @property
    def range(self) -> str:
        return "|".join(self.choices) or "{}..{}".format(*self.limits)

    def convert(self, given: Value) -> Value:
        if type(given) is type(self.default) and given == self.default:
            return given  # Most are, and each new solver converts them all.
        value = type(self.default)(str(given))
        low, high = self.limits
        if not (value in self.choices if isinstance(value, str) else low <= value <= high):
            raise ValueError(given)
        return value


WIDEST_SPLIT = 64
_MANY = 1_000_000_000


def _switch(default: str, meaning: str) -> Option:
    return Option(default, meaning, ("off", "on"))


def _effort(default: float, purpose: str) -> Option:
    return Option(default, f"Ticks per search tick for {purpose}; 0 for none", (0, 1000))


_SOLVER = {
    "restarts": Option(
        "alternate",
        "Restart policy; alternate gives focused and luby equal shares of the ticks",
        ("alternate", "focused", "glucose", "luby"),
    ),
    "alternate_interval": Option(1000, "Conflicts in the first turn of alternate", (1, _MANY)),
    "restart_margin": Option(
        1.1, "focused restarts when the recent mean LBD is this times the long-term mean", (0, 10)
    ),
    "restart_gap": Option(5, "Its fewest conflicts between two restarts", (1, _MANY)),
    "queue": _switch("on", "focused decides by a move-to-front queue instead of VSIDS"),
    "reuse_trail": _switch("on", "A restart keeps the decisions that it would make again"),
    "glucose_window": Option(50, "Recent clauses whose mean LBD can cause a restart", (1, 100_000)),
    "glucose_factor": Option(
        0.9, "Restart when this times the recent mean LBD exceeds the overall mean", (0, 10)
    ),
    "block_window": Option(5000, "Conflicts in the trail's mean length", (1, 100_000)),
    "block_factor": Option(
        1.4, "Put a Glucose restart off when the trail is this times its mean", (1, 1000)
    ),
    "luby_unit": Option(1024, "Conflicts per step of the Luby sequence", (1, _MANY)),
    "glucose_decay": Option(0.92, "VSIDS decay under glucose and focused", (0.5, 1)),
    "luby_decay": Option(0.95, "VSIDS decay under luby", (0.5, 1)),
    "stable_scores": Option(
        "bandit", "What luby decides by; bandit takes both", ("bandit", "vsids", "chb")
    ),
    "bandit_start": Option(200_000, "Conflicts before the bandit first tries CHB", (0, _MANY)),
    "bandit_stretch": Option(2000, "Conflicts between two of its choices", (1, _MANY)),
    "phase": Option("false", "The value that a variable gets first", ("false", "true", "random")),
    "target_phases": _switch("on", "luby prefers the values of its longest trail without conflict"),
    "lucky": _switch("on", "Before searching, try giving all variables one value in turn"),
    "rephase_interval": Option(1000, "Conflicts to the first phase reset; 0 for none", (0, _MANY)),
    "walk_effort": _effort(0.02, "the local search of a phase reset"),
    "minimize": _switch("on", "Drop the literals of a learnt clause that its others imply"),
    "shrink": _switch("on", "Replace a level's literals in a learnt clause by one"),
    "bump_reasons": _switch("on", "luby also bumps the reasons of a learnt clause's literals"),
    "chrono_levels": Option(
        100, "Go back one level instead of more than so many; 0 never", (0, _MANY)
    ),
    "eager_subsume": Option(4, "Latest learnt clauses that a new one may subsume", (0, 100)),
    "clean_interval": Option(600, "Conflicts to the first cleaning of learnt clauses", (1, _MANY)),
    "clean_start": Option(0.5, "Share of unprotected clauses that the first one drops", (0, 1)),
    "clean_fraction": Option(0.9, "The share that later ones approach, and none exceeds", (0, 1)),
    "keep_lbd": Option(3, "Clauses up to this LBD outlive many cleanings unused", (0, 255)),
    "protect_lbd": Option(7, "Clauses up to this LBD are kept while in use", (0, 255)),
    "vivify_effort": _effort(0.15, "shortening learnt clauses"),
    "vivify_given_effort": _effort(0.03, "shortening the other clauses"),
    "slice_ticks": Option(800_000, "Ticks between two looks at an actor's pipe", (1, 100_000_000)),
}

_SIMPLIFYING = {
    "preprocess": _switch("on", "Simplify the formula once, for all solvers"),
    "preprocess_conflicts": Option(1000, "Conflicts that are searched before that", (0, _MANY)),
    "preprocess_ticks": Option(
        300_000_000, "Search ticks that it takes its shares of", (0, 10**12)
    ),
    "simplify_interval": Option(
        4000, "Conflicts until each solver first simplifies its own copy; 0 never", (0, _MANY)
    ),
    "substitute": _switch("on", "Replace the literals that binary clauses show to be equivalent"),
    "congruence_effort": _effort(0.1, "merging gates that have the same inputs"),
    "circuit_effort": _effort(0.01, "merging the variables of a circuit that simulate alike"),
    "sweep_effort": _effort(0.015, "finding equivalences and units with a small solver"),
    "sweep_clauses": Option(512, "Clauses around a variable that this solver gets", (1, 10_000)),
    "subsume_effort": _effort(0.05, "subsuming and strengthening clauses"),
    "eliminate_effort": _effort(0.1, "eliminating variables"),
    "eliminate_every": Option(3, "It does that in one of so many rounds", (1, 1000)),
    "eliminate_bound": Option(16, "Most clauses that an elimination may add in the end", (0, 1000)),
    "gates": _switch("on", "Eliminate the output of a gate with fewer resolvents"),
    "factor_effort": _effort(0.05, "adding variables that save clauses"),
    "factor_saving": Option(
        0.0, "The base keeps such variables only if it has lost this share of its clauses", (0, 1)
    ),
    "factor_size": Option(5, "Longest clauses that such a variable replaces", (2, 100)),
}

_STRUCTURE = {
    "structure_ticks": Option(
        2_000_000_000, "Most ticks for the next three together; 0 for none", (0, 10**12)
    ),
    "parity": _switch("on", "Find XOR constraints, and solve them by Gaussian elimination"),
    "counting": _switch("on", "Find cardinality constraints, and decide them by flows and sums"),
    "symmetry": _switch("on", "Find symmetries, and fix literals by them"),
    "gauss_effort": _effort(0.01, "finding XORs to propagate by Gauss-Jordan elimination"),
    "backtrack_effort": _effort(4.0, "a backtracking search on those, if it is about to end"),
}

_TREE = {
    "mode": Option(
        "auto",
        "How cores work together, as `--mode`; auto chooses by the formula and by probes",
        ("auto", "tree", "portfolio", "cube", "walk"),
    ),
    "partitioning": Option(
        "iterative",
        "Whether parents run beside their children, or only leaves run",
        ("iterative", "plain"),
    ),
    "node_conflicts": Option(0, "Conflicts until a node is stopped and split; 0 never", (0, _MANY)),
    "only_child": Option(
        "portfolio",
        "A node with one open child runs on, gets a limit, or takes that child's clauses",
        ("run", "limit", "portfolio"),
    ),
    "only_child_conflicts": Option(8000, "That limit, per level of the node", (1, _MANY)),
    "inherit_level": Option(
        2, "First level to start with its parent's activities and phases; 0 for none", (0, 1000)
    ),
    "child_search": Option(
        "focused",
        "Below the root: Glucose restarts alone and no phase resets, or as at the root",
        ("focused", "same"),
    ),
    "level1_phase": Option("same", "The option phase at level 1", ("same", "random")),
    "roles": _switch("on", "Whether the next six options replace the root's below it"),
    "middle_window": Option(75, "glucose_window of a node with children", (1, 100_000)),
    "middle_factor": Option(0.7, "glucose_factor of a node with children", (0, 10)),
    "middle_clean_interval": Option(750, "clean_interval of a node with children", (1, _MANY)),
    "leaf_window": Option(75, "glucose_window of a leaf", (1, 100_000)),
    "leaf_factor": Option(0.8, "glucose_factor of a leaf", (0, 10)),
    "leaf_clean_interval": Option(900, "clean_interval of a leaf", (1, _MANY)),
}

_SPLITTING = {
    "fanout": Option(
        0, "Children per split; below 2, as many as the job has cores", (0, WIDEST_SPLIT)
    ),
    "splitting": Option(
        "auto",
        "A binary tree, scattering, or that with no variable twice; auto is tabu up to 8 children",
        ("auto", "simple", "scatter", "tabu"),
    ),
    "split_by": Option("lookahead", "What chooses the variables", ("lookahead", "vsids")),
    "sort_children": _switch("on", "Run the children with the fewest propagated literals first"),
    "split_conflicts": Option(500, "Conflicts that vsids searches before each cube", (0, _MANY)),
    "lookahead_ticks": Option(10_000_000, "Ticks for the lookahead of one split", (0, 10**12)),
    "lookahead_measure": Option(
        "mixed",
        "Count assigned variables, new binary clauses, or 0.3 and 0.7 of these",
        ("assigned", "binaries", "mixed"),
    ),
    "preselect_rounds": Option(3, "Rounds of the weights that preselect variables", (1, 100)),
    "preselect_count": Option(50, "Variables to probe for each decision", (1, 4096)),
    "preselect_per_failure": Option(7, "More of them, per mean failed literal", (0, 4096)),
    "necessary_assignments": _switch("on", "Assign what both values of a variable imply"),
    "equivalences": _switch("on", "Add the equivalences that probes show"),
    "resolvents": _switch("on", "Add a binary clause for what a probe implies by a long one"),
    "double_lookahead": _switch("on", "Probe again under a probe with many new binary clauses"),
    "pure_literals": _switch("on", "Add a child's pure literals to its constraints"),
}

_CUBES = {
    "cube_cutoff": Option(
        "count",
        "What makes a cube, by the next four options; auto is count if few clauses are binary, "
        "else dynamic",
        ("count", "dynamic", "depth", "assigned", "auto"),
    ),
    "cube_count": Option(500, "Cubes to make, by splitting the least assigned", (1, 1_000_000)),
    "cube_threshold": Option(
        1000.0, "First bound on decisions times the assigned share of variables", (1, _MANY)
    ),
    "cube_depth": Option(10, "Decisions in a cube", (0, 1000)),
    "cube_assigned": Option(30, "Variables that a cube assigns", (0, _MANY)),
    "cube_limit": Option(100_000, "Most cubes under any cutoff, before splits", (1, 1_000_000)),
    "cube_measure": Option(
        "auto",
        "Count new clauses, or assigned variables; auto the first if few clauses are binary",
        ("auto", "eval_cls", "eval_var"),
    ),
    "cube_clause_factor": Option(
        2.0, "eval_cls weighs a clause so much less per literal", (1, 100)
    ),
    "cube_candidates": Option(15, "Variables to probe for each decision", (1, 4096)),
    "cube_ticks": Option(1_000_000, "Ticks for the lookahead of one decision", (0, 10**12)),
    "cube_reasoning": Option(
        "failed", "Failed literals alone, or also what Splitting has on", ("failed", "all")
    ),
    "cube_order": Option(
        "depth",
        "Conquer from the less constrained side on, or by the fewest turns to the other",
        ("depth", "discrepancy"),
    ),
    "cube_sample": Option(0.08, "Share of cubes that go first, to tell the time left", (0, 1)),
    "cube_conflicts": Option(20_000, "Conflicts until a cube is split again; 0 never", (0, _MANY)),
    "cube_parts": Option(16, "Cubes that it is then split into", (2, 1_000_000)),
    "cube_tail": _switch("on", "Under multijob+, a core with no cube left splits a running one"),
    "conquer": Option(
        "incremental",
        "One solver per core, or one per cube, which gets its implied literals and shares nothing",
        ("incremental", "fresh"),
    ),
    "schedule": Option(
        "multijob+",
        "A cube or query goes to one core, also to those that would idle, or to all",
        ("multijob", "multijob+", "multiconv"),
    ),
}


def _by_length(meaning: str, short: str, long: str, *others: str) -> Option:
    text = f"{meaning}; auto is {short} for three literals, and {long} for more"
    return Option("auto", text, ("auto", short, long, *others))


_WALKING = {
    "walkers": Option(0, "Cores that walk beside CDCL, which keeps at least one", (0, 1024)),
    "trial_walk": Option(
        0.1, "Share of auto's first work for a walk with clause weights; 0 for none", (0, 0.8)
    ),
    "walk_start": _by_length("The first assignment", "random", "biased", "biased-random"),
    "walk_pick": Option(
        "average",
        "What is flipped; the middle three are swpSAT's, and the last three weigh clauses",
        ("probsat", "walksat", "walk", "average", "random-flip", "ddfw", "ccanr", "weighted"),
    ),
    "walk_annealing": _by_length("What lowers swpSAT's alpha", "off", "local", "global"),
    "walk_alpha": Option(0.0, "That alpha, or tau under annealing; 0 by length", (0, 1000)),
    "walk_weights": _by_length("How weights fall with breaks", "polynomial", "exponential"),
    "walk_base": Option(0.0, "Their exponent or base; 0 by length", (0, 20)),
    "walk_epsilon": Option(0.9, "What polynomial weights add to the breaks", (0.01, 100)),
    "walk_noise": Option(0.0, "How often walksat flips at random; 0 by length", (0, 1)),
    "walk_length": Option(
        "clause",
        "Whether settings follow each clause's length, or the formula's mean",
        ("clause", "mean"),
    ),
    "walk_breaks": Option(
        "auto",
        "Count breaks on demand, or keep them; auto counts on large formulas of short clauses",
        ("auto", "counted", "kept"),
    ),
    "walk_halves": Option(
        "off",
        "FineInit's halves: by index, or by METIS; parallel is index, but off on one core",
        ("off", "index", "graph", "parallel"),
    ),
}

_SHARING = {
    "sharing": _switch("on", "Whether actors exchange clauses"),
    "tagging": Option(
        "position",
        "How a clause's scope is tracked; with none, clauses flow only downward",
        ("none", "assumption", "flag", "position"),
    ),
    "share_size": Option(0, "Share the clauses up to this size", (0, 200)),
    "share_lbd": Option(2, "Also share those up to this LBD", (0, 255)),
    "share_below_mean": _switch("off", "Also share those shorter than the sender's mean"),
    "share_random": Option(0.0, "Also share this fraction of the others", (0, 1)),
    "share_units": _switch("off", "Share propagated top-level literals too"),
    "share_growth": _switch("off", "Share a clause a level deeper per doubling of its size"),
    "share_delay": Option(1, "Fewest conflicts between two exchanges of an actor", (1, _MANY)),
    "share_ticks": Option(3_000_000, "Fewest ticks between two exchanges", (0, _MANY)),
    "import_at": Option(
        "restart", "Take clauses in at the next restart, or at once", ("restart", "once")
    ),
    "pool_size": Option(50_000, "Clauses in the pool of a node", (1, 10_000_000)),
    "keep_clauses": _switch("on", "An actor that moves keeps the clauses that still hold"),
    "flow": Option(
        "aimdTQ",
        "Also share clauses up to a size limit per pair of actors, fixed or under AIMD",
        ("off", "fixed", "aimdT", "aimdTQ"),
    ),
    "flow_limit": Option(8.0, "That limit at the start", (1, 200)),
    "flow_interval": Option(10_000, "A receiver's fewest conflicts between AIMD steps", (1, _MANY)),
    "flow_ticks": Option(20_000_000, "Its fewest ticks between them", (0, _MANY)),
    "flow_target": Option(2500, "Clauses that it should receive in that time", (0, _MANY)),
    "flow_increase": Option(8.0, "Below the target, a limit e grows by this over e", (0, 1000)),
    "flow_decrease": Option(0.125, "Above the target, it loses this share", (0, 1)),
    "session_ticks": Option(
        2_000_000, "Ticks until a session's call also gets the daemon's cores", (0, 10**12)
    ),
    "pair_cores": Option(8, "Most cores with a limit per pair; more get digests", (1, 1024)),
    "digest_bytes": Option(
        16_000, "Bytes of digests that a core should get in one exchange", (100, 1_000_000)
    ),
}

_OPTIMISING = {
    "optimise_by": Option(
        "all",
        "The one method for WCNF, where it suits the file; the last two prove nothing",
        ("all", "cores", "linear", "branching", "polishing", "walk"),
    ),
}

_LOCKSTEP = {
    "epoch_ticks": Option(
        4_000_000, "Ticks in an epoch of `--deterministic`, per 32 cores", (1000, 1_000_000_000)
    ),
    "epoch_delay": Option(3, "Epochs until the reply to an actor's message arrives", (1, 1000)),
}

GROUPS = {
    "Solver": _SOLVER,
    "Simplifying": _SIMPLIFYING,
    "Structure": _STRUCTURE,
    "Tree": _TREE,
    "Splitting": _SPLITTING,
    "Cubes": _CUBES,
    "Walking": _WALKING,
    "Sharing": _SHARING,
    "Optimising": _OPTIMISING,
    "Lockstep": _LOCKSTEP,
}
OPTIONS = {name: option for group in GROUPS.values() for name, option in group.items()}


def resolve(changes: dict[str, Value]) -> dict[str, Value]:
    """Every option's value: its default, unless `changes` has another, as a value or as text."""
    values = {name: option.default for name, option in OPTIONS.items()}
    for name, given in changes.items():
        if name not in OPTIONS:
            raise OptionError(f"there is no option '{name}'. {_suggestion(name)}")
        option = OPTIONS[name]
        try:
            values[name] = option.convert(given)
        except ValueError:
            kind = {int: "a whole number in", float: "a number in", str: "one of"}
            wanted = f"{kind[type(option.default)]} {option.range}"
            raise OptionError(f"option {name} takes {wanted}, not '{given}'") from None
    return values


def _suggestion(name: str) -> str:
    from difflib import get_close_matches

    close = get_close_matches(name, OPTIONS, n=1)
    return f"Did you mean {close[0]}?" if close else "`satctl options` lists them."

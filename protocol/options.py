"""The one table of tuning options, for `satctl submit --set NAME=VALUE`."""

Value = int | float | str


class OptionError(ValueError):
    pass


class Option:
    """An option's type is that of its default. It has either `limits` or `choices`."""

    def __init__(
        self,
        default: Value,
        meaning: str,
        limits: tuple[float, float] = (0, 0),
        choices: tuple[str, ...] = (),
    ) -> None:
        self.default = default
        self.meaning = meaning
        self.limits = limits
        self.choices = choices

    @property
    def range(self) -> str:
        return "|".join(self.choices) or "{}..{}".format(*self.limits)

    def convert(self, given: Value) -> Value:
        value = type(self.default)(str(given))
        low, high = self.limits
        if not (value in self.choices if isinstance(value, str) else low <= value <= high):
            raise ValueError(given)
        return value


_MANY = 1_000_000_000

OPTIONS = {
    "restarts": Option(
        "alternate",
        "Restart policy; alternate gives the other two equal shares of the ticks",
        choices=("alternate", "glucose", "luby"),
    ),
    "alternate_interval": Option(1000, "Conflicts in the first turn of alternate", (1, _MANY)),
    "glucose_window": Option(50, "Recent clauses whose mean LBD can cause a restart", (1, 100_000)),
    "glucose_factor": Option(
        0.9, "Restart when this times the recent mean LBD exceeds the overall mean", (0, 10)
    ),
    "block_window": Option(5000, "Conflicts in the trail's mean length", (1, 100_000)),
    "block_factor": Option(
        1.4, "Put a Glucose restart off when the trail is this times its mean", (1, 1000)
    ),
    "luby_unit": Option(512, "Conflicts per step of the Luby sequence", (1, _MANY)),
    "glucose_decay": Option(0.92, "VSIDS decay under Glucose restarts", (0.5, 1)),
    "luby_decay": Option(0.95, "VSIDS decay under Luby restarts", (0.5, 1)),
    "phase": Option("false", "The value that a variable gets first", choices=("false", "true")),
    "rephase_interval": Option(1000, "Conflicts to the first phase reset; 0 for none", (0, _MANY)),
    "clean_interval": Option(600, "Conflicts to the first cleaning of learnt clauses", (1, _MANY)),
    "clean_fraction": Option(0.75, "Share of unprotected clauses that a cleaning drops", (0, 1)),
    "keep_lbd": Option(3, "Clauses up to this LBD outlive many cleanings unused", (0, 255)),
    "protect_lbd": Option(7, "Clauses up to this LBD are kept while in use", (0, 255)),
    "vivify_effort": Option(0.25, "Ticks for shortening learnt clauses, per search tick", (0, 10)),
    "fanout": Option(0, "Children per split; below 2, as many as the job has cores", (0, 64)),
    "split_conflicts": Option(500, "Conflicts searched before each cube of a split", (0, _MANY)),
    "slice_ticks": Option(800_000, "Ticks between two looks at an actor's pipe", (1, 100_000_000)),
}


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

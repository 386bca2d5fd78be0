"""What a request asks for, and the rules that it must keep, for the clients and the daemon."""

from collections.abc import Callable, Mapping

from .limits import MAX_CORES, MAX_LISTED, MAX_SECONDS, MAX_SEED, MAX_SIZE, MAX_VARIABLES
from .messages.jobs import PROOF_FORMATS, Submit, limits_search, logs_proof
from .messages.wire import Message
from .options import OptionError, resolve
from .presets import MODE_DEFAULTS, Settings, preset_settings

_RANGES = {
    "cores": (1, MAX_CORES),
    "time_limit": (0, MAX_SECONDS),
    "memory_limit": (1, MAX_SIZE),
    "seed": (0, MAX_SEED),
    "priority": (-1000, 1000),
    "umask": (0, 0o777),
    "job": (1, 2**63 - 1),
    "older_than": (0, MAX_SECONDS),
}
_LENGTHS = {"name": 4096, "label": 1000, "proof": 4096}
_LISTS = {"assume": "literal", "project": "variable"}


def range_of(field: str) -> tuple[int, int]:
    """The least and the most for a number in a request. One that is not listed is a count."""
    return _RANGES.get(field, (0, 10**18))


def _check_list(numbers: list[int], kind: str, shown: str) -> None:
    if len(numbers) > MAX_LISTED:
        raise ValueError(f"{shown} takes at most {MAX_LISTED:,} numbers")
    for number in numbers:
        variable = abs(number) if kind == "literal" else number
        if not 0 < variable <= MAX_VARIABLES:
            raise ValueError(f"{shown} holds {number}, which is no {kind} up to 100 million")


def _check_value(field: str, value: object, shown: str) -> None:
    match value:
        case int() | float():
            low, high = range_of(field)
            if not low <= value <= high:
                raise ValueError(f"{shown} must be from {low} to {high}, not {value}")
        case list() if field in _LISTS:
            _check_list(value, _LISTS[field], shown)
        case str() if field in _LENGTHS and len(value) > _LENGTHS[field]:
            raise ValueError(f"{shown} must have at most {_LENGTHS[field]} characters")
        case str() if field == "proof_format" and value not in PROOF_FORMATS:
            raise ValueError(f"{shown} must be one of {', '.join(PROOF_FORMATS)}")
        case str() if field == "preset":
            preset_settings(value)


def _check_minimising(fields: Mapping[str, object], show: Callable[[str], str]) -> None:
    if fields.get("minimal_core") and fields.get("assume") is None:
        raise ValueError(f"{show('minimal_core')} needs {show('assume')}")
    for question, others in (("minimal_core", ()), ("explain", ("assume",))):
        for other in ("models", "proof", "certify", *others) if fields.get(question) else ():
            if fields.get(other) is not None and fields[other] is not False:
                raise ValueError(f"{show(question)} does not go with {show(other)}")


def check_fields(fields: Mapping[str, object], show: Callable[[str], str] = str) -> None:
    """Raise ValueError unless these fields of a request are in range and go together.

    A client can tell that without a daemon. `show` gives the name by which its user knows a field.
    """
    for field, value in fields.items():
        _check_value(field, value, show(field))
    if fields.get("strict") and fields.get("relaxed"):
        raise ValueError(f"{show('strict')} does not go with {show('relaxed')}")
    _check_minimising(fields, show)
    if fields.get("models") is None:
        if fields.get("project") is not None:
            raise ValueError(f"{show('project')} needs {show('models')}")
    elif fields.get("proof") or fields.get("certify"):
        proofs = f"neither {show('proof')} nor {show('certify')}"
        raise ValueError(f"{show('models')} goes with {proofs}")


def check_request(request: Message) -> None:
    """Raise ValueError unless the daemon can serve this request."""
    check_fields(vars(request))
    if isinstance(request, Submit):
        if request.session:
            raise ValueError("Submit cannot open a session")
        if request.proof is not None and (request.proof[:1] != "/" or "\0" in request.proof):
            raise ValueError(f"proof must be an absolute path, not {request.proof!r}")
        check_options(request)


def given_options(request: Submit) -> Settings:
    return preset_settings(request.preset) | (request.options or {})


def job_options(request: Submit, cores: int, mode: str | None = None) -> Settings:
    """Every option's value for a job, or for the cores that auto gives to `mode`.

    Raises OptionError.
    """
    given = given_options(request)
    if given.get("mode", "auto") == "auto":
        given |= {"mode": mode or "auto"}
    options = resolve(MODE_DEFAULTS.get(given["mode"], {}) | given)
    if cores == 1:
        options["sharing"] = "off"
    if options["walk_halves"] == "parallel":
        options["walk_halves"] = "off" if cores == 1 else "index"
    if request.assume:
        options["pure_literals"] = "off"
    if request.conflict_limit is not None and options["schedule"] == "multijob":
        options["schedule"] = "multijob+"  # A core that idles would sit on its share of the limit.
    return options


def check_conflict_limit(request: Submit) -> None:
    """Raise OptionError if this job would never reach a limit on conflicts or decisions."""
    if job_options(request, 1)["mode"] == "walk":
        raise OptionError("a walk makes no conflicts or decisions, so only time limits it")


def check_options(request: Submit) -> None:
    """Raise OptionError for a job that could not run as it asks, in this installation."""
    from importlib.util import find_spec

    options = job_options(request, 1)
    if limits_search(request):
        check_conflict_limit(request)
    has_selectors = options["mode"] == "tree" and options["tagging"] == "assumption"
    if request.deterministic and has_selectors and logs_proof(request):
        # These are then variables of the proof, whose numbers go to whoever asks first.
        raise OptionError("with a proof, a tree under tagging=assumption cannot be deterministic")
    if options["walk_halves"] == "graph" and not find_spec("pymetis"):
        advice = "Install satd with its extra `partition`, or use walk_halves=index."
        raise OptionError(f"walk_halves=graph needs pymetis. {advice}")

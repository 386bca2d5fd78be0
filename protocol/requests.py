"""What a request asks for, and whether it can be served."""

from importlib.util import find_spec

from .limits import check_ranges
from .messages.jobs import Submit, limits_search, logs_proof
from .messages.wire import Message
from .options import OptionError, resolve
from .presets import MODE_DEFAULTS, Settings, preset_settings


def given_options(request: Submit) -> Settings:
    return preset_settings(request.preset) | (request.options or {})


def job_options(request: Submit, cores: int, mode: str | None = None) -> Settings:
    """With a `mode`, those for the cores that auto gives to it. Raises OptionError."""
    given = given_options(request)
    if given.get("mode", "auto") == "auto":
        given |= {"mode": mode or "auto"}
    options = resolve(MODE_DEFAULTS.get(str(given.get("mode")), {}) | given)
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
    """Raises OptionError if this job would never reach one."""
    if job_options(request, 1)["mode"] == "walk":
        raise OptionError("a walk makes no conflicts or decisions, so only time limits it")


def check_options(request: Submit) -> None:
    """Raises OptionError for a job that could not run as it asks."""
    options = job_options(request, 1)
    if limits_search(request):
        check_conflict_limit(request)
    is_guarded = options["mode"] == "tree" and options["tagging"] == "assumption"
    if request.deterministic and is_guarded and logs_proof(request):
        # Its guards are then variables of the proof, whose numbers go to whoever asks first.
        raise OptionError("with a proof, a tree under tagging=assumption cannot be deterministic")
    if options["walk_halves"] == "graph" and not find_spec("pymetis"):
        advice = "Install satd with its extra `partition`, or use walk_halves=index."
        raise OptionError(f"walk_halves=graph needs pymetis. {advice}")


def check_request(request: Message) -> None:
    """Raise ValueError unless the values of a request are in range and go together."""
    check_ranges(vars(request))
    if isinstance(request, Submit):
        check_options(request)

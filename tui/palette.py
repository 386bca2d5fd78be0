"""The colours. Nothing is told by colour alone, so the screen also works under NO_COLOR."""

from rich.style import Style
from textual.theme import Theme

_GREEN, _BLUE, _CYAN, _YELLOW = "#7ed491", "#7aa7f7", "#6fd3e0", "#e8c170"
_RED, _VIOLET, _GREY, _DARK = "#f47c8c", "#c3a0f5", "#8b93a7", "#454c5e"

THEME = Theme(
    "satd",
    primary=_BLUE,
    secondary=_DARK,
    accent=_CYAN,
    success=_GREEN,
    warning=_YELLOW,
    error=_RED,
    foreground="#d5dae6",
    background="#12151c",
    surface="#1b202b",
    panel="#262c3b",
)

PLAIN, BOLD, REVERSE = Style(), Style(bold=True), Style(reverse=True)
MUTED, FAINT = Style(color=_GREY), Style(color=_DARK)
KEY, ACCENT = Style(color=_CYAN, bold=True), Style(color=_CYAN)
WARNING, ERROR = Style(color=_YELLOW), Style(color=_RED)
CURSOR, IDLE_CURSOR = Style(bgcolor="#2d3854"), Style(bgcolor="#1e2431")
HEAT = tuple(Style(color=color) for color in (_VIOLET, _BLUE, _CYAN, _GREEN, _YELLOW))

_OPTIMISING = ("bounding", "improving", "branching", "polishing")
_BY_COLOR = {
    _GREEN: ("running", "solving", "searching", "walking", "backtracking", *_OPTIMISING),
    _BLUE: ("UNSAT", "refuted", "covered", "proving", "checking", "piping"),
    _CYAN: ("reading", "loading", "analysing", "simplifying"),
    _VIOLET: ("splitting", "cutting"),
    _YELLOW: ("paused", "stopped", "UNKNOWN", "compiling", "blocked"),
    _RED: ("failed",),
    _GREY: ("done", "cancelled", "moot", "idle", "starting", "stopping"),
}
_BY_WORD = {word: Style(color=color) for color, words in _BY_COLOR.items() for word in words}
_BY_WORD |= dict.fromkeys(("SAT", "OPTIMUM", "satisfied"), Style(color=_GREEN, bold=True))


def style_of(word: str) -> Style:
    """The style of a state or an activity, which is plain for an unknown one."""
    return _BY_WORD.get(word, PLAIN)

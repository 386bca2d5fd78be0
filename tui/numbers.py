"""Figures in few characters."""

from ..protocol.figures import figure_named
from ..protocol.units import show_span


def short(number: float, base: int = 1000, prefixes: str = "kMGTP") -> str:
    """A number in at most four characters, but for a sign."""
    prefix = ""
    for larger in prefixes:
        if abs(number) < 999.5:
            break
        number, prefix = number / base, larger
    has_decimal = abs(number) < 9.95 and (prefix or number != round(number))
    return f"{number:.{1 if has_decimal else 0}f}{prefix}"


def percent(share: float) -> str:
    """A share as text. Only all is 100%, and only nothing is 0%."""
    if 0 < share < 0.001:
        return "<0.1%"
    return f"{min(share, 0.999) if share < 1 else 1:.1%}".replace(".0%", "%")


def show_figure(name: str, value: float) -> str:
    match figure_named(name).unit:
        case "share":
            return percent(value)
        case "bytes":
            return short(value, 1024, "KMGTP")
        case "decimal":
            return f"{value:.1f}" if value < 99.95 else short(value)
    return short(value)


def show_time(seconds: float) -> str:
    """The time on a clock that runs, with hundredths only while they matter."""
    return f"{seconds:.0f}s" if 10 <= seconds < 59.5 else show_span(seconds)


def roughly(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"

"""Figures in few characters, and the round numbers on the axes of plots."""

from math import ceil, floor, log10

from ..protocol.figures import figure_named
from ..protocol.units import show_span

_MEBI = 1 << 20
_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)


def short(number: float, base: int = 1000, prefixes: str = "kMGTP") -> str:
    """At most four characters, but for a sign."""
    prefix = ""
    for larger in prefixes:
        if abs(number) < 999.5:
            break
        number, prefix = number / base, larger
    has_decimal = abs(number) < 9.95 and (prefix or number != round(number))
    return f"{number:.{1 if has_decimal else 0}f}{prefix}"


def percent(share: float) -> str:
    """Only all is 100%, and only nothing is 0%."""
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
    """For a clock that runs: hundredths only while they matter."""
    return f"{seconds:.0f}s" if 10 <= seconds < 59.5 else show_span(seconds)


def roughly(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def _round_step(least: float) -> float:
    power = 10 ** floor(log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * 0.999)


def value_ticks(name: str, low: float, high: float, most: int) -> list[tuple[float, str]]:
    """Round values that enclose the range in about `most` steps, with their labels."""
    unit = figure_named(name).unit
    scale = (1024 * _MEBI if high > 2000 * _MEBI else _MEBI) if unit == "bytes" else 1
    high = high if high - low > 1e-6 * max(abs(low), 1) else low + max(scale, abs(low) / 10)
    step = max(_round_step((high - low) / scale / most), unit == "count") * scale
    values = [step * n for n in range(floor(low / step), ceil(high / step - 1e-9) + 1)]
    if unit == "decimal":
        return [(value, f"{value:.4g}") for value in values]
    return [(value, show_figure(name, value).replace(".0", "")) for value in values]


def time_ticks(start: float, end: float, most: int) -> list[tuple[float, str]]:
    """At most about so many round times within the range, with their labels."""
    least = max(end - start, 0.001) / most
    if least <= 1:
        step = _round_step(least)
    else:
        day = _TIME_STEPS[-1]
        step = next((each for each in _TIME_STEPS if each >= least), _round_step(least / day) * day)
    times = [step * n for n in range(ceil(start / step), floor(end / step) + 1)]
    return [(time, _time_label(time, step)) for time in times]


def _time_label(time: float, step: float) -> str:
    if step < 1 or not time:
        return f"{time:.6g}s"
    rest, label = round(time), ""
    for unit, size in (("d", 86400), ("h", 3600), ("m", 60), ("s", 1)):
        amount, rest = divmod(rest, size)
        label += f"{amount}{unit}" if amount else ""
    return label

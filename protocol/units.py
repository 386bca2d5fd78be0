"""Sizes and spans of time, as people write and read them."""

import re

from .limits import MAX_SECONDS, MAX_SIZE

_PREFIXES = "KMGT"
_SECONDS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 7 * 86400}
_NUMBER = r"\s*([0-9]{1,20}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?|\.[0-9]+)\s*"


def parse_size(text: str) -> int:
    """A size in bytes. Units are powers of 1024, however spelled. Raises ValueError."""
    if found := re.fullmatch(rf"{_NUMBER}(?:([{_PREFIXES}])I?)?B?\s*", text.upper()):
        power = _PREFIXES.index(found[2]) + 1 if found[2] else 0
        if 1 <= (size := int(float(found[1]) * 1024**power)) <= MAX_SIZE:
            return size
    raise ValueError(f"expected a size such as 500M or 4G, not '{text}'")


def parse_span(text: str) -> float:
    """A span in seconds, which is also the unit of a bare number. Raises ValueError."""
    found = re.fullmatch(rf"{_NUMBER}([smhdw]?)\s*", text)
    if found and (seconds := float(found[1]) * _SECONDS[found[2]]) <= MAX_SECONDS:
        return seconds
    raise ValueError(f"expected seconds, or a time such as 30m, 12h or 7d, not '{text}'")


def show_size(size: int) -> str:
    power = min(max(size.bit_length() - 1, 0) // 10, len(_PREFIXES))
    if not power:
        return f"{size} B"
    return f"{size / 1024**power:.1f}".removesuffix(".0") + f" {_PREFIXES[power - 1]}iB"


def show_span(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.2f}s"
    minutes, hours = int(seconds // 60), int(seconds // 3600)
    if not hours:
        return f"{minutes}m{int(seconds % 60):02}s"
    return f"{hours}h{minutes % 60:02}m" if hours < 24 else f"{hours // 24}d{hours % 24:02}h"


def show_estimate(seconds: float) -> str:
    return f"about {max(round(seconds), 1)}s" if seconds < 60 else f"about {show_span(seconds)}"

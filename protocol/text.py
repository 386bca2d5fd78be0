"""Text for people."""

import sys

COMPILING = "compiling the solver for this machine; this happens once and takes some seconds"


def printable(text: str) -> str:
    """Spell out control characters and stray bytes, so that a terminal only shows them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def tell(text: str) -> None:
    """One line for the user, on stderr."""
    print(f"satctl: {printable(text)}", file=sys.stderr, flush=True)


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number:,} {noun}s"

"""The error for a file that is refused."""


class InputError(Exception):
    """Why a file is refused, and on which line, if the cause has one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line

    def describe(self, name: str) -> str:
        return f"{name}:{self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


def quote(text: bytes) -> str:
    """Some bytes of a file, made short and safe to print."""
    shown = ascii(text[:40].decode(errors="replace"))
    return shown + "..." if len(text) > 40 else shown

"""The errors for a file that is refused."""


class InputError(Exception):
    """Why a file is refused, and on which line, if the cause has one."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line

    def describe(self, name: str) -> str:
        return f"{name}:{self.line}: {self.cause}" if self.line else f"{name}: {self.cause}"


class XorProofError(InputError):
    """The refusal of a proof for a formula whose first XOR is on this line."""

    def __init__(self, line: int) -> None:
        cause = "no proof goes with XOR lines, since no DRAT checker reads them"
        super().__init__(f"{cause}. For a proof, write the XORs as clauses.", line)


def quote(text: bytes) -> str:
    """Some bytes of a file, made short and safe to print."""
    shown = ascii(text[:40].decode(errors="replace"))
    return shown + "..." if len(text) > 40 else shown

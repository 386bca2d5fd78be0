"""Says what is wrong with a token that DIMACS CNF has no place for."""

import re

from .errors import quote

_NOT_CNF = "this is {}, not DIMACS CNF"

# Kinds of file, by their first text that is not a comment.
_FILE_KINDS = (
    (rb"\x1f\x8b|BZh|\xfd7zXZ|\x28\xb5\x2f\xfd", "an archive in an archive", "Unpack it once."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file with `git lfs pull`."),
    (rb"<", "a web page or XML", "Download the raw file."),
    (rb"a[ai]g\s", "an AIGER circuit", "Convert it to CNF first."),
    (rb"[(;]", "SMT-LIB", ""),
    (rb"\*", "a pseudo-Boolean (OPB) problem", ""),
    (rb"PK\x03\x04", "a zip archive", "Extract the formula first."),
    (rb"7z\xbc\xaf", "a 7z archive", "Extract the formula first."),
)

# Relatives of DIMACS CNF, by a line that only they have.
_DIALECTS = (
    (rb"h\s|p\s+wcnf\b", "WCNF, a MaxSAT problem"),
    (rb"[ae]\s+\d", "QDIMACS, a quantified formula"),
    (rb"p\s+xnf\b", "XNF, whose clauses are made of XORs"),
    (rb"p\s+inccnf\b", "iCNF, a series of queries"),
    (rb"p\s+gcnf\b|\{\d+\}", "group CNF, for `satctl explain`"),
    (rb"p\s+(edge|col)\b", "a DIMACS graph"),
)


def name_dialect(line: bytes) -> str | None:
    for pattern, kind in _DIALECTS:
        if re.match(pattern, line, re.IGNORECASE):
            return _NOT_CNF.format(kind)
    return None


def explain(text: bytes, starts_line: bool, starts_file: bool) -> str:
    """The cause for the token that starts `text`, which has the rest of its line, or some."""
    if starts_file:
        for pattern, kind, advice in _FILE_KINDS:
            if re.match(pattern, text):
                return f"{_NOT_CNF.format(kind)}. {advice}" if advice else _NOT_CNF.format(kind)
    if starts_line and (dialect := name_dialect(text)):
        return dialect
    token = text.split()[0]
    if re.fullmatch(rb"[-+]?0*[1-9]\d*", token):
        variable = quote(token.lstrip(b"+-"))
        return f"variable {variable} is past satd's limit of 100 million variables"
    if starts_line and token == b"d":
        return "expected a literal or 0, found 'd'. Is this a DRAT proof, and not its formula?"
    if starts_file and b"\0" in text:
        return _NOT_CNF.format("binary data")
    return f"expected a literal or 0, found {quote(token)}"

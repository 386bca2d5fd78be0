"""The file of `satctl explain --output`."""

from itertools import chain

from ...protocol.output_kinds import SUBSET, SUBSET_START
from ...protocol.outputs import OutputError
from ...protocol.packing import PackingWriter
from ..output.subset import Explanation
from ..transport.link import ClientError
from ..transport.proofs import check_output


def check_subset_path(path: str, formula: str) -> None:
    """Raise ClientError if the subset of this formula cannot go there."""
    check_output(SUBSET, path, formula)


def write_subset(path: str, explanation: Explanation) -> None:
    pieces = chain([SUBSET_START], map(str.encode, explanation.cnf_lines()))
    try:
        PackingWriter(path, SUBSET).write_at_once(pieces)
    except OutputError as error:
        raise ClientError(str(error)) from None

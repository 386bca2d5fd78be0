"""A walk's progress in a file, from which another walk on the same base carries on.

The file is part of a checkpoint, so later versions of satd must read it. It is a numpy archive:

- values: 1 or -1 per variable, with index 0 unused
- flips: how often each was flipped
- solved: the halves whose solution it has had
"""

from pathlib import Path

import numpy as np

from ..io.archive import read_archive, write_archive
from .fineinit import FineInit
from .walker import Walker


def save(walker: Walker, halves: FineInit, path: Path) -> None:
    flips = walker.state.flip_counts.by_variable.numpy
    solved = np.array(sorted(halves.solved), np.int8)
    write_archive(path, values=walker.state.values.numpy, flips=flips, solved=solved)


def restore(walker: Walker, halves: FineInit, path: Path) -> bool:
    """Restore a walker that has not run yet. False if the file is missing or damaged."""
    if not (saved := read_archive(path, "values", "flips", "solved")):
        return False
    walker.assign(saved["values"])
    walker.state.flip_counts.by_variable.numpy[:] = saved["flips"]
    halves.solved.update(saved["solved"].tolist())
    return True

from contextlib import ExitStack

import numpy as np
import pytest

from satd.actors.runtime.task import TaskContext
from satd.actors.tasks.reading import Reading
from satd.engine.formula import WrongModelError
from satd.engine.io.base import Base
from satd.protocol.job_folder import INPUT_FILE
from satd.protocol.messages import tasks


def prepare(folder, text):
    folder.mkdir(exist_ok=True)
    (folder / INPUT_FILE).write_text(text)
    task = Reading(tasks.Read(1, str(folder), "name"), TaskContext(), ExitStack())
    return next(filter(None, task.run()))


def test_the_base_follows_what_the_file_holds(tmp_path):
    ready = prepare(tmp_path, "p cnf 100000000 2\n-7 99999999 0\n7 0\n")
    assert ready.variables == 100_000_000
    assert Base(tmp_path).clauses().tolist() == [-1, 2, 0, 1, 0]


def test_a_wrong_model_does_not_pass(tmp_path):
    prepare(tmp_path, "p cnf 2 2\n1 2 0\n-1 0\n")
    assert Base(tmp_path).checked(np.array([2])) == b"\x02"
    with pytest.raises(WrongModelError, match="clause 2"):
        Base(tmp_path).checked(np.array([1, 2]))
    with pytest.raises(WrongModelError, match="an assumption or its query"):
        Base(tmp_path).checked(np.array([2]), np.array([-2, 0], np.int32))

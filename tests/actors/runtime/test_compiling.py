import os
import subprocess

from satd.protocol.system.machine import python_module


def test_a_compiler_whose_actor_is_gone_ends_at_once(tmp_path):
    not_its_parent = str(os.getppid())
    command = [*python_module("actors.runtime.compiling"), not_its_parent]
    subprocess.run(command, env=os.environ | {"SATD_CACHE": str(tmp_path)}, check=True)
    assert not list(tmp_path.rglob("*.o"))

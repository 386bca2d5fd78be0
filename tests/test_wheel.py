"""The built wheel, away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.conftest import ROOT
from tests.test_layout import MAY_IMPORT


@pytest.mark.skipif("UV" not in os.environ, reason="building needs uv: use ./run pytest")
def test_the_wheel_holds_every_source_file_and_solves_a_file(satctl, tmp_path):
    for package in MAY_IMPORT:
        shutil.copytree(ROOT / package, tmp_path / "source" / package)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path / "source")
    subprocess.run(
        [os.environ["UV"], "build", "-q", "--wheel"], cwd=tmp_path / "source", check=True
    )
    with zipfile.ZipFile(next(tmp_path.rglob("*.whl"))) as wheel:
        modules = {name for name in wheel.namelist() if name.startswith("satd/")}
        wheel.extractall(tmp_path / "site")
    files = (path for package in MAY_IMPORT for path in (ROOT / package).rglob("*.*"))
    sources = (path for path in files if "__pycache__" not in path.parts)
    names = (f"satd/{path.relative_to(ROOT)}" for path in sources)
    assert modules == {name.replace("pysat_plugin", "pysat") for name in names}

    # An interpreter outside the environment sees its libraries, but not the editable install.
    paths = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    script = "import sys; from satd.client.cli import main; sys.exit(main())"
    command = [sys._base_executable, "-c", script, "submit", ROOT / "examples/queens8.cnf"]
    assert (
        subprocess.run(command, env=satctl.env | {"PYTHONPATH": paths}, cwd=tmp_path).returncode
        == 10
    )

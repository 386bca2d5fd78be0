"""The import directions between the packages."""

import ast
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter

import pytest

from tests.conftest import ROOT

MAY_IMPORT = {
    "protocol": {"msgpack", "msgspec", "psutil", "backports", "compression"},
    "engine": {"protocol", "numpy", "numba", "llvmlite", "backports", "compression", "pymetis"},
    "actors": {"protocol", "engine", "numpy"},
    "standalone": {"protocol", "engine", "numpy"},
    "daemon": {"protocol", "uvloop", "msgpack", "psutil"},
    "remote": {"protocol", "engine", "daemon", "numpy", "distributed", "psutil"},
    "client": {"protocol", "shtab", "engine", "numpy"},
    "ipasir": {"protocol", "engine", "client"},
    "pysat_plugin": {"engine", "client", "pysat"},
    "tui": {"protocol", "client", "textual", "rich", "jinja2"},
}


def imports_of(folder):
    """The first name of each import: for a relative one, the package that it leads to."""
    found = set()
    for path in (ROOT / folder).rglob("*.py"):
        place = path.relative_to(ROOT).parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                found |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                start = place[: -node.level] if node.level else ()
                found.add((*start, *(node.module or "").split("."))[0])
    return found


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_what_it_may(package):
    assert imports_of(package) - sys.stdlib_module_names - {package} <= MAY_IMPORT[package]


def test_the_engine_and_the_strategies_have_no_loop_and_no_processes():
    assert not imports_of("engine") & {"asyncio", "subprocess", "multiprocessing"}
    pure = {"abc", "array", "collections", "dataclasses", "heapq", "itertools", "random", "typing"}
    pure |= {"enum", "functools", "math"}
    for folder in ("daemon/search", "daemon/run/phases", "daemon/jobs/kinds"):
        assert imports_of(folder) <= {"daemon", "protocol", *pure}


def test_the_checker_shares_only_the_file_formats_and_the_compiler_with_the_solver():
    sources = "".join(path.read_text() for path in (ROOT / "engine/checker").glob("*.py"))
    assert set(re.findall(r"from \.\.+(\w+)", sources)) == {"io", "native"}
    assert "satd" not in imports_of("engine/checker")


def modules_after(code):
    script = f"import sys; {code}; print(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_the_submit_path_loads_nothing_heavy():
    imports = "import satd.client.cli, satd.client.dropin"
    assert not modules_after(imports) & {"numpy", "asyncio", "dataclasses", "subprocess"}
    assert not modules_after("from satd.client import Client") & {"numpy", "asyncio"}


def test_only_sessions_and_buffers_bring_the_engine_into_the_client():
    for folder in ("client/commands", "client/output", "client/transport"):
        assert not imports_of(folder) & {"engine", "numpy"}
    assert "numpy" not in modules_after("from satd.client import AsyncClient")


def test_a_warm_engine_never_loads_numba():
    warm = "from satd.engine.warm import warm; warm()"
    modules_after(warm)
    assert "numba" not in modules_after(warm)


@cache
def sources():
    folders = (*MAY_IMPORT, "bench")
    return {path: ast.parse(path.read_text()) for f in folders for path in (ROOT / f).rglob("*.py")}


def classes():
    found = ((path, node) for path, tree in sources().items() for node in tree.body)
    return [(path, node) for path, node in found if isinstance(node, ast.ClassDef)]


def test_no_two_classes_share_a_name():
    names = Counter(node.name for _, node in classes())
    assert [name for name, count in names.items() if count > 1] == []


def module_at(path):
    return next((p for p in (path.with_suffix(".py"), path / "__init__.py") if p.exists()), None)


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions count too, but not those for the type checker alone."""
    imported = {}
    for path, tree in sources().items():
        guards = [n for n in tree.body if isinstance(n, ast.If) and "TYPE_CH" in ast.dump(n.test)]
        imported[path] = set()
        for node in set(ast.walk(tree)).difference(*(guard.body for guard in guards)):
            if isinstance(node, ast.ImportFrom) and node.level:
                place = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                imported[path] |= {
                    module_at(place / a.name) or module_at(place) for a in node.names
                }
    assert len(list(TopologicalSorter(imported).static_order())) > len(MAY_IMPORT)

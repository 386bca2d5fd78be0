"""The compiler's checked mode, and the cache."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from satd.engine.native import Array, Struct, cache, i8
from tests.conftest import ROOT

PEEK = """
import sys
from satd.engine.native import Array, Struct, i8, kernel

class Box(Struct):
    items: Array[i8]

@kernel
def peek(box: Box, index: int) -> int:
    return box.items[index]

box = Box()
box.items.allocate(3)
box.items[2] = -7
for index in sys.argv[1:]:
    try:
        print(peek(box, int(index)))
    except IndexError:
        print("outside")
print("compiled" if "numba" in sys.modules else "cached")
"""


def peek(*indices, script=PEEK, **variables):
    command = [sys.executable, "-c", script, *indices]
    return subprocess.check_output(command, env=os.environ | variables, text=True).split()


def test_a_struct_takes_its_first_values_by_name():
    class Box(Struct):
        count: int
        given: Array[i8]
        zeros: Array[i8]

    data = np.ones(2, np.int8)
    box = Box(count=5, given=data, zeros=3)
    assert (box.count, box.given.numpy is data, box.zeros.numpy.tolist()) == (5, True, [0, 0, 0])
    with pytest.raises(KeyError):
        Box(cuont=5)


def test_checked_mode_catches_both_ends(tmp_path):
    seen = peek("2", "3", "-1", SATD_CHECK_BOUNDS="1", SATD_CACHE=str(tmp_path))
    assert seen == ["-7", "outside", "outside", "compiled"]


TWINS = """
from satd.engine.native import Array, Struct, i8, i64, kernel

def second_of(field, module):
    class Item(Struct):
        __module__ = module
        value: field

    class Box(Struct):
        __module__ = module
        items: Array[Item]

    def second(box: Box) -> int:
        return box.items[1].value

    second.__module__ = module
    box = Box()
    box.items.allocate(16)
    box.items.numpy["value"][:2] = 5, 7
    return kernel(second)(box)

print(second_of(i8, "narrow"), second_of(i64, "wide"))
"""


def test_structs_of_one_name_in_two_modules_stay_apart(tmp_path):
    env = os.environ | {"SATD_CACHE": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", TWINS], env=env).split() == [b"7", b"7"]


def test_a_kernel_compiles_once_and_again_if_its_file_is_damaged(tmp_path):
    assert peek("2", SATD_CACHE=str(tmp_path)) == ["-7", "compiled"]
    assert peek("2", SATD_CACHE=str(tmp_path)) == ["-7", "cached"]
    (stored,) = tmp_path.rglob("*.o")
    stored.write_bytes(stored.read_bytes()[:100])
    assert peek("2", SATD_CACHE=str(tmp_path)) == ["-7", "compiled"]


@pytest.mark.parametrize(("mode", "is_used"), [(0o700, True), (0o777, False)])
def test_the_temporary_folder_serves_only_if_it_is_private(tmp_path, monkeypatch, mode, is_used):
    (tmp_path / "file").touch()
    monkeypatch.setenv("SATD_CACHE", str(tmp_path / "file" / "a"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "file" / "b"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(cache, "folders", cache.folders.__wrapped__)
    (temporary := tmp_path / f"satd-cache-{os.getuid()}").mkdir()
    temporary.chmod(mode)
    assert cache.fetch("name", lambda: b"code", wait=True) == b"code"
    assert cache.read("name") == (b"code" if is_used else None)


def test_kernels_compile_and_are_kept_on_a_file_system_without_locks(tmp_path):
    no_locks = """
import errno, fcntl
def refuse(*_): raise OSError(errno.ENOLCK, "No locks available")
fcntl.flock = refuse
"""
    for state in ("compiled", "cached"):
        assert peek("2", script=no_locks + PEEK, SATD_CACHE=str(tmp_path)) == ["-7", state]


UPGRADE = """
import pathlib, sys
from satd.engine.chance import __file__ as source, answer
if sys.argv[1:]:
    path = pathlib.Path(source)
    path.write_text(path.read_text().replace("return 111", "return 2"))
print(answer())
"""


def test_a_process_that_outlives_an_upgrade_leaves_no_old_kernel_for_the_new_version(tmp_path):
    for package in ("engine", "protocol"):
        shutil.copytree(ROOT / package, tmp_path / "satd" / package)
    with (tmp_path / "satd/engine/chance.py").open("a") as file:
        file.write("from .native import kernel\n@kernel\ndef answer() -> int: return 111\n")
    no_checkout = (
        "import sys\nsys.meta_path[:] = [f for f in sys.meta_path if 'Edit' not in str(f)]"
    )
    (tmp_path / "satd/__init__.py").write_text(no_checkout)
    settings = {"PYTHONPATH": str(tmp_path), "SATD_CACHE": str(tmp_path / "cache")}
    assert peek("upgrade", script=UPGRADE, **settings) == ["111"]
    assert peek(script=UPGRADE, **settings) == ["2"]


SCATTERED = """
import ctypes, mmap
from satd.engine.native import cache, kernel, machine

@kernel
def scale(x: float) -> float:
    return 1.2345 * x  # The constant lies in a section of its own.

code = cache.fetch(scale.name, scale._compile, True)
machine.link(code)
libc = ctypes.CDLL(None)
libc.mmap.restype = ctypes.c_void_p

def reserve(size):
    flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS
    return libc.mmap(None, ctypes.c_size_t(size), 0, flags, -1, ctypes.c_size_t(0))

# Leave no gap but single pages, which lie 3 GB apart.
start = reserve(30 << 30)
while reserve(mmap.PAGESIZE) > start:
    pass
for offset in range(3 << 30, 30 << 30, 3 << 30):
    libc.munmap(ctypes.c_void_p(start + offset), ctypes.c_size_t(mmap.PAGESIZE))
print(scale(2.0))
"""


def test_a_kernel_works_whose_sections_lie_gigabytes_apart(tmp_path):
    assert peek(script=SCATTERED, SATD_CACHE=str(tmp_path)) == ["2.469"]


def test_the_key_covers_each_file_that_kernels_take_constants_from():
    covered = {path.resolve() for path in cache.sources()}
    for path in (ROOT / "engine").rglob("*.py"):
        if "@kernel" in (text := path.read_text()) or "@hot" in text:
            for name in re.findall(r"from \.+protocol\.(\w+) import [A-Z]{2}", text):
                assert (ROOT / f"protocol/{name}.py").resolve() in covered

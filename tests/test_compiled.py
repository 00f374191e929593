"""The compiler's cache, in a copy of the package that is edited between runs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import uavsim

CALLER = """
from uavsim.compiled import compiled
from uavsim.geometry.callee import loss_db

@compiled
def received_dbm(sent_dbm):
    return sent_dbm - loss_db()
"""
CALLEE = """
from uavsim.compiled import compiled
from uavsim.geometry.constant import WALL_DB

@compiled
def loss_db():
    return 80 + WALL_DB
"""


@pytest.fixture
def folder(tmp_path):
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(uavsim.__file__).parent, tmp_path / "uavsim", ignore=skipped)
    folder = tmp_path / "uavsim" / "geometry"
    for name, text in {"caller": CALLER, "callee": CALLEE, "constant": "WALL_DB = 5"}.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(folder):
    """The result, and whether it had to be compiled."""
    code = "from uavsim.geometry.caller import received_dbm; print(received_dbm(20))"
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", code],
        cwd=folder.parents[1],
        env=env,
        capture_output=True,
        text=True,
        check=True,
    )
    return int(done.stdout), "Compiling" in done.stderr


def test_an_edit_in_another_file_reaches_the_compiled_caller(folder):
    assert run(folder) == (-65, True)
    assert run(folder) == (-65, False)
    (folder / "callee.py").write_text(CALLEE.replace("80", "100"))
    assert run(folder) == (-85, True)
    (folder / "constant.py").write_text("WALL_DB = 6")
    assert run(folder) == (-86, True)
    assert len(list(folder.glob("__pycache__/caller.*.nbi"))) == 1


def test_a_cache_made_by_numba_alone_is_not_trusted(folder):
    ours = (folder.parent / "compiled.py").read_text()
    (folder.parent / "compiled.py").write_text("import numba\ncompiled = numba.njit(cache=True)")
    assert run(folder)[0] == -65
    (folder / "callee.py").write_text(CALLEE.replace("80", "100"))
    assert run(folder)[0] == -65  # the fault
    (folder.parent / "compiled.py").write_text(ours)
    assert run(folder)[0] == -85


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [b"", b"\x80\x05garbage"])
def test_a_damaged_cache_is_made_again(folder, suffix, damage):
    run(folder)
    for path in folder.glob(f"__pycache__/*.{suffix}"):
        path.write_bytes(damage)
    assert run(folder) == (-65, True)
    assert run(folder) == (-65, False)


def test_users_own_numba_code_is_left_alone():
    assert uavsim.simulate  # which loads the compiled modules

    @numba.njit
    def through_python(x):
        with numba.objmode(y="float64"):
            y = float(str(x))
        return y + 1

    made = {}
    exec("def generated(x): return x + 1", made)  # its __module__ is None
    assert (through_python(3), numba.njit(made["generated"])(3)) == (4, 4)

"""The hidden folders in which results grow."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

import uavsim
from tests.helpers import standing
from uavsim.results.folder import staged

WRITER = """
import pathlib, socket, sys
from uavsim.results.folder import staged
{before}
with staged(pathlib.Path(sys.argv[1]), "run") as stage:
    (stage / "a.csv").write_text("theirs")
    {inside}
"""
WAIT = "print(flush=True) or input()"


@contextmanager
def writer(folder, before="", inside=WAIT):
    """Another process, part of the way through writing to the folder."""
    command = [sys.executable, "-c", WRITER.format(before=before, inside=inside), folder]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield process
        process.kill()


def write(folder):
    with staged(folder, "run") as stage:
        (stage / "a.csv").write_text("ours")


def hidden(folder):
    return list(folder.glob(".uavsim-*"))


def test_a_folder_is_cleared_once_its_process_is_gone_and_not_before(tmp_path):
    with writer(tmp_path):
        write(tmp_path)
        (live,) = hidden(tmp_path)
        assert (live / "new/a.csv").read_text() == "theirs"
    assert hidden(tmp_path) == [live]
    write(tmp_path)
    assert hidden(tmp_path) == []


def test_a_folder_of_this_very_process_is_left(tmp_path):
    with staged(tmp_path, "run") as stage:
        write(tmp_path)
        assert stage.is_dir()


def test_another_machines_folder_and_one_of_unknown_origin_are_left(tmp_path):
    (tmp_path / ".uavsim-notes").mkdir()
    with writer(tmp_path, before="socket.gethostname = lambda: 'another machine'"):
        pass
    write(tmp_path)
    assert len(hidden(tmp_path)) == 2


def test_a_folder_that_holds_the_only_copy_of_an_earlier_result_is_left(tmp_path):
    write(tmp_path)
    stall = f"move = pathlib.Path.replace; pathlib.Path.replace = lambda *a: move(*a) and ({WAIT})"
    with writer(tmp_path, inside=stall):
        pass
    write(tmp_path)
    assert [path.read_text() for path in tmp_path.glob(".uavsim-*/a.csv")] == ["ours"]


@pytest.mark.skipif(os.name != "posix", reason="reads rights as a mode")
def test_no_result_grows_in_a_folder_that_only_its_owner_may_read(tmp_path):
    """Windows would leave those rights on the finished files."""
    usual = os.umask(0o022)
    try:
        with staged(tmp_path / "out", "run") as stage:
            kept = uavsim.simulate(standing(tmp_path, [(0, 0)], output__links=True), scratch=stage)
            (links,) = stage.rglob("links.csv")
            assert {folder.stat().st_mode & 0o777 for folder in links.parents[:3]} == {0o755}
            assert len(kept.links)
    finally:
        os.umask(usual)

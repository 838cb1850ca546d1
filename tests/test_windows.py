"""The package under Windows's rules, each imitated here. None of this has run on Windows itself."""

import errno
import json
import os
import pickle
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import beamlayout as bl
from beamlayout import _folders
from beamlayout._gdal.database import _uri, existing_database
from tests.factories import DATA, ROOT
from tests.samples import quick_layout, sample

pytestmark = pytest.mark.skipif(os.name != "posix", reason="imitates Windows with the means of POSIX")

# A read must never wait on a pipe. Here one that would is an error, and the listener takes that for the pipe's end.
PIPES_OF_WINDOWS = """
import array, fcntl, os, runpy, select, sys, termios, types
from beamlayout import _stdin

def peek(handle):
    waiting, ready = array.array("i", [0]), select.select([handle], [], [], 0)[0]
    fcntl.ioctl(handle, termios.FIONREAD, waiting)
    if ready and not waiting[0]:
        raise BrokenPipeError
    if not waiting[0]:
        print("idle", file=sys.stderr, flush=True)
    return waiting[0], 0

import asyncio, mimetypes, shutil, subprocess  # they look for these two modules themselves
sys.modules["_winapi"] = types.SimpleNamespace(PeekNamedPipe=peek)
sys.modules["msvcrt"] = types.SimpleNamespace(get_osfhandle=int)
_stdin.sys = types.SimpleNamespace(platform="win32")
os.set_blocking(0, False)
del sys.argv[0]
runpy.run_module(sys.argv[0], run_name="__main__")
"""


@pytest.fixture(scope="module")
def layout():
    return quick_layout(sample())


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(_folders, "sys", SimpleNamespace(platform="win32"))


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.html", "odd;name/a.gpkg"])
def test_a_result_gets_the_access_rights_of_its_folder(layout, tmp_path, monkeypatch, on_windows, name):
    """A folder made with mode 0o700 admits only its owner, and so does a file made in it, wherever it is moved."""
    private, mkdir, replace = set(), os.mkdir, os.replace
    restricted, moved = set(), []

    def make(path, mode=0o777, **more):
        mkdir(path, mode, **more)
        if mode == 0o700:
            private.add(Path(path))

    def move(source, target):
        if Path(source) in restricted or private & set(Path(source).parents):
            restricted.add(Path(target))
        moved.append(Path(target))
        replace(source, target)

    for function, imitation in (("mkdir", make), ("rename", move), ("replace", move)):
        monkeypatch.setattr(os, function, imitation)
    layout.to_file(tmp_path / name)
    assert tmp_path / name in moved
    assert not restricted


def test_the_systems_temporary_folder_may_be_shared_so_ours_in_it_is_private(on_windows):
    with _folders.scratch_folder() as folder:
        assert folder.stat().st_mode & 0o777 == 0o700
    assert not folder.exists()


def test_a_folder_that_refuses_is_asked_once(layout, tmp_path, monkeypatch, on_windows):
    """`os.access` knows nothing of access lists, so `tempfile` would go on trying other names."""
    asked = []

    def refuse(path, *_):
        asked.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr("tempfile._os", SimpleNamespace(**{**vars(os), "name": "nt", "mkdir": refuse}))
    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(bl.OutputError, match="Access is denied"):
        layout.to_file(tmp_path / "a.gpkg")
    with pytest.raises(bl.InputError, match="Access is denied"):
        bl.read_regions(DATA / "france.gpkg")
    assert len(asked) == 2


def test_sqlite_opens_a_file_on_a_share(tmp_path):
    """To Windows, a path that starts with two slashes names a server. Here it is the same as with one."""
    with closing(sqlite3.connect(path := tmp_path / "é #1 %41?.gpkg")) as database:
        database.execute("PRAGMA user_version = 7")
    share = PureWindowsPath(f"/{path}")
    assert share.drive.startswith("\\\\")
    with existing_database(share, "rw", timeout=0) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (7,)
    assert _uri(PureWindowsPath(r"C:\My maps\a.gpkg")) == "file:///C:/My%20maps/a.gpkg"


def listening(module, *arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-c", PIPES_OF_WINDOWS, module, *map(str, arguments)], cwd=ROOT, **pipes)


def test_a_sweeps_worker_waits_without_reading():
    with listening("beamlayout._sweep.worker") as worker:
        assert worker.stderr.readline() == b"idle\n"
        for message in (bytes(300_000), "not a task"):  # more than a pipe holds
            pickle.dump(message, worker.stdin)
        worker.stdin.flush()
        assert "has no attribute" in pickle.load(worker.stdout).figures["error"]
        worker.communicate(timeout=120)
    assert worker.returncode == 0


def test_a_solve_waits_for_its_stop_without_reading(tmp_path):
    options = "--events", "--method=merge-split", "--time-limit=3600", "--workers=1"
    with listening("beamlayout", "solve", DATA / "france.gpkg", "-o", tmp_path / "a.gpkg", *options) as solver:
        assert [json.loads(solver.stdout.readline())["event"] for _ in range(2)] == ["start", "progress"]
        solver.stdin.write(b"stop\r\n")
        solver.stdin.flush()
        assert json.loads(solver.stdout.readlines()[-1])["event"] == "done"

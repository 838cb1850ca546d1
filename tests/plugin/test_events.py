"""The two ways in which a process is tied to the plugin: `solve --events`, and the tether for all else."""

import json
import os
import subprocess
import sys

import pytest

import beamlayout as bl
from tests.factories import DATA, ROOT, command
from tests.plugin.desktop import has_ended

TETHER = ROOT / "qgis_plugin" / "scripts" / "tether.py"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}


@pytest.fixture
def searching(tmp_path):
    """A solve that would run for an hour, once it has reported progress."""
    options = "--events", "--method=merge-split", "--time-limit=3600", "--workers=1"
    with subprocess.Popen(
        command("solve", DATA / "west_europe.gpkg", "-o", tmp_path / "out.gpkg", *options), **PIPES
    ) as solver:
        assert [json.loads(solver.stdout.readline())["event"] for _ in range(2)] == ["start", "progress"]
        yield solver
        solver.kill()


def test_stop_writes_the_best_layout(searching, tmp_path):
    print("stop\r", file=searching.stdin, flush=True)
    done = json.loads(searching.stdout.readlines()[-1])
    assert searching.wait() == 0
    assert (done["event"], done["output"]) == ("done", str(tmp_path / "out.gpkg"))
    assert bl.read_layout(done["output"]).summary()["served"] == done["summary"]["served"]


def test_closing_the_pipe_ends_it_without_a_trace(searching, tmp_path):
    searching.communicate(timeout=120)
    assert searching.returncode == 130
    assert not list(tmp_path.iterdir())


def test_a_refusal_is_an_event(tmp_path):
    arguments = "solve", DATA / "france.gpkg", "-o", tmp_path / "out.gpkg", "--events", "--kappa=0"
    with subprocess.Popen(command(*arguments), **PIPES) as solver:
        error = json.loads(solver.stdout.readlines()[-1])
        assert solver.wait() == 2
    assert error == {"event": "error", "message": "--kappa must be at least 1, but is '0'.", "expected": True}


@pytest.mark.skipif(sys.platform != "linux", reason="looks processes up in /proc")
def test_the_tether_ends_its_command_with_the_pipe():
    sleeper = [sys.executable, "-uc", "import os, time; print(os.getpid()); time.sleep(3600)"]
    with subprocess.Popen([sys.executable, TETHER, *sleeper], start_new_session=True, **PIPES) as process:
        pid = int(process.stdout.readline())
        assert not has_ended(pid, within=0.1)
    assert has_ended(pid)


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_the_tether_ends_as_its_command_did():
    def status_of(*arguments):
        with subprocess.Popen([sys.executable, *arguments], **PIPES) as process:
            return process.wait()

    assert status_of(TETHER, sys.executable, "-c", "exit(3)") == 3
    assert status_of(TETHER, sys.executable, "-c", "import os; os.kill(os.getpid(), 9)") == -9
    # What Windows gives for a crash. Here only its last byte gets through.
    assert status_of("-c", "import runpy, sys; runpy.run_path(sys.argv[1])['end_with'](0xC0000005)", TETHER) == 5

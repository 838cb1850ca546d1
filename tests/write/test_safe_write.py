import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import beamlayout as bl
from beamlayout._write.safe_write import check_target, replacing
from tests.factories import ROOT
from tests.samples import connect, contents, quick_layout, sample, save

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, signals or resource limits")
OPEN_IN_A_GIS = "PRAGMA journal_mode = WAL; UPDATE regions SET name = 'Edited'"


@pytest.fixture(scope="module")
def layout():
    return quick_layout(sample())


@pytest.fixture
def earlier(layout, tmp_path):
    layout.to_file(tmp_path / "a.gpkg")
    return tmp_path / "a.gpkg"


@contextmanager
def files_limited_to(size):
    """To a writer, the same as a disk that fills."""
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_file_is_replaced_only_when_asked(layout, earlier):
    with pytest.raises(bl.OutputError, match="--overwrite"):
        layout.to_file(earlier)
    earlier.write_text("old")
    layout.to_file(earlier, overwrite=True)
    assert bl.read_layout(earlier).violations() == []
    assert os.listdir(earlier.parent) == ["a.gpkg"]


def test_checking_makes_no_folder_and_writing_makes_all(layout, tmp_path):
    check_target(target := tmp_path / "new" / "deeper" / "a.gpkg", overwrite=False)
    assert os.listdir(tmp_path) == []
    layout.to_file(target)
    assert target.is_file()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("folder.gpkg", "is a folder"),
        ("file/a.gpkg", "is a file and not a folder"),
        ("a" * 300 + ".gpkg", "Cannot write"),
    ],
    ids=range(3),
)
def test_a_place_that_cannot_be_written_is_refused_beforehand(tmp_path, name, message):
    (tmp_path / "folder.gpkg").mkdir()
    (tmp_path / "file").touch()
    with pytest.raises(bl.OutputError, match=message):
        check_target(tmp_path / name, overwrite=True)


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="root may write anywhere")
def test_a_read_only_file_or_folder_is_refused_beforehand(earlier):
    earlier.chmod(0o444)
    with pytest.raises(bl.OutputError, match="read-only"):
        check_target(earlier, overwrite=True)
    (folder := earlier.with_name("closed")).mkdir(0o555)
    with pytest.raises(bl.OutputError, match="Permission denied"):
        check_target(folder / "b.gpkg", overwrite=False)


@posix_only
def test_an_input_is_never_replaced_from_another_folder_or_through_a_link(tmp_path, monkeypatch):
    source = save(sample(), tmp_path / "in" / "a.gpkg")
    save(sample(), tmp_path / "in" / "b.shp")
    save(sample(), tmp_path / "in" / "c.csv").with_suffix(".prj").write_text(sample().crs.to_wkt())
    save(sample(), tmp_path / "in" / "d.gdb")
    monkeypatch.chdir(source.parent)
    layout = quick_layout(bl.read_regions("a.gpkg", "b.dbf", "c.csv", "d.gdb"))
    monkeypatch.chdir(tmp_path)
    layout.to_file("result.gpkg")
    Path("soft.gpkg").symlink_to(source)
    Path("hard.gpkg").hardlink_to(source)
    before = contents(tmp_path)
    for writer in (layout, bl.read_layout("result.gpkg")):
        for target in ("in/a.gpkg", "soft.gpkg", "hard.gpkg", "in/b.shp", "in/c.shp", "in/d.gdb/e.gpkg"):
            with pytest.raises(bl.OutputError, match="inputs are never replaced"):
                writer.to_file(target, overwrite=True)
    assert contents(tmp_path) == before


@posix_only
def test_a_link_and_a_files_mode_outlast_replacing(layout, earlier):
    earlier.write_text("old")
    earlier.chmod(0o640)
    (link := earlier.with_name("latest.gpkg")).symlink_to(earlier)
    layout.to_file(link, overwrite=True)
    assert link.is_symlink()
    assert (earlier.stat().st_mode & 0o777, bl.read_layout(earlier).violations()) == (0o640, [])


@pytest.mark.parametrize("name", ["go!.gpkg", "a; b!/c.gpkg", "été #1 %20/o'x.GPKG", "file!/go!.shp"])
def test_any_path_can_be_written(layout, tmp_path, name):
    layout.to_file(tmp_path / name)
    assert {Path(file).with_suffix("") for file in contents(tmp_path)} == {Path(name).with_suffix("")}
    assert len(bl.read_regions(tmp_path / name)) == 3


@posix_only
def test_a_full_disk_leaves_the_earlier_file_whole(layout, earlier):
    before = contents(earlier.parent)
    for size in (1000, *range(102_400, earlier.stat().st_size, 12_288)):
        with files_limited_to(size), pytest.raises(bl.OutputError, match="free space"):
            layout.to_file(earlier, overwrite=True)
        assert contents(earlier.parent) == before
        assert os.listdir(earlier.parent) == ["a.gpkg"]


@posix_only
def test_a_kill_while_writing_leaves_the_earlier_file_whole(earlier):
    before = earlier.read_bytes()
    script = (
        "import os, pathlib, sys; from beamlayout._write.safe_write import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as draft: draft.write_text('half'); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, earlier], cwd=ROOT).returncode == -signal.SIGKILL
    assert earlier.read_bytes() == before


def test_a_failing_writer_leaves_nothing(tmp_path):
    def write_and_fail():
        with replacing(tmp_path / "a.txt") as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_and_fail()
    assert os.listdir(tmp_path) == []


def test_a_file_open_in_a_gis_is_refused_and_keeps_its_edits(layout, earlier):
    with closing(connect(earlier)) as gis:
        gis.executescript(OPEN_IN_A_GIS)
        with pytest.raises(bl.OutputError, match="open in another program"):
            check_target(earlier, overwrite=True)
        with pytest.raises(bl.OutputError, match="open in another program"), replacing(earlier) as draft:
            draft.write_text("new")
    assert set(bl.read_layout(earlier).regions["name"]) == {"Edited"}


def test_a_log_stops_a_write_only_if_its_database_may_be_in_use(layout, earlier):
    Path(f"{earlier}-journal").mkdir()  # SQLite fails on it, and so cannot tell
    with pytest.raises(bl.OutputError, match="Cannot write"):
        check_target(earlier, overwrite=True)
    Path(f"{earlier}-journal").rmdir()
    for suffix in ("", "-wal"):
        Path(f"{earlier}{suffix}").write_text("not a database" * 100)
    layout.to_file(earlier, overwrite=True)
    assert os.listdir(earlier.parent) == ["a.gpkg"]


@pytest.mark.parametrize("database_remains", [True, False])
def test_the_log_of_a_gis_that_crashed_does_not_reach_the_new_file(layout, earlier, database_remains):
    (folder := earlier.with_name("crashed")).mkdir()
    with closing(connect(earlier)) as gis:
        gis.executescript(OPEN_IN_A_GIS)
        for suffix in ("-wal", "-shm", *([""] if database_remains else [])):
            shutil.copy(f"{earlier}{suffix}", folder)
    layout.to_file(folder / "a.gpkg", overwrite=True)
    assert os.listdir(folder) == ["a.gpkg"]
    with closing(sqlite3.connect(folder / "a.gpkg")) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        assert database.execute("SELECT count(DISTINCT name) FROM regions").fetchone() == (3,)

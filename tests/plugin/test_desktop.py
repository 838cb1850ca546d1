"""The built zip in a real QGIS Desktop, with the real solver. The scenarios themselves are in `in_qgis`."""

import os

import pytest

from tests.plugin.desktop import Desktop, has_ended, scenarios


@pytest.mark.parametrize(
    "scenario",
    scenarios("dialog", "runs", "inputs", "results", "steering", "toolbox", "set_up", "platforms"),
)
def test_in_qgis(desktop, scenario, tmp_path):
    desktop.run(scenario, tmp_path)


def test_qgis_quits_cleanly_after_a_run(tmp_path, plugin_zip):
    with Desktop(tmp_path, plugin_zip) as desktop:
        warm = desktop.run("runs.make_a_short_run", tmp_path)
        assert desktop.quit() == 0
        assert has_ended(warm)


def test_the_solver_ends_when_qgis_is_killed(tmp_path, plugin_zip):
    with Desktop(tmp_path, plugin_zip) as desktop:
        solvers = desktop.run("runs.start_both_solvers", tmp_path)
        assert [has_ended(solver, within=0.1) for solver in solvers] == [False, False]
        desktop.process.kill()
        assert all(map(has_ended, solvers))


@pytest.mark.skipif(
    not (os.environ.get("CI") or os.environ.get("BEAMLAYOUT_TEST_INSTALL")),
    reason="downloads the solver's libraries: set BEAMLAYOUT_TEST_INSTALL=1 to run it",
)
def test_first_run_from_a_clean_profile(tmp_path, plugin_zip):
    with Desktop(tmp_path, plugin_zip) as desktop:
        desktop.run("set_up.first_run", tmp_path)

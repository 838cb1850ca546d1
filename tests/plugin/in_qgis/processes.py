"""The solver's processes behind the panel: killed, unloaded, stopped or missing."""

import os
import signal

import qgis.utils
from qgis.core import QgsApplication
from qgis.utils import iface

from .designer import Designer
from .user import PLUGIN, command_of


def test_ending_the_solver_mid_edit_loses_nothing(user):
    me = Designer.with_a_row(user)
    of = me.beam_of()
    me.give("a", of["b"])
    (warm,) = user.children()
    me.give("d", of["c"])
    assert user.children() == [warm]

    os.kill(warm, signal.SIGSTOP)  # so that it cannot answer first
    me.select("a")
    me.panel.beams.lock.click()
    user.wait(QgsApplication.taskManager().countActiveTasks)
    os.kill(warm, signal.SIGKILL)
    assert me.settle().startswith("Done: lock")

    def kill_every_solver():
        for child in user.children():
            if b"serve" in command_of(child):
                os.kill(child, signal.SIGKILL)
        return not me.panel.status.note.text().endswith("…")

    beams = me.beams()
    os.kill(*user.children(), signal.SIGSTOP)
    me.panel.beams.lock.click()
    user.wait(kill_every_solver)
    assert me.settle().startswith("The solver ended without a result (signal 9)")
    assert me.beams() == beams
    for _ in range(3):
        me.press(me.panel.undo)
    assert me.beam_of() == of
    assert me.give("a", of["b"]).startswith("Done")


def test_unloading_mid_edit_leaves_no_process_and_the_layout_whole(user):
    me = Designer.with_a_row(user)
    of, items = me.beam_of(), len(iface.mapCanvas().scene().items())
    me.press(me.panel.on_map)
    os.kill(*user.children(), signal.SIGSTOP)
    me.select("a")
    me.panel.beams.lock.click()
    assert qgis.utils.unloadPlugin(PLUGIN)
    assert (user.children(), me.panel) == ([], None)
    assert len(iface.mapCanvas().scene().items()) < items
    user.wait(lambda: not QgsApplication.taskManager().count())
    user.result()["Regions"].selectAll()
    assert user.project.write(str(user.folder / "alone.qgs"))
    assert user.children() == []

    assert qgis.utils.loadPlugin(PLUGIN)
    assert qgis.utils.startPlugin(PLUGIN)
    user.choose("Show Panel")
    assert me.settle().startswith("4 of 4")
    assert me.beam_of() == of


def test_a_long_search_is_stopped_or_cancelled_in_the_panel(user):
    user.add_sample("usa_markets")
    dialog = user.open_dialog(TIME_LIMIT=3000, WORKERS=1)
    dialog.run_button.click()
    user.wait(lambda: dialog.note.text().startswith("Best so far"))
    dialog.stop_button.click()
    user.outcome(dialog)
    (me := Designer(user)).settle()
    for button, names in ((me.panel.status.cancel, 1), (me.panel.status.stop, 2)):
        me.panel.solve_rest.click()
        user.wait(lambda: me.panel.status.note.text().startswith("Best so far"))
        assert not me.panel.solve_rest.isEnabled()
        me.press(button)
        assert (len(me.names()), user.searches()) == (names, [])
    assert "The search was stopped" in user.message()


def test_without_a_solver_the_panel_offers_to_set_one_up(user):
    _, regions = user.solve(user.add_squares("a"))
    working = os.environ.pop("BEAMLAYOUT_PYTHON")
    user.add(regions)
    user.choose("Show Panel")
    me = Designer(user)
    assert me.settle() == "The solver is not set up yet."
    me.offers()["Set Up Solver…"].click()
    setup = user.wait(lambda: user.window("Set Up Solver"))
    setup.existing.click()
    setup.python.setFilePath(working)
    setup.start_button.click()
    assert me.settle().startswith("1 of 1 region served")
    setup.close()

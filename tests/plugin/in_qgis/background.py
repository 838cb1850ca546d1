"""What may go wrong in the plugin's threads without a scenario seeing it."""

import sys
from contextlib import contextmanager
from unittest.mock import patch

from qgis.core import QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject


@contextmanager
def watched(jobs, faults):
    """Add to `faults` what a job does not expect, and any use of a QObject that C++ has made in the job's thread.

    PyQt hears late of such an object's end, and then declares dead whatever has taken its address. That strikes in
    a few runs of a hundred, so the cause is looked for rather than the effect.
    """
    main, run, explained = QgsApplication.instance().thread(), jobs.Job.run, jobs._explained

    def notice(frame, event, function):
        used = getattr(function, "__self__", None) if event == "c_call" else None
        if isinstance(used, QObject) and not sip.ispycreated(used) and used.thread() is not main:
            faults.append(AssertionError(f"{frame.f_code.co_filename}:{frame.f_lineno} uses {used} in a job"))

    def run_watched(job):
        sys.setprofile(notice)
        try:
            return run(job)
        finally:
            sys.setprofile(None)

    def explain_watched(error, feedback):
        failure = explained(error, feedback)
        if str(failure).startswith("The plugin failed unexpectedly"):
            faults.append(error)
        return failure

    with patch.object(jobs.Job, "run", run_watched), patch.object(jobs, "_explained", explain_watched):
        yield

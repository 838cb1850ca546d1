"""Run a search in the background, while the caller's thread reports progress and listens for Ctrl-C."""

import threading
from collections.abc import Callable

import numpy as np

from .._errors import BeamLayoutError
from .._jit import compile_clock
from .._model.progress import Progress
from .budget import Budget
from .search import Search

THREAD_NAME = "beamlayout-search"
_REPORT_EVERY = 0.2  # seconds
_GRACE = 0.6  # seconds that a search gets to hand in its last layout, before it is left to end by itself


def supervise(
    method: Callable[[Search], None], search: Search, regions: int, on_progress: Callable[[Progress], object] | None
) -> str:
    """Returns what ended the search, as `Run.stopped_by` names it."""

    def work() -> None:
        try:
            method(search)
        except BeamLayoutError:
            raise
        except Exception as failure:
            search.report_failure(failure)

    stopped_by = watch(work, search.budget, lambda: on_progress and on_progress(_progress(search, regions)))
    return stopped_by or ("proof" if search.optimal else "limit" if search.budget.fraction >= 0.98 else "method")


def watch(work: Callable[[], None], budget: Budget, report: Callable[[], object]) -> str | None:
    """Returns "callback" if `report` ended the work by returning True, or "interrupt". Raises what the work raised."""
    finished = threading.Event()
    errors: list[Exception] = []

    def run() -> None:
        try:
            work()
        except Exception as error:
            errors.append(error)
        finally:
            finished.set()

    def asked_to_stop() -> bool:
        return isinstance(answer := report(), bool | np.bool_) and bool(answer)

    stopped_by = None
    try:
        threading.Thread(target=run, name=THREAD_NAME, daemon=True).start()
        while budget.seconds_left > 0 and not finished.is_set():
            if asked_to_stop():
                stopped_by = "callback"
                break
            finished.wait(min(_REPORT_EVERY, budget.seconds_left))
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    finally:
        budget.stop()
    try:
        finished.wait(_GRACE)
        if errors:
            raise errors[0]
        if not stopped_by:
            asked_to_stop()
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    return stopped_by


def _progress(search: Search, regions: int) -> Progress:
    best, budget = search.best, search.budget
    phase = "compiling" if compile_clock.running else "searching"
    return Progress(
        phase, budget.seconds, budget.fraction, regions, best.served, len(best.discs), best.value, search.bound
    )

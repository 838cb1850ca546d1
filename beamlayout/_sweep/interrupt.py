"""NumPy and pandas swallow a KeyboardInterrupt at some places. A sweep must end all the same."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def remembered_interrupt() -> Iterator[Callable[[], None]]:
    """Ctrl-C raises as usual. The function that is yielded raises again, if it was pressed."""
    pressed: list[bool] = []

    def raise_if_pressed() -> None:
        if pressed:
            raise KeyboardInterrupt

    def press(*_: object) -> None:
        pressed.append(True)
        raise KeyboardInterrupt

    in_main_thread = threading.current_thread() is threading.main_thread()
    if ours := in_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, press)
    try:
        yield raise_if_pressed
        raise_if_pressed()
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)

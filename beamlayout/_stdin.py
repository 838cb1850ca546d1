"""Standard input, for a thread that listens while the others work."""

import io
import os
import stat
import sys
import time
from typing import Any


def standard_input() -> io.BufferedReader:
    """Not `sys.stdin`, whose lock a waiting thread would still hold when the interpreter shuts down."""
    return io.BufferedReader(_Input())


class _Input(io.RawIOBase):
    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            _wait_without_reading()
            received = os.read(0, len(buffer))
        except OSError:  # on Windows, also the end of a pipe
            return 0
        buffer[: len(received)] = received
        return len(received)


def _wait_without_reading() -> None:
    """While a read waits on a pipe, Windows holds up all else on that handle.

    Some DLLs inspect standard input as they load, so importing NumPy or SciPy in another thread would hang.
    """
    if sys.platform == "win32" and stat.S_ISFIFO(os.fstat(0).st_mode):
        import _winapi
        import msvcrt

        pause = 0.001  # short at first, for the rest of a long message
        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(0))[0]:
            time.sleep(pause)
            pause = min(2 * pause, 0.1)

"""Run the command in the arguments, and end it if standard input closes, as it does when QGIS ends or crashes."""

import os
import signal
import subprocess  # nosec B404
import sys
import threading


def main() -> None:
    command = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, stdout=sys.stdout, stderr=sys.stderr)  # nosec B603

    def watch() -> None:
        while os.read(0, 64):
            pass
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)  # with whatever the command has started
        command.kill()

    threading.Thread(target=watch, daemon=True).start()
    end_with(command.wait())


def end_with(status: int) -> None:
    """End as the command did."""
    if status < 0:  # a signal
        if -status != signal.SIGKILL:
            signal.signal(-status, signal.SIG_DFL)
        os.kill(os.getpid(), -status)
    os._exit(status - 2**32 if status >= 2**31 else status)  # Windows's crash codes fit a C int only as negative ones


if __name__ == "__main__":
    main()

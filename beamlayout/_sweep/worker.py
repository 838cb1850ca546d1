"""A local worker process. It reads the regions and then tasks from standard input, and answers on standard output."""

import os
import pickle
import queue
import signal
import threading
from typing import Any

from .._stdin import standard_input


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the sweep, which then ends its workers
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not pass for an answer
    from .task import perform

    received: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            messages = standard_input()
            while True:
                received.put(pickle.load(messages))
        finally:
            os._exit(0)  # the pipe has closed, so the sweep is over or was killed

    threading.Thread(target=listen, daemon=True).start()
    regions = received.get()
    while True:
        pickle.dump(perform(received.get(), regions), answers)
        answers.flush()


if __name__ == "__main__":
    serve()

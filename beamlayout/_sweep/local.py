"""Runs on processes of this machine.

`ProcessPoolExecutor` would import the user's script again in every process, fail all waiting runs when one process
dies, and leave its processes behind when the sweep is killed. So each thread of a pool drives a process of its own.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from .task import Outcome, Task

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalRunner:
    def __init__(self, regions: bytes, jobs: int) -> None:
        self._regions = regions
        self._threads = ThreadPoolExecutor(jobs, thread_name_prefix="sweep")
        self._workers: dict[int, _Worker] = {}  # by thread
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._perform, task)

    def lacks_workers(self) -> bool:
        return False

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.process.kill()
        self._threads.shutdown()
        for worker in self._workers.values():
            worker.end()

    def _perform(self, task: Task) -> Outcome:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return Outcome.failure("The sweep was stopped.")
            if fresh := thread not in self._workers:
                self._workers[thread] = _Worker()
            worker = self._workers[thread]
        try:
            return worker.ask(*([self._regions] if fresh else []), task)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                del self._workers[thread]
            return Outcome.failure(f"The run's process died ({worker.end()}). If memory ran out, lower --jobs.")


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        )
        self._last_words: list[str] = []
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def ask(self, *messages: object) -> Outcome:
        assert self.process.stdin
        assert self.process.stdout
        for message in messages:
            pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()
        return pickle.load(self.process.stdout)

    def end(self) -> str:
        """Returns how the process ended, with its last words."""
        with contextlib.suppress(OSError), self.process:
            self.process.kill()
            self._listener.join()
        status = self.process.wait()
        return ": ".join([f"signal {-status}" if status < 0 else f"exit status {status}", *self._last_words])

    def _listen(self) -> None:
        for line in self.process.stderr or ():
            if text := line.decode(errors="replace").strip():
                self._last_words = [text]

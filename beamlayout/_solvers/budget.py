"""How long a search may go on."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._jit import compile_clock

SECONDS_PER_ITERATION = 1e-3  # of `auto` and `exact`, roughly


class Budget:
    """A time limit, a number of iterations, or both. The clock stands still while Numba compiles."""

    def __init__(self, time_limit: float | None, iterations: int | None) -> None:
        self.time_limit = time_limit or math.inf
        self.iterations = iterations
        self.spent = 0.0  # iterations, as the method counts them
        self.stopped = False
        self._origin = time.monotonic() - compile_clock.seconds
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        return max(0.0, time.monotonic() - compile_clock.seconds - self._origin)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stopped else max(0.0, self.time_limit - self.seconds)

    @property
    def seconds_of_work_left(self) -> float:
        """Like `seconds_left`, but for a budget of iterations an estimate that does not read the clock."""
        return self.seconds_left if self.iterations is None else (self.iterations - self.spent) * SECONDS_PER_ITERATION

    @property
    def fraction(self) -> float:
        return min(1.0, max(self.seconds / self.time_limit, self.spent / (self.iterations or math.inf)))

    @property
    def planned_fraction(self) -> float:
        """Like `fraction`, but for a budget of iterations without reading the clock."""
        return self.fraction if self.iterations is None else min(1.0, self.spent / self.iterations)

    @property
    def out_of_time(self) -> bool:
        return self.seconds_left <= 0

    @property
    def exhausted(self) -> bool:
        return self.out_of_time or self.spent >= (self.iterations or math.inf)

    def stop(self) -> None:
        with self._lock:
            self.stopped = True
            for interrupt in self._interrupts:
                interrupt()

    @contextmanager
    def part(self, seconds: float) -> Iterator["Budget"]:
        """So many seconds from now. It is stopped when this is."""
        part = Budget(max(seconds, 1e-9), None)
        with self.on_stop(part.stop):
            part.stopped = self.stopped
            yield part

    @contextmanager
    def on_stop(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Have `stop` call `interrupt`, for as long as a library is busy and cannot look at the budget."""
        with self._lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

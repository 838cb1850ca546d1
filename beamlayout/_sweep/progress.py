"""What a sweep reports while it runs."""

from dataclasses import dataclass
from typing import Any

from .._text import counted


@dataclass(frozen=True)
class SweepProgress:
    """The state of a sweep, as `on_progress` receives it after each run, and about twice a second in between."""

    runs: int
    done: int  # failed and reused runs included
    reused: int
    failed: int
    row: dict[str, Any] | None = None  # of the run that has just ended
    waiting_for_workers: bool = False

    def __str__(self) -> str:
        notes = [f"{count:,} {label}" for label, count in (("reused", self.reused), ("failed", self.failed)) if count]
        waiting = ["waiting for a Dask worker"] if self.waiting_for_workers else []
        return ", ".join([f"{self.done:,} of {counted(self.runs, 'run')}", *notes, *waiting])

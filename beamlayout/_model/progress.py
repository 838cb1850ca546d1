"""What a solve reports while it runs."""

from dataclasses import dataclass

from .._text import counted


@dataclass(frozen=True)
class Progress:
    """The state of a solve, as `on_progress` receives it several times a second."""

    phase: str  # "compiling", on first use only, then "searching"
    seconds: float  # since the search began
    fraction: float  # of the time limit or the iterations, from 0 to 1
    regions: int
    served: int = 0
    beams: int = 0
    value: float | None = None
    bound: float | None = None

    def __str__(self) -> str:
        if self.phase == "compiling":
            return "compiling the solver (first use only)"
        text = f"{self.seconds:.1f} s: {self.served} of {self.regions} served, {counted(self.beams, 'beam')}"
        if self.value is not None:
            text += f", value {self.value:.6f}"
        return text if self.bound is None else f"{text}, bound {self.bound:.6f}"

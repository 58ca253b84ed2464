"""How long a search may go on."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Effort:
    """A budget of time, and perhaps of sweeps.

    With a number of sweeps, the clock decides nothing but the end. So a seed repeats its result.
    """

    deadline: float  # by `time.time`, which all processes share
    sweeps: int | None
    watch: Callable[[], None] = lambda: None  # is called after each sweep, and may set `is_over`
    sweeps_done: int = 0
    is_over: bool = False
    began: float = field(default_factory=time.time)

    @property
    def spent(self) -> float:
        """The share that is used up: of the sweeps if they are given, else of the time."""
        if self.sweeps is not None:
            return self.sweeps_done / self.sweeps
        return (time.time() - self.began) / max(self.deadline - self.began, 1e-9)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.time()

    def count_sweep(self) -> None:
        """Counts one sweep, and sets `is_over` if that was the last."""
        self.sweeps_done += 1
        self.watch()
        if self.spent >= 1 or time.time() >= self.deadline:
            self.is_over = True

"""How long a search may go on."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Effort:
    """With a number of sweeps, the clock decides nothing but the end. So a seed repeats its result."""

    deadline: float  # by `time.time`, which all processes share
    sweeps: int | None
    watch: Callable[[], None] = lambda: None  # is called after each sweep, and may set `is_over`
    done: int = 0
    is_over: bool = False
    began: float = field(default_factory=time.time)

    @property
    def spent(self) -> float:
        if self.sweeps is not None:
            return self.done / self.sweeps
        return (time.time() - self.began) / max(self.deadline - self.began, 1e-9)

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.time()

    def goes_on(self) -> bool:
        """Counts one sweep."""
        self.done += 1
        self.watch()
        self.is_over = self.is_over or self.spent >= 1 or time.time() >= self.deadline
        return not self.is_over

"""The time axis of a figure."""

from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from maxplan.graph.clock import Clock
from maxplan.timetable.values import MINUTE, say_clock

_MOST_STEPS = 11
_ROUND_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 240)  # minutes
_HALF_DAY = 720  # minutes


def set_time_axis(axes: Axes, clock: Clock, start: float, end: float) -> None:
    """Makes the x axis show time. It counts in the network's unit: from midnight if it is on the clock."""
    axes.set_xlim(start, end)
    if not clock.on_clock:
        axes.set_xlabel(f"Time ({clock.unit})")
        return
    step = _minutes_between_marks((end - start) * clock.scale / MINUTE)
    axes.xaxis.set_major_locator(MultipleLocator(step * MINUTE / clock.scale))
    axes.xaxis.set_major_formatter(lambda time, _: say_clock(time * clock.scale))
    axes.set_xlabel("Time of day")


def _minutes_between_marks(minutes_shown: float) -> float:
    for step in _ROUND_STEPS:
        if minutes_shown <= _MOST_STEPS * step:
            return step
    return _HALF_DAY * (1 + minutes_shown // (10 * _HALF_DAY))

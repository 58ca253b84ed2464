"""How the times of a counted file, a timed file and a whole day are laid out on a page."""

from collections.abc import Callable
from typing import NamedTuple

from maxplan.graph.graph import EventGraph


class TimesLayout(NamedTuple):
    title: str
    by_train: bool  # tables as travellers know them; else a row for each event, as in the paper
    periods: int  # that a page shows unless asked otherwise
    period_heading: Callable[[int], str]
    allows_events_abreast: bool  # a few events may stand side by side, with the periods down the page
    decimals: int | None  # of a time that is not on the clock; None to leave it exact
    keeps_written_clock: bool  # the file's own clock times stay as they are, whichever clock is asked for
    always_tells_transfer_wait: bool  # also where there is no transfer


_COUNTED = TimesLayout(
    title="Departures",
    by_train=False,
    periods=4,
    period_heading=lambda period: f"k={period}",
    allows_events_abreast=True,
    decimals=None,
    keeps_written_clock=False,
    always_tells_transfer_wait=True,
)
_TIMED = TimesLayout(
    title="Times",
    by_train=True,
    periods=2,
    period_heading=lambda period: f"Period {period}",
    allows_events_abreast=False,
    decimals=2,
    keeps_written_clock=True,
    always_tells_transfer_wait=False,
)
_DAY = _TIMED._replace(periods=1, period_heading=lambda period: f"Day {period + 1}")


def times_layout(graph: EventGraph) -> TimesLayout:
    if graph.is_day:
        return _DAY
    return _TIMED if graph.timed else _COUNTED

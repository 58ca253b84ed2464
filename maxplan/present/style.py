"""What pages, figures and the report do differently for a counted network, a timed one and a whole day.

Other code asks these tables for the property that it needs. A counted network is shown as in the paper.
The pages on delay have more to tell apart: see `delay/style.py`.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from maxplan.graph.styles import HasStyle, by_style
from maxplan.timetable.values import DAY


class PageStyle(NamedTuple):
    """What holds for every page, figure and report."""

    shows_cycle_time: bool  # and the critical circuit; those of a day mostly measure the night
    shows_repeating: bool  # names the period, and lists the trains of several; a day is shown once
    tells_events_by_time: bool  # with their train and planned time; else by their names
    tells_lengths_in_words: bool  # as "7 min 30 s", to the second; else as numbers, to two decimals


_COUNTED_PAGE = PageStyle(
    shows_cycle_time=True,
    shows_repeating=True,
    tells_events_by_time=False,
    tells_lengths_in_words=False,
)
_TIMED_PAGE = _COUNTED_PAGE._replace(tells_events_by_time=True, tells_lengths_in_words=True)
_DAY_PAGE = _TIMED_PAGE._replace(shows_cycle_time=False, shows_repeating=False)


def page_style(subject: HasStyle) -> PageStyle:
    return by_style(subject, counted=_COUNTED_PAGE, timed=_TIMED_PAGE, day=_DAY_PAGE)


class TimesLayout(NamedTuple):
    """How the times of a timetable are laid out on a page."""

    title: str
    by_train: bool  # tables as travellers know them; else a row for each event, as in the paper
    periods: int  # that a page shows unless asked otherwise
    period_heading: Callable[[int], str]
    allows_events_abreast: bool  # a few events may stand side by side, with the periods down the page
    decimals: int | None  # of a time that is not on the clock; None to leave it exact
    keeps_written_clock: bool  # the file's own clock times stay as they are, whichever clock is asked for
    always_tells_transfer_wait: bool  # also where there is no transfer


_COUNTED_LAYOUT = TimesLayout(
    title="Departures",
    by_train=False,
    periods=4,
    period_heading=lambda period: f"k={period}",
    allows_events_abreast=True,
    decimals=None,
    keeps_written_clock=False,
    always_tells_transfer_wait=True,
)
_TIMED_LAYOUT = TimesLayout(
    title="Times",
    by_train=True,
    periods=2,
    period_heading=lambda period: f"Period {period}",
    allows_events_abreast=False,
    decimals=2,
    keeps_written_clock=True,
    always_tells_transfer_wait=False,
)
_DAY_LAYOUT = _TIMED_LAYOUT._replace(periods=1, period_heading=lambda period: f"Day {period + 1}")


def times_layout(subject: HasStyle) -> TimesLayout:
    return by_style(subject, counted=_COUNTED_LAYOUT, timed=_TIMED_LAYOUT, day=_DAY_LAYOUT)


class CycleWords(NamedTuple):
    """What is said about the cycle time, and about lowering it."""

    can_repeat: str  # before "every 7.5 min at best"
    eigenvector_heading: str
    eigenvector_note: str
    minimum_heading: str  # of a step of a circuit
    periods_heading: str  # "" to leave that column out
    periods_noun: str  # what a constraint's number of periods counts
    in_period: str  # before "k"
    tells_run_apart: bool  # a term of a recurrence has the run and what follows it as two numbers
    says_little_below: int | None  # in ticks; a shorter cycle time mostly measures the night
    where_added: str  # between "add 1 train" and its event
    note_on_adding: str
    station_heading: str  # of a change; "" where its description has the station, so that no column is needed


_WAITS_AT_TURNAROUND = "An added train waits at the turnaround, so each arrival there takes the departure"

_COUNTED_WORDS = CycleWords(
    can_repeat="Trains can run",
    eigenvector_heading="Time",
    eigenvector_note="",
    minimum_heading="Time",
    periods_heading="Trains",
    periods_noun="trains",
    in_period="in period",
    tells_run_apart=True,
    says_little_below=None,
    where_added="on",
    note_on_adding="",
    station_heading="Station",
)
_TIMED_WORDS = CycleWords(
    can_repeat="The timetable can repeat",
    eigenvector_heading="From the start",
    eigenvector_note="Where a train's times step back, they are those of its earlier repeat.",
    minimum_heading="Minimum",
    periods_heading="Periods",
    periods_noun="periods",
    in_period="in period",
    tells_run_apart=False,
    says_little_below=None,
    where_added="at the turnaround of",
    note_on_adding=f"{_WAITS_AT_TURNAROUND} one period later.",
    station_heading="",
)
_DAY_WORDS = _TIMED_WORDS._replace(
    periods_heading="",
    periods_noun="days",
    in_period="on day",
    says_little_below=DAY,
    note_on_adding=f"{_WAITS_AT_TURNAROUND} one day later.",
)


def cycle_words(subject: HasStyle) -> CycleWords:
    return by_style(subject, counted=_COUNTED_WORDS, timed=_TIMED_WORDS, day=_DAY_WORDS)


class FigureStyle(NamedTuple):
    """What only the figures need."""

    arrow_decimals: int  # of the times in the precedence graph
    draws_recovery_matrix: bool  # where it is small enough; else the most fragile events
    hotspots_by_hour: bool  # a heat map of lines and hours; else a bar for each line
    # The time-distance diagram.
    names_trains: bool
    draws_planned_runs: bool  # else each run takes its minimum time, since no arrival is planned
    window_is_time_of_day: bool  # so it may mean any day
    # The figure of a delay.
    delay_rows: Literal["train", "line"]  # unless asked otherwise
    allows_columns_of_time: bool  # in place of columns of periods
    clock_tells_periods_apart: bool  # every day has the same clock times


_COUNTED_FIGURE = FigureStyle(
    arrow_decimals=3,
    draws_recovery_matrix=True,
    hotspots_by_hour=False,
    names_trains=False,
    draws_planned_runs=False,
    window_is_time_of_day=False,
    delay_rows="line",
    allows_columns_of_time=False,
    clock_tells_periods_apart=True,
)
_TIMED_FIGURE = FigureStyle(
    arrow_decimals=1,
    draws_recovery_matrix=False,
    hotspots_by_hour=False,
    names_trains=True,
    draws_planned_runs=True,
    window_is_time_of_day=False,
    delay_rows="train",
    allows_columns_of_time=True,
    clock_tells_periods_apart=True,
)
_DAY_FIGURE = _TIMED_FIGURE._replace(
    hotspots_by_hour=True, window_is_time_of_day=True, clock_tells_periods_apart=False
)


def figure_style(subject: HasStyle) -> FigureStyle:
    return by_style(subject, counted=_COUNTED_FIGURE, timed=_TIMED_FIGURE, day=_DAY_FIGURE)

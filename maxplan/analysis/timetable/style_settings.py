"""What differs between a counted file, a timed file and a whole day, when a timetable is checked, made or delayed."""

import math
from typing import NamedTuple

from maxplan.graph.styles import HasStyle, by_style
from maxplan.timetable.values import HOUR


class StyleSettings(NamedTuple):
    # The next three need a planned time for each arrival, which a counted file does not have.
    checks_track_by_time: bool  # platforms, the order of trains on a section, and how full that is
    checks_bounds_of_trains: bool  # on runs, stops and transfers; those on `constraints` always count
    looks_for_slips: bool
    suggests_reorder: bool  # where the trains do not fit in their present order
    longest_gap_in_service: float  # ticks between two departures; a longer gap is a break
    lists_connections: (
        bool  # of a designed timetable; events alone, as in a PESP instance, have no trains to connect
    )
    keeps_written_clock: (
        bool  # a file on the clock has its times told as written, not as the plan counts them
    )
    lists_times_within_period: bool  # where they are not on the clock
    allows_overtaking: bool  # of a late train, where only a headway keeps the order
    groups_by_hour: bool
    periods_of_measured_run: (
        int | None
    )  # a run with measured delays; None if the size of the network decides it


_COUNTED = StyleSettings(
    checks_track_by_time=False,
    checks_bounds_of_trains=False,
    looks_for_slips=False,
    suggests_reorder=False,
    longest_gap_in_service=math.inf,
    lists_connections=False,
    keeps_written_clock=False,
    lists_times_within_period=False,
    allows_overtaking=False,
    groups_by_hour=False,
    periods_of_measured_run=None,
)
_TIMED = StyleSettings(
    checks_track_by_time=True,
    checks_bounds_of_trains=True,
    looks_for_slips=True,
    suggests_reorder=True,
    longest_gap_in_service=math.inf,
    lists_connections=True,
    keeps_written_clock=True,
    lists_times_within_period=True,
    allows_overtaking=True,
    groups_by_hour=False,
    periods_of_measured_run=None,
)
_DAY = _TIMED._replace(
    suggests_reorder=False,
    longest_gap_in_service=HOUR,
    groups_by_hour=True,
    periods_of_measured_run=4,  # days hardly touch each other, so many short runs do as well as long ones
)


def style_settings(subject: HasStyle) -> StyleSettings:
    return by_style(subject, counted=_COUNTED, timed=_TIMED, day=_DAY)

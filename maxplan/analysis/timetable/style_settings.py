"""What differs between a counted file, a timed file and a whole day, when a timetable is checked or made."""

import math
from typing import NamedTuple

from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import HOUR


class StyleSettings(NamedTuple):
    # The next three need a planned time for each arrival, which a counted file does not have.
    checks_track_by_time: bool  # platforms, the order of trains on a section, and how full that is
    checks_bounds_of_trains: bool  # on runs, stops and transfers; those on `constraints` always count
    looks_for_slips: bool
    suggests_reorder: bool  # where the trains do not fit in their present order
    longest_gap_in_service: float  # ticks between two departures; a longer gap is a break


_COUNTED = StyleSettings(
    checks_track_by_time=False,
    checks_bounds_of_trains=False,
    looks_for_slips=False,
    suggests_reorder=False,
    longest_gap_in_service=math.inf,
)
_TIMED = StyleSettings(
    checks_track_by_time=True,
    checks_bounds_of_trains=True,
    looks_for_slips=True,
    suggests_reorder=True,
    longest_gap_in_service=math.inf,
)
_DAY = _TIMED._replace(suggests_reorder=False, longest_gap_in_service=HOUR)


def style_settings(graph: EventGraph) -> StyleSettings:
    if graph.is_day:
        return _DAY
    return _TIMED if graph.timed else _COUNTED

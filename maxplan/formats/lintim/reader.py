"""From a data set with a timetable to linked trips."""

import math
from fractions import Fraction
from pathlib import Path

from maxplan.derive.trips import Assumptions, Continuation, Interchange, Leg, Separation, SourceTrips
from maxplan.files.decoding import Reading
from maxplan.formats.lintim.activities import ENDS, Activity, Event, read_data_set
from maxplan.formats.lintim.frequencies import repeat_lines
from maxplan.timetable.network import MISSING

# The data set states its own lower bounds and headways.
ASSUMPTIONS = Assumptions(supplement=Fraction(0), headway=None)


def read(path: Path, reading: Reading, time_unit: int | None = None) -> SourceTrips:
    """`time_unit` is in milliseconds, and goes before the data set's own."""
    timetable, events, legs, activities, others, frequencies, _ = read_data_set(
        path, reading, time_unit, timed=True
    )
    tally = timetable.tally
    if odd := [a for a in activities if a.kind in ("drive", "wait", "turnaround") and a.planned > a.upper]:
        tally.repaired[
            "drives, waits and turnarounds outside their bounds, taken at their next possible time"
        ] = len(odd)
        tally.doubts.append(
            f"The timetable breaks the bounds of {len(odd):,} of its activities, the first from event {odd[0].source} to "
            f"{odd[0].target}. Each is taken to last until its next possible time, which may add trains."
        )
    _link_trips(timetable, events, legs, others)
    repeat_lines(timetable, frequencies)
    timetable.format = "lintim"
    return timetable


def _link_trips(
    timetable: SourceTrips, events: dict[str, Event], legs: dict[str, Leg], activities: list[Activity]
) -> None:
    period, left_out, changes = timetable.period, timetable.tally.left_out, []
    unit = math.gcd(period, *(bound for activity in activities for bound in activity[3:5]))
    for kind, source, target, lower, upper, planned, load in activities:
        if source not in legs or target not in legs:
            left_out["activities at an event on no drive"] += 1
            continue
        before, after = legs[source], legs[target]
        first, second = (before, events[source].is_arrival), (after, events[target].is_arrival)
        if kind == "change":
            longest = max(upper, 0) if upper - lower < period - unit else MISSING
            changes.append(Interchange([before], [after], lower, longest=longest, passengers=load))
        elif kind == "headway":
            gap = planned % period
            timetable.separations.append(Separation(*first, *second, gap, lower, kind))
            timetable.separations.append(Separation(*second, *first, period - gap, period - upper, kind))
        elif kind in ("turnaround", "wait") and before[1] == len(before[0].departs) - 1 and after[1] == 0:
            timetable.continuations.append(
                Continuation(before[0], after[0], planned, lower, kind == "turnaround")
            )
        elif kind in ENDS:
            timetable.separations.append(Separation(*first, *second, planned, lower, kind))
        else:
            why = "only space a line's trains" if kind == "sync" else "are of no known type"
            left_out[f"{kind} activities, which {why}"] += 1
    timetable.interchanges = changes

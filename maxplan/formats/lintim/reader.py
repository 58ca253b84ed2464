"""From a data set with a timetable to linked trips."""

import math
from fractions import Fraction
from pathlib import Path

from maxplan.derive.trips import Assumptions, Continuation, ImportLog, Interchange, Separation, SourceTrips
from maxplan.files.decoding import Reading
from maxplan.formats.lintim.activities import Activity
from maxplan.formats.lintim.data_set import DataSet, read_data_set
from maxplan.formats.lintim.frequencies import repeat_lines
from maxplan.timetable.network import MISSING

# The data set states its own lower bounds and headways.
ASSUMPTIONS = Assumptions(supplement=Fraction(0), headway=None)

_OF_VEHICLE = ("drive", "wait", "turnaround")


def read(path: Path, reading: Reading, time_unit: int | None = None) -> SourceTrips:
    """Returns the data set's trips and their links. `time_unit` is in ticks, and goes before its own."""
    data = read_data_set(path, reading, time_unit, needs_timetable=True)
    _log_broken_bounds(data.activities, data.timetable.tally)
    _link_trips(data)
    repeat_lines(data.timetable, data.frequencies)
    return data.timetable


def _log_broken_bounds(activities: list[Activity], log: ImportLog) -> None:
    """Logs the vehicles' activities that the timetable makes longer than their upper bound."""
    broken = [one for one in activities if one.kind in _OF_VEHICLE and one.planned > one.upper]
    if not broken:
        return
    what = "drives, waits and turnarounds outside their bounds, taken at their next possible time"
    log.repaired[what] = len(broken)
    log.doubts.append(
        f"The timetable breaks the bounds of {len(broken):,} of its activities, the first from event "
        f"{broken[0].source} to {broken[0].target}. Each is taken to last until its next possible time, "
        "which may add trains."
    )


def _link_trips(data: DataSet) -> None:
    """Gives the timetable a link for each activity that is no part of a trip, or logs it as left out."""
    timetable = data.timetable
    left_out = timetable.tally.left_out
    bounds = (bound for activity in data.other_activities for bound in (activity.lower, activity.upper))
    resolution = math.gcd(timetable.period, *bounds)
    interchanges = []
    for activity in data.other_activities:
        if activity.source not in data.legs or activity.target not in data.legs:
            left_out["activities at an event on no drive"] += 1
        elif activity.kind == "change":
            interchanges.append(_interchange(data, activity, resolution))
        elif activity.kind == "headway":
            timetable.separations += _headway_both_ways(data, activity)
        elif continuation := _continuation(data, activity):
            timetable.continuations.append(continuation)
        elif activity.kind in _OF_VEHICLE:
            timetable.separations.append(_separation(data, activity))
        elif activity.kind == "sync":
            left_out["sync activities, which only space a line's trains"] += 1
        else:
            left_out[f"{activity.kind} activities, which are of no known type"] += 1
    timetable.interchanges = interchanges


def _interchange(data: DataSet, change: Activity, resolution: int) -> Interchange:
    """Returns the interchange of a change. Bounds that allow every time of the period are no upper bound."""
    is_bounded = change.upper - change.lower < data.timetable.period - resolution
    return Interchange(
        feeders=[data.legs[change.source]],
        connections=[data.legs[change.target]],
        minimum=change.lower,
        longest=max(change.upper, 0) if is_bounded else MISSING,
        passengers=change.load,
    )


def _continuation(data: DataSet, activity: Activity) -> Continuation | None:
    """Returns the vehicle's link, if this is a wait or a turnaround from one trip's end to another's start."""
    before, last_leg = data.legs[activity.source]
    after, first_leg = data.legs[activity.target]
    if activity.kind not in ("turnaround", "wait") or last_leg != before.leg_count - 1 or first_leg != 0:
        return None
    return Continuation(before, after, activity.planned, activity.lower, turns=activity.kind == "turnaround")


def _separation(data: DataSet, activity: Activity) -> Separation:
    """Returns the activity's lower bound, as a minimum time between its two events."""
    return Separation(
        before=data.legs[activity.source],
        before_is_arrival=data.events[activity.source].is_arrival,
        after=data.legs[activity.target],
        after_is_arrival=data.events[activity.target].is_arrival,
        wait=activity.planned,
        minimum=activity.lower,
        kind=activity.kind,
    )


def _headway_both_ways(data: DataSet, headway: Activity) -> list[Separation]:
    """Returns two minimum times. The upper bound is one for the way back, to the first train's next run."""
    period = data.timetable.period
    onward = _separation(data, headway)._replace(wait=headway.planned % period)
    back = Separation(
        before=onward.after,
        before_is_arrival=onward.after_is_arrival,
        after=onward.before,
        after_is_arrival=onward.before_is_arrival,
        wait=period - onward.wait,
        minimum=period - headway.upper,
        kind=headway.kind,
    )
    return [onward, back]

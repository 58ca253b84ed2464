"""The trips that a data set's drives and waits make."""

from itertools import accumulate
from typing import NamedTuple

from maxplan.derive.trips import Leg, Trip
from maxplan.formats.lintim.activities import Activity, Event


class FollowedTrips(NamedTuple):
    trips: list[Trip]
    legs: dict[str, Leg]  # by the id of an event. One that is on no drive has none
    other_activities: list[Activity]  # that are no part of a trip


class _Steps(NamedTuple):
    """The activities that a trip can follow, by the event that they start from."""

    drives: dict[str, Activity]
    waits: dict[str, Activity]
    reached: set[str]  # the events that they lead to


def follow_trips(events: dict[str, Event], activities: list[Activity]) -> FollowedTrips:
    """Returns a trip for each chain of drives and waits. A ring is cut before its first drive."""
    drives, waits, reached = _choose_steps(events, activities)
    trips = []
    legs: dict[str, Leg] = {}
    in_trips: set[Activity] = set()
    # The events that nothing leads to come first. What is left after their trips lies on rings.
    for start in sorted(drives, key=lambda event: event in reached):
        if start in legs:
            continue
        steps = [drives[start]]
        while (wait := waits.get(steps[-1].target)) and wait.target != start and wait.target not in legs:
            steps += [wait, drives[wait.target]]
        trip = _trip(steps, events)
        trips.append(trip)
        in_trips.update(steps)
        for index, drive in enumerate(steps[::2]):
            legs[drive.source] = (trip, index)
            legs[drive.target] = (trip, index)
    return FollowedTrips(trips, legs, [activity for activity in activities if activity not in in_trips])


def _choose_steps(events: dict[str, Event], activities: list[Activity]) -> _Steps:
    """Returns at most one step out of each event, and one into it. Of several, the first in the file counts."""
    steps = _Steps({}, {}, set())

    def add_if_free(activity: Activity, by_source: dict[str, Activity]) -> None:
        if activity.source not in by_source and activity.target not in steps.reached:
            by_source[activity.source] = activity
            steps.reached.add(activity.target)

    for activity in activities:
        if activity.kind == "drive":
            add_if_free(activity, steps.drives)
    for activity in activities:
        leads_to_drive = activity.kind == "wait" and activity.target in steps.drives
        if leads_to_drive and events[activity.source].stop == events[activity.target].stop:
            add_if_free(activity, steps.waits)
    return steps


def _trip(steps: list[Activity], events: dict[str, Event]) -> Trip:
    """Returns the trip of these drives and waits, which come in turn."""
    drives = steps[::2]
    waits = steps[1::2]
    start = events[steps[0].source]
    times = list(accumulate((step.planned for step in steps), initial=start.time))
    return Trip(
        name=start.trip_name,
        line=start.line,
        stations=[start.stop, *(events[drive.target].stop for drive in drives)],
        departs=times[::2],
        arrives=times[1::2],
        min_runs=[drive.lower for drive in drives],
        min_dwells=[wait.lower for wait in waits],
        max_times=[max(step.upper, 0) for step in steps],
        loads=[step.load for step in steps],
    )

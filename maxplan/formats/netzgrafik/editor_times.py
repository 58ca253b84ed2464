"""Putting planned times into a trainrun's sections, with all that the editor derives from them.

The editor keeps only minutes of the hour. Whenever it opens a file, it works out the hours anew: the direction
that starts further left, or higher up, begins at the frequency's offset, and the other one mirrors it.
"""

from typing import Any, NamedTuple

from maxplan.formats.netzgrafik.drawing import Port, Run, Way, offset_between
from maxplan.formats.netzgrafik.json_items import Item
from maxplan.formats.netzgrafik.times import Frequency, Times
from maxplan.timetable.values import HOUR, MINUTE

_DECIMALS = 5  # of a minute, which are enough for a millisecond


class TimedWay(NamedTuple):
    way: Way
    times: Times


class RoundTrip(NamedTuple):
    """Both directions of some sections. A one-way trainrun has both in the file too."""

    out: TimedWay
    back: TimedWay


def way_back(way: Way) -> Way:
    return [Run(run.section, run.to_side, run.from_side, run.end, run.start) for run in reversed(way)]


def mirrored(timed: TimedWay) -> TimedWay:
    """Returns the other direction of a symmetric trainrun: it arrives as long before the hour as this one leaves after it."""
    departs = [-time for time in reversed(timed.times.arrives)]
    arrives = [-time for time in reversed(timed.times.departs)]
    return TimedWay(way_back(timed.way), Times(departs, arrives))


def as_editor_counts(trip: RoundTrip, frequency: Frequency, nodes: dict[str, Item]) -> RoundTrip:
    """Returns the round trip in the hours that the editor gives it."""
    if _comes_first(trip.out.way[0].start, trip.back.way[0].start, nodes):
        return _counted(trip.out, trip.back, frequency)
    counted = _counted(trip.back, trip.out, frequency)
    return RoundTrip(counted.back, counted.out)


def _comes_first(start: Port, other: Port, nodes: dict[str, Item]) -> bool:
    """Returns whether the editor counts from this terminus, and not from the other."""
    if start.node == other.node:  # then the order of the node's ports decides
        ids = [port.id() for port in nodes[start.node].items("ports", [])]
        return next((key for key in ids if key in (start.id, other.id)), start.id) == start.id
    to_right, downwards = offset_between(nodes[start.node], nodes[other.node])
    return downwards > 0 if abs(to_right) < abs(downwards) else to_right >= 0


def _counted(first: TimedWay, second: TimedWay, frequency: Frequency) -> RoundTrip:
    out = _in_hour(first, frequency.offset)
    laps, rest = divmod(out.times.arrives[-1], frequency.every)
    mirror_image = (laps + 1) * frequency.every - rest
    return RoundTrip(out, _in_hour(second, mirror_image // HOUR * HOUR))


def _in_hour(timed: TimedWay, hour: int) -> TimedWay:
    """Returns the way, moved so that it starts at its minute after this time."""
    start = timed.times.departs[0]
    return TimedWay(timed.way, timed.times.later_by(hour + start % HOUR - start))


def set_times(trip: RoundTrip, old: RoundTrip | None) -> bool:
    """Writes the times into the sections. Returns whether the two directions thereby cease to be symmetric.

    A travel time stays as the file has it, unless the run has changed from the `old` one.
    """
    for timed in trip:
        for run, departs, arrives in zip(timed.way, *timed.times):
            _set_time(run.departure.data, departs)
            _set_time(run.arrival.data, arrives)
    old_durations = [] if old is None else _durations(old)
    loses_symmetry = False
    for leg, (run, durations) in enumerate(zip(trip.out.way, _durations(trip))):
        if old is None or durations != old_durations[leg]:
            _set_travel_times(run, durations)
        loses_symmetry |= _mark_asymmetry(run.section)
    return loses_symmetry


class _Durations(NamedTuple):
    out: int
    back: int


def _durations(trip: RoundTrip) -> list[_Durations]:
    """Returns how long each section takes, in the order of the way out."""
    out, back = ([arrives - departs for departs, arrives in zip(*timed.times)] for timed in trip)
    return list(map(_Durations, out, reversed(back)))


def _set_time(stamp: dict[str, Any], time: int) -> None:
    stamp["time"] = _minutes(time % HOUR)
    stamp["consecutiveTime"] = _minutes(time)


def _set_travel_times(run: Run, durations: _Durations) -> None:
    forward, backward = durations if run.is_as_drawn else reversed(durations)
    section = run.section.data
    section["travelTime"] = run.section.get("travelTime", dict, {}) | {"time": _minutes(forward)}
    if backward != forward or section.get("backwardTravelTime"):
        stated = run.section.get("backwardTravelTime", dict, section["travelTime"])
        section["backwardTravelTime"] = stated | {"time": _minutes(backward)}
    if (forward - backward) % HOUR == 0 and forward != backward:  # the minutes alone do not show it
        section[f"{run.to_side}Symmetry"] = False


def _mark_asymmetry(section: Item) -> bool:
    """Tells the editor of each end at which the directions do not mirror each other. Returns whether that is new."""
    is_new = False
    for side in ("source", "target"):
        arrival = section.part(f"{side}Arrival").ticks("time")
        departure = section.part(f"{side}Departure").ticks("time")
        if (arrival + departure) % HOUR and section.get(f"{side}Symmetry", bool, True):
            section.data[f"{side}Symmetry"] = False
            is_new = True
    return is_new


def _minutes(ticks: int) -> float:
    return ticks // MINUTE if ticks % MINUTE == 0 else round(ticks / MINUTE, _DECIMALS)

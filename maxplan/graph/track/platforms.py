"""The constraints at stations with a limited number of platforms."""

import heapq
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Floats, Indices, first_of_each, group_by
from maxplan.graph.rules import Part, Rule
from maxplan.graph.track.points import Points, Runs, link
from maxplan.graph.track.routes import Passages
from maxplan.timetable.links import Railway
from maxplan.timetable.names import rows_of
from maxplan.timetable.network import first_given
from maxplan.timetable.values import SECOND


class _Visits(NamedTuple):
    """Trains at a station: from a point on one segment to a point on another, `laps` periods on."""

    station: Indices
    inward: Indices
    arrives: Floats  # the share of that segment's run
    outward: Indices
    leaves: Floats
    laps: Counts


def platform_part(railway: Railway, runs: Runs, passages: Passages | None, stops: Part) -> Part:
    """Each arrival takes the platform that the plan frees first, and waits for the train that had it.

    So every platform has a fixed chain of trains, and no delay can bring two of them together.
    """
    stations, period = railway.network.stations, runs.period
    visits = _visits(railway, runs, passages, stops)
    start, end = (
        runs.time(visits.inward, visits.arrives),
        runs.time(visits.outward, visits.leaves) + visits.laps * period,
    )
    lap = -(start // period)
    start, end = start + lap * period, end + lap * period
    by_time = np.lexsort((end, start))
    order, bounds = group_by(visits.station[by_time], len(stations))
    before, wraps = np.empty_like(order), np.empty_like(order)
    for row in np.flatnonzero(np.diff(bounds)).tolist():
        own = by_time[order[bounds[row] : bounds[row + 1]]]
        places, wraps[own] = np.array(
            _taken_over(end[own].tolist(), int(stations["platforms"][row]), period)
        ).T
        before[own] = own[places]

    gap = first_given(stations["clearance"], railway.network.default("clearance"), 0)[visits.station]
    # A train that does not stand still needs its platform for a moment, even with no clearance.
    gap = np.maximum(gap, SECOND * (start == end)[before])
    frees: Points = runs.cause(visits.outward, visits.leaves).later(lap + visits.laps)
    claims = runs.effect(visits.inward, visits.arrives).later(lap)
    return link(frees.take(before).later(wraps), claims, gap, Rule.PLATFORM, visits.station)


def _taken_over(ends: list[int], platforms: int, period: int) -> list[tuple[int, int]]:
    """For trains in order of arrival, given when they leave: whose platform each takes, and of which period.

    Before an arrival, the platforms are held by the train just before it and by those of the others that
    leave last. That does not depend on how the day began, so every period is alike.
    """
    last = len(ends) - 1
    earlier = [(period * (back := 1 + (at == last)) - end, back, -at) for at, end in enumerate(ends)]
    heapq.heapify(earlier)
    held = [(ends[last] - period, -1, last)]
    while len(held) < platforms:
        before, back, at = heapq.heapreplace(
            earlier, (earlier[0][0] + period, earlier[0][1] + 1, earlier[0][2])
        )
        held.append((-before, -back, -at))
    heapq.heapify(held)
    return [
        (at, lap) for _, lap, at in (heapq.heapreplace(held, (end, 0, own)) for own, end in enumerate(ends))
    ]


def _visits(railway: Railway, runs: Runs, passages: Passages | None, stops: Part) -> _Visits:
    """A train that starts, ends or passes without stopping needs a platform for an instant."""
    network, segments = railway.network, railway.network.segments
    limited = {
        key: row for row, key in enumerate(network.stations["id"]) if network.stations["platforms"][row] > 0
    }
    origin, destination = rows_of(segments["from"], limited), rows_of(segments["to"], limited)
    onward = railway.onward[stops.row]
    stands = np.flatnonzero(segments["to"][stops.row] == segments["from"][onward])
    inward, outward = stops.row[stands], onward[stands]
    laps = (runs.departs[inward] + runs.length[inward]) // runs.period + stops.periods[stands]
    ends, starts = (np.setdiff1d(np.arange(len(segments)), rows) for rows in (inward, outward))
    # Trains that join share the platform of the one that comes first.
    longest = np.argsort(runs.departs[inward] + runs.length[inward] - laps * runs.period, kind="stable")
    first = first_of_each(outward[longest], len(segments))
    kept = longest[first[first >= 0]]

    def instant(station: Indices, rows: Indices, share: Floats) -> _Visits:
        return _Visits(station, rows, share, rows, share, 0 * rows)

    kinds = [
        _Visits(
            destination[inward[kept]],
            inward[kept],
            np.ones(len(kept)),
            outward[kept],
            np.zeros(len(kept)),
            laps[kept],
        ),
        instant(destination[ends], ends, np.ones(len(ends))),
        instant(origin[starts], starts, np.zeros(len(starts))),
    ]
    if passages is not None:
        sides = np.stack([rows_of(network.sections[key], limited) for key in ("from", "to")])
        rows = np.tile(passages.segment, 2)
        station = np.append(
            sides[passages.backwards * 1, passages.section], sides[~passages.backwards * 1, passages.section]
        )
        share = np.append(passages.enters, passages.leaves)
        passed = np.flatnonzero((share % 1 > 0) & (station >= 0))
        passed = passed[
            np.unique(rows[passed] * len(network.stations) + station[passed], return_index=True)[1]
        ]
        kinds.append(instant(station[passed], rows[passed], share[passed]))
    visits = _Visits(*map(np.concatenate, zip(*kinds)))
    return _Visits(*(column[visits.station >= 0] for column in visits))

"""The constraints at stations with a limited number of platforms."""

import bisect
import heapq
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Counts, Floats, Indices, Ticks, first_of_each, group_by
from maxplan.graph.rules import Part, Rule
from maxplan.graph.track.points import PlannedRuns, keep_apart
from maxplan.graph.track.routes import Passages
from maxplan.timetable.links import Railway
from maxplan.timetable.names import rows_of
from maxplan.timetable.network import Network, first_given
from maxplan.timetable.values import SECOND


class _Visits(NamedTuple):
    """Trains at stations. Each visit lasts from a share of one segment's run to a share of another's."""

    station: Indices  # its row
    inward: Indices  # the segment on which the train comes
    inward_share: Floats
    outward: Indices  # the segment on which it goes
    outward_share: Floats
    laps: Counts  # the periods from the start of the inward run to the start of the outward one

    def take(self, which: Indices) -> "_Visits":
        return _Visits(*(column[which] for column in self))


def platform_part(railway: Railway, runs: PlannedRuns, passages: Passages | None, stops: Part) -> Part:
    """Returns the constraints by which each train waits for the one that had its platform before.

    Each takes the platform that the plan frees first. So every platform has a fixed chain of trains, and no
    delay can bring two of them together. `stops` are the constraints of the dwells and turnarounds.
    """
    network = railway.network
    period = runs.period
    visits = _find_visits(railway, runs, passages, stops)
    start = runs.time(visits.inward, visits.inward_share)
    end = runs.time(visits.outward, visits.outward_share) + visits.laps * period
    lap = -(start // period)  # brings each start into period 0
    start += lap * period
    end += lap * period
    previous, wraps = _previous_visits(network, visits.station, start, end)

    gap = first_given(network.stations["clearance"], network.default("clearance"), 0)[visits.station]
    # A train that does not stand still needs its platform for a moment, even with no clearance.
    is_instant = start == end
    gap = np.where(is_instant[previous], np.maximum(gap, SECOND), gap)
    frees = runs.cause(visits.outward, visits.outward_share).later(lap + visits.laps)
    claims = runs.effect(visits.inward, visits.inward_share).later(lap)
    return keep_apart(frees.take(previous).later(wraps), claims, gap, Rule.PLATFORM, visits.station)


def _previous_visits(network: Network, station: Indices, start: Ticks, end: Ticks) -> tuple[Indices, Counts]:
    """Returns, for each visit, the one that had its platform before; and that one's period: 0, -1 and so on."""
    by_time = np.lexsort((end, start))
    order, bounds = group_by(station[by_time], len(network.stations))
    previous = np.empty_like(order)
    wraps = np.empty_like(order)
    for row in np.flatnonzero(np.diff(bounds)).tolist():
        visits = by_time[order[bounds[row] : bounds[row + 1]]]
        platforms = int(network.stations["platforms"][row])
        holders = _previous_holders(end[visits].tolist(), platforms, network.period or 1)
        previous[visits] = visits[[holder.train for holder in holders]]
        wraps[visits] = [holder.lap for holder in holders]
    return previous, wraps


class _Holder(NamedTuple):
    """A train that has a platform. The one that leaves first sorts first."""

    leaves: int
    lap: int  # the period in which it arrived
    train: int  # its place in the order of arrival

    def a_period_earlier(self, period: int) -> "_Holder":
        return _Holder(self.leaves - period, self.lap - 1, self.train)


def _previous_holders(leaves: list[int], platforms: int, period: int) -> list[_Holder]:
    """Returns whose platform each train of one station takes. They are given in order of arrival."""
    trains = [_Holder(time, 0, train) for train, time in enumerate(leaves)]
    held = _holders_before_first_train(trains, platforms, period)
    heapq.heapify(held)
    return [heapq.heapreplace(held, train) for train in trains]


def _holders_before_first_train(trains: list[_Holder], platforms: int, period: int) -> list[_Holder]:
    """Returns the train just before the first, and of all earlier ones those that leave last.

    The same holds before every arrival. It does not depend on how the day began, so every period is alike.
    """
    held = [trains[-1].a_period_earlier(period)]
    # Only those that leave last in one period can also be the last over all periods.
    candidates = heapq.nlargest(platforms, [*trains[:-1], held[0]])
    candidates = sorted(train.a_period_earlier(period) for train in candidates)
    while len(held) < platforms:
        latest = candidates.pop()
        held.append(latest)
        bisect.insort(candidates, latest.a_period_earlier(period))
    return held


def _find_visits(railway: Railway, runs: PlannedRuns, passages: Passages | None, stops: Part) -> _Visits:
    """Returns the visits to stations with a limit. A train that starts, ends or passes needs only an instant."""
    network = railway.network
    has_limit = np.flatnonzero(network.stations["platforms"] > 0)
    limited = dict(zip(network.stations["id"][has_limit], has_limit.tolist()))  # the rows by id
    origin = np.where(np.isin(railway.leaves_from, has_limit), railway.leaves_from, -1)
    destination = np.where(np.isin(railway.arrives_at, has_limit), railway.arrives_at, -1)

    stands = _stands(railway, runs, stops, destination)
    ends = _at_limited_stations(destination, but=stands.inward)
    starts = _at_limited_stations(origin, but=stands.outward)
    kinds = [
        _first_of_joining_trains(stands, runs),
        _instants(destination[ends], ends, np.ones(len(ends))),
        _instants(origin[starts], starts, np.zeros(len(starts))),
    ]
    if passages is not None:
        kinds.append(_passes(network, passages, limited))
    return _Visits(*map(np.concatenate, zip(*kinds)))


def _at_limited_stations(station: Indices, *, but: Indices) -> Indices:
    """Returns the segments whose station is not -1, without those in `but`."""
    is_wanted = station >= 0
    is_wanted[but] = False
    return np.flatnonzero(is_wanted)


def _stands(railway: Railway, runs: PlannedRuns, stops: Part, destination: Indices) -> _Visits:
    """Returns the visits of vehicles that go on from the station that they have reached, if it has a limit."""
    onward = railway.onward[stops.row]
    reached = destination[stops.row]
    stays = (reached >= 0) & (reached == railway.leaves_from[onward])  # and does not run empty to another
    inward = stops.row[stays]
    return _Visits(
        station=destination[inward],
        inward=inward,
        inward_share=np.ones(len(inward)),
        outward=onward[stays],
        outward_share=np.zeros(len(inward)),
        laps=runs.arrives[inward] // runs.period + stops.periods[stays],
    )


def _first_of_joining_trains(stands: _Visits, runs: PlannedRuns) -> _Visits:
    """Returns one visit for each outward segment: trains that join share the platform of the first to come."""
    arrives = runs.arrives[stands.inward] - stands.laps * runs.period  # as seen from the outward run
    by_arrival = np.argsort(arrives, kind="stable")
    first = first_of_each(stands.outward[by_arrival], len(runs.arrives))
    return stands.take(by_arrival[first[first >= 0]])


def _passes(network: Network, passages: Passages, limited: dict[str, int]) -> _Visits:
    """Returns the visits of trains that pass the end of a section with no time of their own."""
    from_station = rows_of(network.sections["from"], limited)[passages.section]
    to_station = rows_of(network.sections["to"], limited)[passages.section]
    entered_at = np.where(passages.backwards, to_station, from_station)
    left_at = np.where(passages.backwards, from_station, to_station)
    station = np.append(entered_at, left_at)
    share = np.append(passages.enters, passages.leaves)
    segment = np.tile(passages.segment, 2)

    passes = np.flatnonzero((share % 1 > 0) & (station >= 0))
    # A station between two sections is the end of both, but is passed once.
    _, once = np.unique(segment[passes] * len(network.stations) + station[passes], return_index=True)
    passes = passes[once]
    return _instants(station[passes], segment[passes], share[passes])


def _instants(station: Indices, segment: Indices, share: Floats) -> _Visits:
    return _Visits(station, segment, share, segment, share, laps=np.zeros_like(segment))

"""How long runs, stops and turnarounds really take. A train shows how fast it can be only when it is late."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from maxplan.arrays import Floats, Indices, Mask, group_by
from maxplan.derive.records import Records
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.values import HOUR, SECOND

FEWEST_OBSERVATIONS = 20  # that a measurement may rest on
_FEWEST_TURNAROUNDS = 5  # of late trains, which are rarer
_HURRIES_FROM = 120  # seconds late
_QUICK_SHARE = 0.1  # of the hurrying trains: so many beat the minimum
_LEAST_HELD_SHARE = 0.7  # of the departures that a late arrival holds, if its vehicle really runs them
_LONGEST_TURNAROUND = 3 * HOUR

StepKind = Literal["run", "stop", "turnaround"]


class Step(NamedTuple):
    """A run, a stop or a turnaround at one place, by whichever train."""

    kind: StepKind
    start: str
    end: str  # for a stop, the next station; for a turnaround, ""


class MeasuredStep(NamedTuple):
    """What the records say of one `Step`. Times are ticks."""

    kind: StepKind
    start: str
    end: str
    planned: int
    usual: int  # the planned time, plus the median of what each train took beyond its own plan
    minimum: int | None
    observations: int
    late_observations: int  # of those, the ones that the minimum rests on; with too few, it rests on all

    @property
    def step(self) -> Step:
        return Step(self.kind, self.start, self.end)


class Turnarounds(NamedTuple):
    measured: list[MeasuredStep]  # one for each station
    refuted_rows: Indices  # the segments whose vehicle does not go on as the import guessed


def measure_runs_and_stops(records: Records) -> list[MeasuredStep]:
    """Returns the run from each station to each next one, and then the stop before each such run."""
    rows = np.flatnonzero(records.goes_on)
    runs = _Observations(
        planned=records.arrives[rows + 1] - records.departs[rows],
        delay_before=records.departure_delay[rows],
        delay_after=records.arrival_delay[rows + 1],
    )
    stops = _Observations(
        planned=records.departs[rows] - records.arrives[rows],
        delay_before=records.arrival_delay[rows],
        delay_after=records.departure_delay[rows],
    )
    hops = _group_by_hop(records, rows)
    return [*_measure_each_hop("run", runs, hops), *_measure_each_hop("stop", stops, hops)]


class _Observations(NamedTuple):
    """Runs or stops of single trains on single days, in seconds."""

    planned: Floats
    delay_before: Floats
    delay_after: Floats


def _group_by_hop(records: Records, rows: Indices) -> dict[tuple[str, str], Indices]:
    """Returns, for each station and next station, the places in `rows` of the trains that go that way."""
    names = records.names["station"]
    keys = records.station[rows] * len(names) + records.station[rows + 1]
    distinct_keys, hop_of_row = np.unique(keys, return_inverse=True)
    order, bounds = group_by(hop_of_row, len(distinct_keys))
    hops = {}
    for hop, key in enumerate(distinct_keys.tolist()):
        start, end = divmod(key, len(names))
        hops[names[start], names[end]] = order[bounds[hop] : bounds[hop + 1]]
    return hops


def _measure_each_hop(
    kind: StepKind, seen: _Observations, hops: dict[tuple[str, str], Indices]
) -> Iterator[MeasuredStep]:
    taken = seen.planned + seen.delay_after - seen.delay_before
    for (start, end), members in hops.items():
        usable = members[taken[members] >= 0]  # this also leaves out the times that are not known
        if len(usable):
            is_late = seen.delay_before[usable] >= _HURRIES_FROM
            yield _measure(Step(kind, start, end), seen.planned[usable], taken[usable], is_late)


def _measure(step: Step, planned: Floats, taken: Floats, is_late: Mask) -> MeasuredStep:
    """Returns the figures of one step, from the seconds that each train had and took."""
    sample = taken[is_late] if is_late.sum() >= FEWEST_OBSERVATIONS else taken
    usual_plan = _quantile(planned, 0.5)
    return MeasuredStep(
        kind=step.kind,
        start=step.start,
        end=step.end,
        planned=usual_plan,
        usual=max(usual_plan + _quantile(taken - planned, 0.5), 0),
        minimum=_quantile(sample, _QUICK_SHARE) if len(sample) >= FEWEST_OBSERVATIONS else None,
        observations=len(taken),
        late_observations=int(is_late.sum()),
    )


def _quantile(seconds: Floats, share: float) -> int:
    """Returns, in ticks, the value that this share of the values lies below. It is always one of them."""
    place = int(share * (len(seconds) - 1))
    return int(np.partition(seconds, place)[place] * SECOND)


def measure_turnarounds(graph: EventGraph, delay: Floats) -> Turnarounds:
    """Returns the turnarounds by station, and the guessed ones that the records refute.

    `delay` is in seconds, by day and event. A link is tested on the days when its train arrived too late for the
    departure. If the link is real, that departure must have waited.
    """
    links = _vehicle_links(graph)
    arrival = graph.arcs.source[links]
    departure = graph.arcs.target[links]

    # These are by day and link.
    planned = np.broadcast_to(graph.planned_spans(links) / SECOND, (len(delay), len(links)))
    taken = planned + delay[:, departure] - delay[:, arrival]
    is_tested = (delay[:, arrival] >= np.maximum(planned, _HURRIES_FROM)) & ~np.isnan(taken)
    is_held = is_tested & (taken > 0)

    measured = []
    is_refuted = np.zeros(len(links), dtype=bool)
    is_turnaround = graph.rule[links] == Rule.TURNAROUND
    stations = graph.stations[arrival]
    for station in dict.fromkeys(stations.tolist()):
        is_here = stations == station
        is_refuted[is_here] = _held_shares(is_tested[:, is_here], is_held[:, is_here]) < _LEAST_HELD_SHARE
        counts = is_here & ~is_refuted & is_turnaround & (taken > 0)
        if counts.any():
            measured.append(_measure_turnaround(station, planned[counts], taken[counts], is_held[counts]))
    return Turnarounds(measured, graph.segment_of[arrival[is_refuted]])


def _vehicle_links(graph: EventGraph) -> Indices:
    """Returns the arcs by which a vehicle soon goes on as another train."""
    changes_train = graph.train_of[graph.arcs.source] != graph.train_of[graph.arcs.target]
    links = np.flatnonzero(graph.is_vehicle & changes_train)
    return links[graph.planned_spans(links) < _LONGEST_TURNAROUND]


def _held_shares(is_tested: Mask, is_held: Mask) -> Floats:
    """Returns, for each link of one station, the share of its tests in which the departure waited.

    Most links have few tests. So each gets two more, which turn out as those of the whole station do.
    """
    tests = is_tested.sum(axis=0)
    held = is_held.sum(axis=0)
    shares: Floats = (held + 2 * (held.sum() + 1) / (tests.sum() + 1)) / (tests + 2)
    return shares


def _measure_turnaround(station: str, planned: Floats, taken: Floats, is_held: Mask) -> MeasuredStep:
    # A train that had time to wait says nothing of how fast it can turn.
    hurried = taken[is_held]
    minimum = _quantile(hurried, _QUICK_SHARE) if len(hurried) >= _FEWEST_TURNAROUNDS else None
    return _measure(Step("turnaround", station, ""), planned, taken, is_held)._replace(minimum=minimum)

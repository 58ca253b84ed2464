"""How the trips of a fresh feed hang together: by their vehicles, and by held transfers."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.numbering import is_arrival_event
from maxplan.timetable.train import Train

# A constraint of one of these kinds links a second vehicle to a train.
_VEHICLE_KINDS = ("divide", "join", "turnaround", "dwell")


class TripCall(NamedTuple):
    trip: int  # its place in the list of trains
    call: int


class Link(NamedTuple):
    """A departure that waits for an arrival."""

    arrival: TripCall
    departure: TripCall
    minimum: int


class Links(NamedTuple):
    kept: list[Link]
    lost: list[
        TripCall
    ]  # the arrivals whose departure is not among the trips: it is on another day, or at another time


class Vehicles(NamedTuple):
    blocks: list[int]  # by trip. A block has the number of its first trip
    couplings: list[Link]  # what a block cannot tell: trains that divide, join, or change their mode
    lost: list[TripCall]


def held_transfers(graph: EventGraph, trains: list[Train]) -> Links:
    return _links_between_trips(graph, trains, np.flatnonzero(graph.rule == Rule.TRANSFER))


def vehicles_of(graph: EventGraph, trains: list[Train], route_types: list[int]) -> Vehicles:
    """Returns which trips each vehicle runs. The trains come earliest first, and each has a route type."""
    links = _links_between_trips(graph, trains, _vehicle_arcs(graph))
    onward: dict[int, int] = {}
    followers = set()
    unchained = []
    for link in links.kept:
        before = link.arrival.trip
        after = link.departure.trip
        is_end_to_start = link.arrival.call == len(trains[before].calls) - 1 and link.departure.call == 0
        fits_a_block = is_end_to_start and route_types[before] == route_types[after]
        if fits_a_block and before not in onward and after not in followers:
            onward[before] = after
            followers.add(after)
        else:
            unchained.append(link)
    blocks = list(range(1, len(trains) + 1))
    for before in sorted(onward):
        blocks[onward[before]] = blocks[before]
    # Linked trips go before blocks, so each portion needs its row.
    dividing = {link.arrival.trip for link in unchained}
    joining = {link.departure.trip for link in unchained}
    couplings = [
        link for link in links.kept if link.arrival.trip in dividing or link.departure.trip in joining
    ]
    return Vehicles(blocks, couplings, links.lost)


def _vehicle_arcs(graph: EventGraph) -> Indices:
    """Returns the constraints by which a vehicle goes from one train to another. Those of `next` come first."""
    assert graph.row is not None
    arcs = np.flatnonzero(graph.rule == Rule.CONSTRAINT)
    arcs = arcs[np.isin(graph.network.constraints["kind"][graph.row[arcs]], _VEHICLE_KINDS)]
    sources = graph.arcs.source[arcs]
    targets = graph.arcs.target[arcs]
    are_of_trains = np.maximum(sources, targets) < 2 * len(graph.network.segments)
    arcs = arcs[are_of_trains & is_arrival_event(sources) & ~is_arrival_event(targets)]
    return np.append(np.flatnonzero(graph.links_trains), arcs)


def _links_between_trips(graph: EventGraph, trains: list[Train], arcs: Indices) -> Links:
    """Returns a link for each pair of trips that one of these constraints joins."""
    index = graph.trains
    leg_of_segment = np.empty(len(index.order), dtype=np.int64)
    leg_of_segment[index.order] = np.arange(len(index.order)) - index.bounds[index.of_segment[index.order]]
    repeats = defaultdict(list)
    for place, train in enumerate(trains):
        repeats[train.number].append(place)
    links = Links([], [])
    for arc, wait in zip(arcs.tolist(), graph.planned_spans(arcs).tolist()):
        arrival = graph.arcs.source[arc]
        departure = graph.arcs.target[arc]
        arriving_call = int(leg_of_segment[graph.segment_of[arrival]]) + 1
        leaving_call = int(leg_of_segment[graph.segment_of[departure]])
        leaving_at = {
            (trains[place].calls[leaving_call].departure_ticks or 0): TripCall(place, leaving_call)
            for place in repeats[graph.train_of[departure]]
        }
        for place in repeats[graph.train_of[arrival]]:
            arriving = TripCall(place, arriving_call)
            leaves = (trains[place].calls[arriving_call].arrival_ticks or 0) + wait
            if graph.is_folded and leaves not in leaving_at:
                leaves = _repeat_near(leaves, leaving_at, earliest=leaves - wait, period=graph.period or 0)
            if leaves in leaving_at and wait >= 0:
                links.kept.append(Link(arriving, leaving_at[leaves], int(graph.arcs.time[arc])))
            else:
                links.lost.append(arriving)
    return links


def _repeat_near(time: int, departures: Iterable[int], *, earliest: int, period: int) -> int:
    """Returns the departure in the same period as `time`, else `time`. Within a tolerance, each repeat has its own."""
    near = (other for other in departures if other >= earliest and 2 * abs(other - time) < period)
    return next(near, time)

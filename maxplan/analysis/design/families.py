"""The trains that repeat each other. They keep their spacing, so each family's event needs only one time."""

import re
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, encode, first_of_each, group_by
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.links import link_numbered
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import Network

_COPY = re.compile(r"@\d+$")


class Families(NamedTuple):
    variable: Indices  # by event
    offset: Ticks  # from its variable's time
    leader: Indices  # by event: the first of its family
    every: Ticks  # by event: how far apart its family's events are; the period if that is uneven
    cycle: Ticks  # by constraint: its target's `every` if any of the family will do, else the period
    is_bare: Mask  # by constraint: the file names its target by a bare id, not as ID@2
    rows: Network  # its tables' `lines` are the written rows


def families_of(graph: EventGraph, has_times: bool) -> Families:
    assert graph.railway and graph.railway.written and graph.period and graph.planned is not None
    written, period, size = graph.railway.written, graph.period, graph.arcs.size
    rows = link_numbered(written).network
    has_every = bool(written.segments.given("every").any())
    family = rows.segments.lines if has_every or not has_times else _found(graph)
    keys = np.arange(size)
    keys[graph.departures], keys[graph.arrivals] = 2 * family + size, 2 * family + size + 1
    variable, firsts = encode(keys.tolist())
    leader = first_of_each(variable, len(firsts))[variable]
    offset, count = (graph.planned - graph.planned[leader]) % period, np.bincount(variable)[variable]
    order, bounds = group_by(variable[by_time := np.argsort(offset, kind="stable")], len(firsts))
    rank = np.empty(size, dtype=np.int64)
    rank[by_time[order]] = np.arange(size) - bounds[:-1].repeat(np.diff(bounds))
    is_even = np.bincount(variable, offset * count != rank * period)[variable] == 0
    every = np.where(is_even, period // count, period)
    found = Families(variable, offset, leader, every, every, _is_bare(graph, rows), rows)
    return found._replace(
        cycle=np.where(_any_will_do(graph, found, has_every), every[graph.arcs.target], period)
    )


def _found(graph: EventGraph) -> Indices:
    """With `every` written out, the ids tell. In an import, a line's trains with the same stops are a family."""
    segments, trains = graph.network.segments, graph.trains
    keys: list[object] = list(segments["id"])
    for train in range(len(trains.names)):
        own = trains.segments(train)
        route = (segments["line"][own[0]], segments["from"][own[0]], *segments["to"][own])
        for at, row in enumerate(own.tolist()):
            keys[row] = (
                (route, at)
                if graph.network.is_imported
                else (_COPY.sub("", segments["id"][row]), *route[at + 1 : at + 3])
            )
    return encode(keys)[0]


def pairing_tables(graph: EventGraph) -> list[tuple[str, str, Mask]]:
    """The tables that pair events, each with the key of its target and its constraints."""
    return [
        ("segments", "next", graph.is_vehicle & (graph.rule != Rule.RUN)),
        ("transfers", "to", graph.rule == Rule.TRANSFER),
        ("constraints", "to", graph.rule == Rule.CONSTRAINT),
    ]


def _is_bare(graph: EventGraph, rows: Network) -> Mask:
    assert graph.railway and graph.railway.written and graph.row is not None
    written, found = graph.railway.written, np.zeros(len(graph.rule), dtype=bool)
    ids = {"", *written.segments["id"], *written.events["id"]}
    for name, key, which in pairing_tables(graph):
        targets = getattr(written, name)[key][getattr(rows, name).lines[graph.row[which]]]
        found[which] = [text.removesuffix(ARRIVAL) in ids for text in targets]
    return found


def _any_will_do(graph: EventGraph, families: Families, has_every: bool) -> Mask:
    """The constraints that may lead to another of their target's family. Within a train, that would gain nothing."""
    arcs, variable, whole = graph.arcs, families.variable, np.bincount(families.variable)
    turns = np.flatnonzero(graph.links_trains)
    free = families.is_bare & ((graph.rule == Rule.TRANSFER) | ((graph.rule == Rule.CONSTRAINT) & has_every))
    # Vehicles change places only where a whole family goes on as a whole family.
    for own in np.unique(variable[arcs.source[turns]]).tolist():
        those = turns[variable[arcs.source[turns]] == own]
        source, target = arcs.source[those], arcs.target[those]
        is_whole = (
            len({*variable[target]}) == 1 and len({*target}) == whole[own] == whole[variable[target[0]]]
        )
        is_alike = len({*families.every[source], *families.every[target]}) == len({*arcs.time[those]}) == 1
        free[those] = is_whole and is_alike and families.is_bare[those].all()
    return np.asarray(free)

"""Families: trains that repeat each other. They keep their spacing, so the search needs one time for all of them."""

import re
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, encode, first_of_each, group_by
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import PAIRING_TABLES
from maxplan.graph.rules import Rule
from maxplan.timetable.links import link_numbered
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import Network
from maxplan.timetable.numbering import arrival_event, departure_event

_COPY_NUMBER = re.compile(r"@\d+$")


class Families(NamedTuple):
    """The events that repeat each other, and which constraints may choose among them."""

    variable: Indices  # by event: the solver's variable, which its whole family shares
    offset: Ticks  # by event: from its variable's time
    leader: Indices  # by event: the first of its family
    every: Ticks  # by event: how far apart its family's events are; the period if that is uneven
    cycle: Ticks  # by constraint: its target's `every` if any of that family will do, else the period
    is_bare: Mask  # by constraint: the file names its target by a bare id, not as ID@2
    rows: Network  # with `every` written out. Each table's `lines` tell which written row a row is a copy of


def families_of(graph: EventGraph, has_times: bool) -> Families:
    """Returns the families of a brief's graph. They come from `every`; in a timed file without it, from the trains."""
    assert graph.period and graph.planned is not None
    written = graph.written_network
    rows = link_numbered(written).network
    has_every = bool(written.segments.given("every").any())
    segment_family = rows.segments.lines if has_every or not has_times else _infer_families(graph)

    size = graph.arcs.size
    keys = np.arange(size)  # an event on no segment is a family of its own
    keys[graph.departures] = size + departure_event(segment_family)
    keys[graph.arrivals] = size + arrival_event(segment_family)
    variable, distinct_keys = encode(keys.tolist())
    leader = first_of_each(variable, len(distinct_keys))[variable]
    offset = (graph.planned - graph.planned[leader]) % graph.period
    every = _spacing(variable, offset, graph.period)

    is_bare = _names_bare_id(graph, rows)
    is_free = _may_target_any_repeat(graph, variable, every, is_bare, has_every)
    cycle = np.where(is_free, every[graph.arcs.target], graph.period)
    return Families(variable, offset, leader, every, cycle, is_bare, rows)


def route_of(graph: EventGraph, train: int) -> tuple[str, ...]:
    """Returns a train's line, followed by all its stations."""
    segments = graph.network.segments
    rows = graph.trains.segments(train)
    return (segments["line"][rows[0]], segments["from"][rows[0]], *segments["to"][rows])


def _infer_families(graph: EventGraph) -> Indices:
    """Returns each segment's family, for a timed file with no `every`.

    In an import, a line's trains with the same stops are a family. Elsewhere `every` may have been written out.
    Then the ids tell, as x1, x1@2 and x1@3 do.
    """
    segments = graph.network.segments
    keys: list[object] = list(segments["id"])
    for train in range(len(graph.trains.names)):
        route = route_of(graph, train)
        _line, *stations = route
        for leg, row in enumerate(graph.trains.segments(train).tolist()):
            if graph.network.is_imported:
                keys[row] = (route, leg)
            else:
                keys[row] = (_COPY_NUMBER.sub("", segments["id"][row]), stations[leg], stations[leg + 1])
    family, _ = encode(keys)
    return family


def _spacing(variable: Indices, offset: Ticks, period: int) -> Ticks:
    """Returns, for each event, the time between the events of its family; the period where that is uneven."""
    family_sizes = np.bincount(variable)
    by_time = np.argsort(offset, kind="stable")
    order, bounds = group_by(variable[by_time], len(family_sizes))
    rank = np.empty(len(variable), dtype=np.int64)  # within its family, by time
    rank[by_time[order]] = np.arange(len(variable)) - bounds[:-1].repeat(np.diff(bounds))

    count = family_sizes[variable]
    is_out_of_step = offset * count != rank * period
    is_even = np.bincount(variable, is_out_of_step)[variable] == 0
    return np.where(is_even, period // count, period)


def _names_bare_id(graph: EventGraph, rows: Network) -> Mask:
    """Returns, for each constraint, whether the file names its target as it is written, and not one copy of it."""
    assert graph.row is not None
    written = graph.written_network
    ids = {"", *written.segments["id"], *written.events["id"]}
    is_bare = np.zeros(len(graph.rule), dtype=bool)
    for pairing in PAIRING_TABLES:
        arcs = pairing.rules.mask(graph.rule)
        written_rows = rows.tables()[pairing.name].lines[graph.row[arcs]]
        targets = written.tables()[pairing.name][pairing.target_key][written_rows]
        is_bare[arcs] = [target.removesuffix(ARRIVAL) in ids for target in targets]
    return is_bare


def _may_target_any_repeat(
    graph: EventGraph, variable: Indices, every: Ticks, is_bare: Mask, has_every: bool
) -> Mask:
    """Returns the constraints that may lead to another event of their target's family.

    Those within a train are not among them, since that would gain nothing.
    """
    arcs = graph.arcs
    is_free = is_bare & (graph.rule == Rule.TRANSFER)
    if has_every:
        is_free |= is_bare & (graph.rule == Rule.CONSTRAINT)

    # Vehicles change places only where a whole family goes on as a whole family.
    family_sizes = np.bincount(variable)
    all_turns = np.flatnonzero(graph.links_trains)
    arriving_family = variable[arcs.source[all_turns]]
    for family in np.unique(arriving_family).tolist():
        turns = all_turns[arriving_family == family]
        source = arcs.source[turns]
        target = arcs.target[turns]
        goes_on_as_one = len(set(variable[target])) == 1
        is_whole = len(set(target)) == family_sizes[family] == family_sizes[variable[target[0]]]
        has_one_spacing = len({*every[source], *every[target]}) == 1
        has_one_minimum = len(set(arcs.time[turns])) == 1
        is_alike = has_one_spacing and has_one_minimum
        is_free[turns] = goes_on_as_one and is_whole and is_alike and is_bare[turns].all()
    return np.asarray(is_free)

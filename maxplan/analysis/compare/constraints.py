"""The differences in minimum times, upper bounds and links, between two networks of one style."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from maxplan.analysis.compare.difference import Difference, DifferenceKind, LocalChange
from maxplan.analysis.compare.matching import Comparison
from maxplan.analysis.compare.side import Side, StatedLink
from maxplan.arrays import Indices, Mask, Ticks
from maxplan.graph.bounds import longest_times
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.graph.rules import PAIRED_BY_FILE, Rule
from maxplan.graph.weights import weights
from maxplan.timetable.network import MISSING, Table, first_given
from maxplan.timetable.values import MILLION, show

_MANY = 4  # equal changes, from which they are told as one

_LinkKey = tuple[int, int, int]  # the numbers of its two events in the new network, and its rule


def local_changes(comparison: Comparison) -> list[LocalChange]:
    return [
        *_headway_changes(comparison),
        *comparison.new.run_changes(comparison.old, comparison.pairs),
        *_link_changes(comparison),
    ]


def gather_equal_changes(changes: list[LocalChange]) -> Iterator[Difference]:
    """Yields the changes, with many equal ones as one. A new default changes thousands of constraints alike."""
    groups: dict[Hashable, list[LocalChange]] = defaultdict(list)
    for number, change in enumerate(changes):
        key = number if change.stands_alone else (change.topic, change.before, change.after)
        groups[key].append(change)
    for group in groups.values():
        if len(group) < _MANY:
            yield from (change.as_difference() for change in group)
        else:
            example = group[0]
            places = f"in {len(group):,} places, such as {example.place.removeprefix('of ')}"
            yield example._replace(place=places).as_difference()


def _headway_changes(comparison: Comparison) -> Iterator[LocalChange]:
    """Yields the changes to segments' headways, then those to their tracks.

    A headway is told by the train that has to keep it. Which train is ahead of it follows from the times.
    """
    old = comparison.old.graph
    new = comparison.new.graph
    new_departures = comparison.new_event[old.departures]
    old_rows = np.flatnonzero(new_departures >= 0)
    new_departures = new_departures[old_rows]
    new_rows = new.segment_of[new_departures]

    def place(pair: int) -> str:
        return f"of {describe_event(new, new_departures[pair])}"

    old_headways = _headways(old)[old_rows]
    new_headways = _headways(new)[new_rows]
    for pair in np.flatnonzero(old_headways != new_headways).tolist():
        before = comparison.new.length(old_headways[pair])
        after = comparison.new.length(new_headways[pair])
        yield LocalChange("minimum headway", place(pair), before, after, "minimum")

    old_tracks = old.network.segments["track"][old_rows]
    new_tracks = new.network.segments["track"][new_rows]
    for pair in np.flatnonzero(old_tracks != new_tracks).tolist():
        yield LocalChange("track", place(pair), old_tracks[pair] or None, new_tracks[pair] or None, "track")


def _headways(graph: EventGraph) -> Ticks:
    return first_given(graph.network.segments["headway"], graph.network.default("headway"))


def _link_changes(comparison: Comparison) -> Iterator[LocalChange]:
    """Yields the links that changed, went or came."""
    old = comparison.old
    new = comparison.new
    new_event = comparison.new_event
    was_removed = new_event < 0
    was_added = np.ones(new.graph.arcs.size, dtype=bool)
    was_added[new_event[~was_removed]] = False
    # An event that is gone gets a negative number of its own, so that its links meet no others.
    old_links = _stated_links(old, np.where(was_removed, -1 - np.arange(len(new_event)), new_event))
    new_links = _stated_links(new, np.arange(new.graph.arcs.size))
    for key in old_links | new_links:
        befores = old_links.get(key, [])
        afters = new_links.get(key, [])
        if befores == afters:
            continue
        for before, after in zip(befores, afters):
            if before != after:
                yield from _changes_of_link(comparison, before, after)
        for link in befores[len(afters) :]:
            if not _follows_from_trains(old.graph, link, was_removed):
                yield _whole_link(old, link, "removed", was_removed)._replace(before=new.length(link.time))
        for link in afters[len(befores) :]:
            if not _follows_from_trains(new.graph, link, was_added):
                yield _whole_link(new, link, "added", was_added)._replace(after=new.length(link.time))


def _stated_links(side: Side, event_number: Indices) -> dict[_LinkKey, list[StatedLink]]:
    """Returns the constraints that a file states, sorted within each key. The others follow from these."""
    graph = side.graph
    arcs = np.flatnonzero(PAIRED_BY_FILE.mask(graph.rule))
    rule = graph.rule[arcs]
    keys = zip(
        event_number[graph.arcs.source[arcs]].tolist(),
        event_number[graph.arcs.target[arcs]].tolist(),
        np.where(rule == Rule.TURNAROUND, Rule.DWELL, rule).tolist(),  # either kind of stop is the same link
    )
    times, spans = side.times_and_spans(arcs)
    passengers = weights(graph)[arcs]
    longest = longest_times(graph)[arcs]
    links = map(
        StatedLink, arcs.tolist(), times.tolist(), spans.tolist(), passengers.tolist(), longest.tolist()
    )
    by_key = defaultdict(list)
    for key, link in zip(keys, links):
        by_key[key].append(link)
    for alike in by_key.values():
        alike.sort()
    return by_key


def _follows_from_trains(graph: EventGraph, link: StatedLink, is_unmatched: Mask) -> bool:
    """Returns whether this is a vehicle's link that comes or goes with one of its events. The train tells that."""
    return bool(graph.is_vehicle[link.arc]) and _has_unmatched_end(graph, link, is_unmatched)


def _has_unmatched_end(graph: EventGraph, link: StatedLink, is_unmatched: Mask) -> bool:
    return bool(is_unmatched[graph.arcs.source[link.arc]] or is_unmatched[graph.arcs.target[link.arc]])


def _whole_link(side: Side, link: StatedLink, verb: str, is_unmatched: Mask) -> LocalChange:
    """Returns the change that a link was added or removed, with no values yet."""
    kind = side.link_kind(link.arc)
    return LocalChange(
        topic=side.link_name(link.arc),
        place=f"{side.link_place(link.arc)} {verb}",
        before=None,
        after=None,
        kind=kind,
        stands_alone=True,
        is_from_source=kind == "transfer" and not _has_unmatched_end(side.graph, link, is_unmatched),
    )


def _is_stated(graph: EventGraph, arc: int) -> bool:
    """Returns whether an import has a link's minimum time from its source, and has not lowered it."""
    assert graph.row is not None
    row = graph.row[arc]
    rule = graph.rule[arc]
    network = graph.network
    if rule in (Rule.TRANSFER, Rule.CONSTRAINT):
        table = network.transfers if rule == Rule.TRANSFER else network.constraints
        return _cell(table, "stated", row) == 1 and _cell(table, "real_time", row) is None
    word = "run" if rule == Rule.RUN else "stop"
    is_marked = word in (_cell(network.segments, "stated", row) or "").split()
    return is_marked and _cell(network.segments, f"real_{word}", row) is None


def _cell(table: Table, key: str, row: int) -> Any:
    """Returns one value of a table; None if it is not given."""
    value = table.columns[key][row] if key in table.columns else MISSING
    return None if value == MISSING else value


def _changes_of_link(comparison: Comparison, before: StatedLink, after: StatedLink) -> Iterator[LocalChange]:
    """Yields what changed in a link that both networks have."""
    new = comparison.new
    name = new.link_name(after.arc)
    place = new.link_place(after.arc)
    is_transfer = new.graph.rule[after.arc] == Rule.TRANSFER
    kind: DifferenceKind
    if before.time != after.time:
        kind = "transfer" if is_transfer else "minimum"
        change = LocalChange(f"minimum {name}", place, new.length(before.time), new.length(after.time), kind)
        is_stated = _is_stated(comparison.old.graph, before.arc) and _is_stated(new.graph, after.arc)
        yield change._replace(is_from_source=is_stated)
    if before.longest != after.longest:
        yield LocalChange(
            f"longest {name}", place, new.length(before.longest), new.length(after.longest), "bound"
        )
    if before.passengers != after.passengers:
        kind = "transfer" if is_transfer else "passengers"
        old_count = show(before.passengers / MILLION)
        new_count = show(after.passengers / MILLION)
        yield LocalChange(
            "passengers", f"of the {name} {place}", old_count, new_count, kind, is_from_source=True
        )
    if span_change := new.span_change(comparison.old, before, after):
        yield span_change

"""Upper bounds: the longest that a run, a stop, a transfer or a constraint may be planned to take."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import FileLine
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING, Network

KEYS = ("max_run", "max_dwell", "max_turnaround", "max")
# Where each rule's bound is looked for, in this order. A turnaround is no stop, but for its own segment.
_LEVELS = {
    Rule.RUN: [("segments", "max_run"), ("defaults", "max_run")],
    Rule.DWELL: [("segments", "max_dwell"), ("stations", "max_dwell"), ("defaults", "max_dwell")],
    Rule.TURNAROUND: [
        ("segments", "max_turnaround"),
        ("segments", "max_dwell"),
        ("stations", "max_turnaround"),
        ("defaults", "max_turnaround"),
    ],
    Rule.TRANSFER: [("transfers", "max")],
    Rule.CONSTRAINT: [("constraints", "max")],
}


class Bounds(NamedTuple):
    """Of the constraints that have one."""

    arcs: Indices  # rising
    longest: Ticks
    level: Indices
    row: Indices

    def take(self, which: Indices | Mask) -> "Bounds":
        return Bounds(*(column[which] for column in self))


def has_bounds(network: Network) -> bool:
    return any(
        table.given(key).any()
        for table in (network.defaults, *network.tables().values())
        for key in KEYS
        if key in table.columns
    )


@once_per_graph
def bounds(graph: EventGraph) -> Bounds:
    """In a counted file a constraint includes a run, so only the `constraints` have bounds."""
    found = [Bounds(*np.zeros((4, 0), dtype=np.int64))]
    if graph.railway is None or graph.row is None or not has_bounds(graph.network):
        return found[0]
    for rule in _LEVELS if graph.timed else [Rule.CONSTRAINT]:
        arcs = np.flatnonzero(graph.rule == rule)
        for level, (name, key) in enumerate(_LEVELS[rule]):
            rows = (
                graph.railway.arrives_at[graph.row[arcs]]
                if name == "stations"
                else graph.row[arcs] * (name != "defaults")
            )
            longest = np.append(getattr(graph.network, name)[key], MISSING)[rows]
            found.append(Bounds(arcs, longest, np.full(len(arcs), level), rows).take(longest != MISSING))
            arcs = arcs[longest == MISSING]
    every = Bounds(*map(np.concatenate, zip(*found)))
    return every.take(np.argsort(every.arcs))


def longest_times(graph: EventGraph) -> Ticks:
    """By constraint; MISSING where it has no bound."""
    own, longest = bounds(graph), np.full(len(graph.rule), MISSING)
    longest[own.arcs] = own.longest
    return longest


def source_of(graph: EventGraph, arc: int) -> tuple[str, str, int]:
    """The table, key and row of a constraint's bound."""
    own = bounds(graph)
    at = own.arcs.searchsorted(arc)
    return *_LEVELS[Rule(int(graph.rule[arc]))][int(own.level[at])], int(own.row[at])


def written_at(graph: EventGraph, arc: int) -> tuple[str, FileLine]:
    """The key of a constraint's bound, and where that stands."""
    name, key, row = source_of(graph, arc)
    return key, getattr(graph.network, name).place(row, key)


def subject(graph: EventGraph, arc: int) -> str:
    """Such as "RB 1's stop at Birk"."""
    rule, source, target = graph.rule[arc], int(graph.arcs.source[arc]), int(graph.arcs.target[arc])
    first, then, here = (
        train_or_event_name(graph, source),
        train_or_event_name(graph, target),
        graph.station_of(source),
    )
    if rule == Rule.RUN:
        return f"{first}'s run from {here} to {graph.station_of(target)}"
    if rule <= Rule.TURNAROUND:
        return f"{first}'s {'stop' if rule == Rule.DWELL else 'turnaround'} at {here}"
    if rule == Rule.TRANSFER:
        return f"the transfer from {first} to {then} at {here}"
    return f"the time from {graph.events[source]} to {graph.events[target]}"

"""Upper bounds: the longest that a run, a stop, a transfer or a constraint may be planned to take."""

from typing import Literal, NamedTuple, get_args

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import FileLine
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING, Network

BoundKey = Literal["max_run", "max_dwell", "max_turnaround", "max"]


class _BoundColumn(NamedTuple):
    table: str
    key: BoundKey


# Where each rule's bound is looked for, in this order. Only on its own segment does max_dwell bound a turnaround.
_LEVELS = {
    Rule.RUN: [_BoundColumn("segments", "max_run"), _BoundColumn("defaults", "max_run")],
    Rule.DWELL: [
        _BoundColumn("segments", "max_dwell"),
        _BoundColumn("stations", "max_dwell"),
        _BoundColumn("defaults", "max_dwell"),
    ],
    Rule.TURNAROUND: [
        _BoundColumn("segments", "max_turnaround"),
        _BoundColumn("segments", "max_dwell"),
        _BoundColumn("stations", "max_turnaround"),
        _BoundColumn("defaults", "max_turnaround"),
    ],
    Rule.TRANSFER: [_BoundColumn("transfers", "max")],
    Rule.CONSTRAINT: [_BoundColumn("constraints", "max")],
}


class Bounds(NamedTuple):
    """The constraints that have an upper bound."""

    arcs: Indices  # rising
    longest: Ticks
    level: Indices  # which of its rule's `_LEVELS` gives the bound
    row: Indices  # in that level's table

    def take(self, which: Indices | Mask) -> "Bounds":
        return Bounds(*(column[which] for column in self))


class BoundSource(NamedTuple):
    """The cell of the network that holds a bound."""

    table: str
    key: BoundKey
    row: int


class BoundLocation(NamedTuple):
    key: BoundKey
    place: FileLine


def has_bounds(network: Network) -> bool:
    tables = (network.defaults, *network.tables().values())
    return any(
        table.given(key).any() for table in tables for key in get_args(BoundKey) if key in table.columns
    )


@once_per_graph
def bounds(graph: EventGraph) -> Bounds:
    """Returns the graph's upper bounds.

    In a counted file a stop or a transfer includes a run, so only the `constraints` have bounds.
    """
    no_bounds = Bounds(*np.zeros((len(Bounds._fields), 0), dtype=np.int64))
    if not graph.has_network or graph.row is None or not has_bounds(graph.network):
        return no_bounds
    rules = list(_LEVELS) if graph.timed else [Rule.CONSTRAINT]
    parts = []
    for rule in rules:
        arcs = np.flatnonzero(graph.rule == rule)  # those that have no bound yet
        for level, column in enumerate(_LEVELS[rule]):
            rows = _rows_in(graph, column.table, arcs)
            values = getattr(graph.network, column.table)[column.key]
            longest = np.append(values, MISSING)[rows]  # a row that is not there reads as MISSING
            parts.append(Bounds(arcs, longest, np.full(len(arcs), level), rows).take(longest != MISSING))
            arcs = arcs[longest == MISSING]
    whole = Bounds(*map(np.concatenate, zip(*parts)))
    return whole.take(np.argsort(whole.arcs))


def _rows_in(graph: EventGraph, table: str, arcs: Indices) -> Indices:
    """Returns, for each of these constraints, the row of `table` that may hold its bound."""
    assert graph.railway is not None and graph.row is not None
    if table == "defaults":
        return np.zeros(len(arcs), dtype=np.int64)
    if table == "stations":
        return graph.railway.arrives_at[graph.row[arcs]]
    return graph.row[arcs]


def longest_times(graph: EventGraph) -> Ticks:
    """Returns each constraint's upper bound; MISSING where it has none."""
    bounded = bounds(graph)
    longest = np.full(len(graph.rule), MISSING)
    longest[bounded.arcs] = bounded.longest
    return longest


def source_of(graph: EventGraph, arc: int) -> BoundSource:
    """Returns the table, key and row of a constraint's bound. It must have one."""
    bounded = bounds(graph)
    index = bounded.arcs.searchsorted(arc)
    column = _LEVELS[Rule(int(graph.rule[arc]))][int(bounded.level[index])]
    return BoundSource(column.table, column.key, int(bounded.row[index]))


def written_at(graph: EventGraph, arc: int) -> BoundLocation:
    """Returns the key of a constraint's bound, and the line of the file where that stands."""
    source = source_of(graph, arc)
    return BoundLocation(source.key, getattr(graph.network, source.table).place(source.row, source.key))


def subject(graph: EventGraph, arc: int) -> str:
    """Returns the constraint as the subject of a sentence, such as "RB 1's stop at Birk"."""
    rule = graph.rule[arc]
    source = int(graph.arcs.source[arc])
    target = int(graph.arcs.target[arc])
    train = train_or_event_name(graph, source)
    station = graph.station_of(source)
    if rule == Rule.RUN:
        return f"{train}'s run from {station} to {graph.station_of(target)}"
    if rule == Rule.DWELL:
        return f"{train}'s stop at {station}"
    if rule == Rule.TURNAROUND:
        return f"{train}'s turnaround at {station}"
    if rule == Rule.TRANSFER:
        return f"the transfer from {train} to {train_or_event_name(graph, target)} at {station}"
    return f"the time from {graph.events[source]} to {graph.events[target]}"

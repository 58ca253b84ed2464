"""Trains that are planned into each other's way."""

import copy
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, overload

import numpy as np

from maxplan.arrays import Mask
from maxplan.errors import some_of
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import planned_time, track_name
from maxplan.graph.rules import Rule
from maxplan.timetable.network import first_given


class Conflict(NamedTuple):
    place: str  # a station's id, or those of a section's two ends: "Birk–Cross"
    trains: list[str]  # the one that is there first, and the one that comes too soon
    kind: str  # single track, overtaking, headway or platform
    time: Fraction  # when the second one comes, within the period
    short_by: Fraction
    location: str  # file:line of the second train's segment
    sentence: str
    arc: int


@once_per_graph
def conflicts(graph: EventGraph) -> "Conflicts":
    return Conflicts(graph)


class Conflicts(Sequence[Conflict]):
    """Those of the file's own times, earliest first, described only when looked at."""

    def __init__(self, graph: EventGraph) -> None:
        self.graph, self.arcs = graph, np.zeros(0, dtype=np.int64)
        if graph.timed and len(arcs := np.flatnonzero(graph.is_track)):
            assert graph.row is not None
            slack = graph.planned_spans(arcs) - graph.arcs.time[arcs]
            arcs = arcs[np.argsort(slack, kind="stable")][: np.count_nonzero(slack < 0)]
            # Two trains that are too close at both ends of a section make one conflict: the worse.
            ends = np.array([graph.segment_of[end[arcs]] for end in (graph.arcs.source, graph.arcs.target)])
            place = np.where(graph.rule[arcs] == Rule.SINGLE_TRACK, -1, graph.row[arcs])
            arcs = arcs[
                np.unique(np.column_stack([graph.rule[arcs], place, *ends]), axis=0, return_index=True)[1]
            ]
            self.arcs = arcs[
                np.argsort([planned_time(graph, event) for event in graph.arcs.target[arcs]], kind="stable")
            ]

    def among(self, chosen: Mask) -> "Conflicts":
        """Those of the chosen constraints."""
        some = copy.copy(self)
        some.arcs = self.arcs[chosen[self.arcs]]
        return some

    def __len__(self) -> int:
        return len(self.arcs)

    def __repr__(self) -> str:
        return f"[{some_of(self[:4], 4)}{', ...' * (len(self) > 4)}]"

    @overload
    def __getitem__(self, at: int) -> Conflict: ...
    @overload
    def __getitem__(self, at: slice) -> list[Conflict]: ...
    def __getitem__(self, at: int | slice) -> Conflict | list[Conflict]:
        if isinstance(at, slice):
            return [conflict_of(self.graph, arc) for arc in self.arcs[at].tolist()]
        return conflict_of(self.graph, int(self.arcs[at]))


def conflict_of(graph: EventGraph, arc: int) -> Conflict:
    assert graph.row is not None and graph.period
    network, rule, row = graph.network, graph.rule[arc], int(graph.row[arc])
    source, target = int(graph.arcs.source[arc]), int(graph.arcs.target[arc])
    span = int(graph.planned_spans(np.array([arc]))[0])
    short = Fraction(int(graph.arcs.time[arc]) - span, graph.scale)
    first, second = graph.train_names[source], graph.train_names[target]
    time, where = planned_time(graph, target), track_name(graph, arc)
    at = f"at {graph.clock.phrase(time)}"
    if rule == Rule.PLATFORM:
        kind, place = "platform", network.stations["id"][row]
        ends = [place]
    else:
        ends = [network.sections["from"][row], network.sections["to"][row]]
        kind, place = "single track", "–".join(ends)
    if (
        graph.stations[target] not in ends
    ):  # it passes without stopping, so the nearest time that it has must do
        at = f"({second} {'reaches' if graph.is_arrival(target) else 'leaves'} {graph.station_of(target)} {at})"
    if rule == Rule.PLATFORM:
        clearance = first_given(network.stations["clearance"][row], network.default("clearance"), 0)
        text = f"{second} finds no free platform at {where} {at}, as {first} {'is still there' if short * graph.scale > clearance else 'has only just left'}"
    elif rule == Rule.SINGLE_TRACK and span < 0:
        text = f"{first} and {second} meet on the single track {where} {at}"
    elif rule == Rule.SINGLE_TRACK:
        text = f"{second} enters the single track {where} {at}, too soon after {first} has left it"
    elif span < 0:
        kind, text = "overtaking", f"{second} overtakes {first} on {where} {at}"
    else:
        kind, text = "headway", f"{second} is too close behind {first} on {where} {at}"
    location = str(network.segments.place(int(graph.segment_of[target])))
    within = Fraction(time % graph.period, graph.scale)
    return Conflict(
        place, [first, second], kind, within, short, location, f"{text}; {graph.text(short)} short", arc
    )

"""Conflicts: trains that are planned into each other's way, on declared track, or into a closure."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, overload

import numpy as np

from maxplan.arrays import Indices, Mask
from maxplan.errors import FileLine
from maxplan.graph.constraints import constraint_locations, short_repr
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import closure_name, planned_time, track_name
from maxplan.graph.rules import Rule
from maxplan.graph.track.closures import Closure, Visit
from maxplan.timetable.network import first_given

ConflictKind = Literal["single track", "overtaking", "headway", "platform", "closure"]

CLOSURE_HINT = "Cancel each train in a closure, wholly or in part, or move it to another time."


class Conflict(NamedTuple):
    """Two trains that the plan brings too close, or one train in a closure. Times are in the unit."""

    place: str  # a station's id, or those of a section's two ends: "Birk–Cross"
    trains: list[str]  # the one that is there first, and the one that comes too soon
    kind: ConflictKind
    time: Fraction  # when the second one comes, within the period
    short_by: Fraction | None  # how much later it would have to come; None where the track never opens
    location: str  # file:line of the second train's segment
    sentence: str
    arc: int  # the number of the constraint that is broken; for a closure, that of the train's run


class Conflicts(Sequence[Conflict]):
    """Some conflicts, which are described only when they are looked at: there can be very many."""

    def __init__(self, graph: EventGraph, arcs: Indices) -> None:
        self.graph = graph
        self.arcs = arcs

    def among(self, is_chosen: Mask) -> "Conflicts":
        """Returns those whose constraint is chosen. The mask covers all constraints of the graph."""
        return Conflicts(self.graph, self.arcs[is_chosen[self.arcs]])

    def in_closures(self) -> "Conflicts":
        """Returns those of a train on track that is wholly closed."""
        return Conflicts(self.graph, self.arcs[self.graph.rule[self.arcs] == Rule.RUN])

    def __len__(self) -> int:
        return len(self.arcs)

    def __repr__(self) -> str:
        return short_repr(self)

    @overload
    def __getitem__(self, at: int) -> Conflict: ...
    @overload
    def __getitem__(self, at: slice) -> list[Conflict]: ...
    def __getitem__(self, at: int | slice) -> Conflict | list[Conflict]:
        if isinstance(at, slice):
            return [conflict_of(self.graph, arc) for arc in self.arcs[at].tolist()]
        return conflict_of(self.graph, int(self.arcs[at]))


@once_per_graph
def conflicts(graph: EventGraph) -> Conflicts:
    """Returns the conflicts of the planned times, earliest first."""
    arcs = np.flatnonzero(graph.is_track)
    if not graph.timed or not (len(arcs) or graph.closures):
        return Conflicts(graph, arcs[:0])
    slack = graph.planned_spans(arcs) - graph.arcs.time[arcs]
    worst_first = arcs[np.argsort(slack, kind="stable")][: np.count_nonzero(slack < 0)]
    arcs = _first_of_each_conflict(graph, worst_first)
    arcs = np.append(arcs, np.fromiter(_runs_in_closures(graph), np.int64))
    times = [planned_time(graph, event) for event in conflict_events(graph, arcs)]
    return Conflicts(graph, arcs[np.argsort(times, kind="stable")])


def conflict_events(graph: EventGraph, arcs: Indices) -> Indices:
    """Returns the event of each conflict at which a train comes too soon, or leaves for closed track."""
    return np.where(graph.rule[arcs] == Rule.RUN, graph.arcs.source[arcs], graph.arcs.target[arcs])


class _ClosedRun(NamedTuple):
    closure: Closure
    visit: Visit


@once_per_graph
def _runs_in_closures(graph: EventGraph) -> dict[int, _ClosedRun]:
    """Returns each visit to track that is wholly closed, by the constraint of its first run in the closure."""
    if not graph.closures:
        return {}
    run_of_segment = np.flatnonzero(graph.rule == Rule.RUN)
    runs: dict[int, _ClosedRun] = {}
    for closure in graph.closures:
        if closure.open_tracks == 0:
            for visit in closure.visits_while_closed:
                runs.setdefault(int(run_of_segment[visit.first_while_closed]), _ClosedRun(closure, visit))
    return runs


def _closure_conflict(graph: EventGraph, arc: int) -> Conflict:
    """Returns the conflict of a run over closed track."""
    assert graph.period
    closure, visit = _runs_in_closures(graph)[arc]
    departure = int(graph.arcs.source[arc])
    arrival = int(graph.arcs.target[arc])
    train = graph.train_names[departure]
    leaves = f"leaves {graph.station_of(departure)} at {graph.clock.phrase(planned_time(graph, departure))}"
    reaches = f"reaches {graph.station_of(arrival)} at {graph.clock.phrase(planned_time(graph, arrival))}"
    closed = f"{closure_name(graph, closure.row)}, which is closed {closure.when}"
    short_by = None
    if closure.window:
        wait = (closure.window.end - visit.enters) % graph.period
        short_by = Fraction(wait, graph.scale)
    return Conflict(
        place="–".join(closure.ends),
        trains=[train],
        kind="closure",
        time=Fraction(planned_time(graph, departure) % graph.period, graph.scale),
        short_by=short_by,
        location=str(graph.network.segments.place(int(graph.segment_of[departure]))),
        sentence=f"{train} runs on {closed}: it {leaves} and {reaches}",
        arc=arc,
    )


def _first_of_each_conflict(graph: EventGraph, arcs: Indices) -> Indices:
    """Returns one of the constraints that have the same rule, place and two segments.

    So two trains that are too close at both ends of a section make one conflict, and so do two that meet on
    several sections of single track.
    """
    assert graph.row is not None
    rule = graph.rule[arcs]
    place = np.where(rule == Rule.SINGLE_TRACK, -1, graph.row[arcs])
    first = graph.segment_of[graph.arcs.source[arcs]]
    second = graph.segment_of[graph.arcs.target[arcs]]
    _, kept = np.unique(np.column_stack([rule, place, first, second]), axis=0, return_index=True)
    return arcs.take(kept)


def conflict_of(graph: EventGraph, arc: int) -> Conflict:
    """Returns the conflict that a broken constraint of the declared track, or a run in a closure, stands for."""
    if graph.rule[arc] == Rule.RUN:
        return _closure_conflict(graph, arc)
    assert graph.period
    second = int(graph.arcs.target[arc])
    span = int(graph.planned_spans(np.array([arc]))[0])
    short_by = Fraction(int(graph.arcs.time[arc]) - span, graph.scale)
    kind = _kind(graph.rule[arc], span)
    return Conflict(
        place="–".join(_station_ids(graph, arc)),
        trains=[graph.train_names[graph.arcs.source[arc]], graph.train_names[second]],
        kind=kind,
        time=Fraction(planned_time(graph, second) % graph.period, graph.scale),
        short_by=short_by,
        location=str(_place_of_conflict(graph, arc)),
        sentence=f"{_what_happens(graph, arc, kind, span)}; {graph.text(short_by)} short",
        arc=arc,
    )


def _place_of_conflict(graph: EventGraph, arc: int) -> FileLine:
    """Returns the row of the second train. A study has no such row, so there it is that of the track."""
    if graph.network.study and (locations := constraint_locations(graph, arc)):
        return locations.row
    return graph.network.segments.place(int(graph.segment_of[graph.arcs.target[arc]]))


def _kind(rule: Rule, span: int) -> ConflictKind:
    if rule == Rule.PLATFORM:
        return "platform"
    if rule in (Rule.SINGLE_TRACK, Rule.ONE_TRACK_OPEN):
        return "single track"
    return "overtaking" if span < 0 else "headway"


def _station_ids(graph: EventGraph, arc: int) -> list[str]:
    """Returns the station of a platform, or the two ends of a section."""
    assert graph.row is not None
    row = graph.row[arc]
    if graph.rule[arc] == Rule.PLATFORM:
        return [graph.network.stations["id"][row]]
    if graph.rule[arc] == Rule.ONE_TRACK_OPEN:
        return list(graph.closures[row].ends)
    return [graph.network.sections["from"][row], graph.network.sections["to"][row]]


def _what_happens(graph: EventGraph, arc: int, kind: ConflictKind, span: int) -> str:
    """Returns the conflict in words. `span` is the planned time from the one event to the other."""
    first = graph.train_names[graph.arcs.source[arc]]
    second = graph.train_names[graph.arcs.target[arc]]
    where_and_when = f"{track_name(graph, arc)} {_when(graph, arc)}"
    if kind == "platform":
        short_by = int(graph.arcs.time[arc]) - span
        state = "is still there" if short_by > _platform_clearance(graph, arc) else "has only just left"
        return f"{second} finds no free platform at {where_and_when}, as {first} {state}"
    if kind == "overtaking":
        return f"{second} overtakes {first} on {where_and_when}"
    if kind == "headway":
        return f"{second} is too close behind {first} on {where_and_when}"
    track = "the one open track of" if graph.rule[arc] == Rule.ONE_TRACK_OPEN else "the single track"
    if span < 0:
        return f"{first} and {second} meet on {track} {where_and_when}"
    return f"{second} enters {track} {where_and_when}, too soon after {first} has left it"


def _when(graph: EventGraph, arc: int) -> str:
    """Returns when the second train comes. If it passes with no time there, its nearest time must do."""
    event = int(graph.arcs.target[arc])
    at_time = f"at {graph.clock.phrase(planned_time(graph, event))}"
    if graph.stations[event] in _station_ids(graph, arc):
        return at_time
    verb = "reaches" if graph.is_arrival(event) else "leaves"
    return f"({graph.train_names[event]} {verb} {graph.station_of(event)} {at_time})"


def _platform_clearance(graph: EventGraph, arc: int) -> int:
    assert graph.row is not None
    network = graph.network
    return int(first_given(network.stations["clearance"][graph.row[arc]], network.default("clearance"), 0))

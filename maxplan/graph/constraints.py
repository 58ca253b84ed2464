"""Constraints and circuits in a planner's terms."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple, overload

import numpy as np

from maxplan.arrays import Array, Indices, Ticks, total
from maxplan.errors import FileLine, count_of, some_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, track_name
from maxplan.graph.rules import Rule
from maxplan.timetable.network import MISSING, Table

_KINDS = np.array(
    ["headway" if rule is Rule.FOLLOWING else rule.name.lower().replace("_", " ") for rule in Rule],
    dtype=object,
)


class Constraint(NamedTuple):
    """`target` waits `time` for the `source` of `periods` periods before."""

    source: str
    target: str
    kind: str
    time: Fraction
    periods: int
    location: str | None  # file:line of the minimum time
    slack: Fraction | None  # in the timetable at hand, if there is one


def constraint_kinds(graph: EventGraph, arcs: Indices) -> list[str]:
    rule = graph.rule[arcs]
    names = _KINDS[rule]
    if not graph.timed:
        names[rule <= Rule.TURNAROUND] = "run"
    if graph.railway and graph.row is not None:
        own = np.flatnonzero(rule == Rule.CONSTRAINT)
        labels = graph.network.constraints["kind"][graph.row[arcs[own]]]
        names[own[labels != ""]] = labels[labels != ""]
    result: list[str] = names.tolist()
    return result


def constraint_locations(graph: EventGraph, arc: int) -> tuple[FileLine, FileLine] | None:
    """Where a constraint's minimum time is written, and the row that makes the constraint."""
    if graph.railway is None or graph.row is None:
        return None
    network, rule, row = graph.network, Rule(int(graph.rule[arc])), int(graph.row[arc])
    table = {
        Rule.TRANSFER: network.transfers,
        Rule.CONSTRAINT: network.constraints,
        Rule.SINGLE_TRACK: network.sections,
        Rule.FOLLOWING: network.sections,
        Rule.PLATFORM: network.stations,
    }.get(rule, network.segments)
    looked_at: list[tuple[Table, int, str]] = [(table, row, "run" if table is network.segments else "time")]
    if rule is Rule.HEADWAY or rule >= Rule.SINGLE_TRACK:
        key = "headway" if rule in (Rule.HEADWAY, Rule.FOLLOWING) else "clearance"
        looked_at = [(table, row, key), (network.defaults, 0, key)]
    elif graph.timed and Rule.DWELL <= rule <= Rule.TRANSFER:
        segment = int(graph.railway.feeder[row]) if rule is Rule.TRANSFER else row
        levels = [(network.stations, int(graph.railway.arrives_at[segment])), (network.defaults, 0)]
        if rule is Rule.TRANSFER:
            looked_at += [(*level, "transfer") for level in levels]
        else:
            keys = ["turnaround", "dwell"] if rule is Rule.TURNAROUND else ["dwell"]
            looked_at = [(*level, key) for level in [(table, row), *levels] for key in keys]
    stated = (at.place(n, key) for at, n, key in looked_at if key in at.columns and at[key][n] != MISSING)
    return next(stated, table.place(row)), table.place(row)


class Constraints(Sequence[Constraint]):
    """Some of a graph's constraints, described only when looked at: there can be millions."""

    def __init__(self, graph: EventGraph, arcs: Indices, slack: Ticks | None = None, scale: int = 1) -> None:
        """`slack` is by arc of the whole graph, `scale` to the unit."""
        self.graph, self.arcs, self.slack, self.scale = graph, arcs, slack, scale

    def __len__(self) -> int:
        return len(self.arcs)

    def __repr__(self) -> str:
        return f"[{some_of(self[:4], 4)}{', ...' * (len(self) > 4)}]"

    @overload
    def __getitem__(self, at: int) -> Constraint: ...
    @overload
    def __getitem__(self, at: slice | Array) -> "Constraints": ...
    def __getitem__(self, at: int | slice | Array) -> "Constraint | Constraints":
        graph = self.graph
        if isinstance(at, slice | np.ndarray):
            return Constraints(graph, self.arcs[at], self.slack, self.scale)
        arc = int(self.arcs[at])
        found = constraint_locations(graph, arc)
        return Constraint(
            source=graph.events[graph.arcs.source[arc]],
            target=graph.events[graph.arcs.target[arc]],
            kind=constraint_kinds(graph, np.array([arc]))[0],
            time=Fraction(int(graph.arcs.time[arc]), graph.scale),
            periods=int(graph.arcs.periods[arc]),
            location=found and str(found[0]),
            slack=None if self.slack is None else Fraction(int(self.slack[arc]), self.scale),
        )


class Circuit(NamedTuple):
    """A closed chain of constraints. It needs a period of at least `time / trains`."""

    events: list[str]  # in running order
    time: Fraction
    trains: int
    steps: Constraints

    @classmethod
    def of(cls, graph: EventGraph, ordered: list[int]) -> "Circuit":
        arcs = np.array(ordered)
        events = [graph.events[event] for event in graph.arcs.source[arcs].tolist()]
        time = Fraction(total(graph.arcs.time[arcs]), graph.scale)
        return cls(events, time, total(graph.arcs.periods[arcs]), Constraints(graph, arcs))

    def route(self) -> str:
        graph, events = self.steps.graph, self.events
        if graph.network.is_imported:
            events = [name for name, _ in groupby(graph.train_names[graph.arcs.source[self.steps.arcs]])]
        shown = events if len(events) <= 24 else [*events[:12], f"({len(events) - 14:,} more)", *events[-2:]]
        return " → ".join([*shown, events[0]])

    def title(self) -> str:
        """Such as "line 1's loop"."""
        graph, arcs = self.steps.graph, self.steps.arcs
        lines = [line for line in dict.fromkeys(graph.lines[graph.arcs.source[arcs]].tolist()) if line]
        if (graph.rule[arcs] == Rule.HEADWAY).all():
            return f"the headway at {graph.station_of(graph.arcs.source[arcs[0]])}"
        for rule, words in (
            (Rule.SINGLE_TRACK, "the single track"),
            (Rule.PLATFORM, "the use of the platforms at"),
            (Rule.FOLLOWING, "the headway on"),
        ):
            if names := dict.fromkeys(track_name(graph, arc) for arc in arcs[graph.rule[arcs] == rule][:50]):
                return f"{words} {some_of(names, 3)}"
        if not lines:
            return f"the circuit {self.route()}"
        if len(lines) == 1:
            return (
                f"line {lines[0]}'s loop" if graph.is_vehicle[arcs].all() else f"a circuit on line {lines[0]}"
            )
        return (
            f"{'the loop of' if graph.is_vehicle[arcs].all() else 'a circuit over'} lines {some_of(lines, 5)}"
        )

    def load(self) -> str:
        """Such as "60 min with 8 trains"."""
        graph = self.steps.graph
        # In a timed file a circuit that changes trains counts period boundaries, not vehicles.
        by_train = graph.railway and (not graph.timed or graph.is_vehicle[self.steps.arcs].all())
        count = (
            f"with {count_of(self.trains, 'train')}"
            if by_train and not graph.is_day
            else f"in {count_of(self.trains, graph.period_word)}"
        )
        return f"{graph.text(self.time)} {count}"

    def describe(self) -> str:
        """For a message that has no table of steps after it."""
        place = f" ({self.steps[0].location})" if self.steps.graph.railway else ""
        return f"{self.title()}, {self.load()}\n  {self.route()}{place}"


def describe_step(graph: EventGraph, arc: int) -> str:
    """Such as "the transfer from RB 1 reaching Cross at 08:14 to RB 2 leaving Cross at 08:18"."""
    source, target = (describe_event(graph, end[arc]) for end in (graph.arcs.source, graph.arcs.target))
    return f"the {constraint_kinds(graph, np.array([arc]))[0]} from {source} to {target}"

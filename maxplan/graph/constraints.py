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
from maxplan.graph.rules import OF_VEHICLE, STOPS, Rule
from maxplan.timetable.network import MISSING, Network, Table

# What users call the constraints of each rule.
_KIND_OF_RULE = {
    Rule.RUN: "run",
    Rule.DWELL: "dwell",
    Rule.TURNAROUND: "turnaround",
    Rule.TRANSFER: "transfer",
    Rule.HEADWAY: "headway",
    Rule.CONSTRAINT: "constraint",
    Rule.SINGLE_TRACK: "single track",
    Rule.FOLLOWING: "headway",
    Rule.PLATFORM: "platform",
    Rule.ONE_TRACK_OPEN: "single track",
}
_KINDS = np.array([_KIND_OF_RULE[rule] for rule in Rule], dtype=object)  # to look up many at once

# A circuit is called after the first of these rules that it has.
_TITLE_OF_TRACK_RULE = {
    Rule.SINGLE_TRACK: "the single track",
    Rule.ONE_TRACK_OPEN: "the one open track of",
    Rule.PLATFORM: "the use of the platforms at",
    Rule.FOLLOWING: "the headway on",
}
_MOST_STEPS_FOR_TITLE = 50
_LONGEST_ROUTE = 24  # that is shown in full
_MOST_IN_REPR = 4


class Constraint(NamedTuple):
    """`target` waits `time` for the `source` of `periods` periods before. Times are in the unit."""

    source: str
    target: str
    kind: str  # such as "run" or "transfer"; or the label that the file gives it
    time: Fraction
    periods: int
    location: str | None  # file:line of the minimum time
    slack: Fraction | None  # in the timetable at hand, if there is one


class Locations(NamedTuple):
    """Where a constraint stands in its files."""

    minimum: FileLine  # its minimum time, which may be a station's or a default
    row: FileLine  # the row that makes it


class _Cell(NamedTuple):
    table: Table
    row: int
    key: str

    def is_given(self) -> bool:
        return self.key in self.table.columns and self.table[self.key][self.row] != MISSING

    def value(self) -> int:
        return int(self.table[self.key][self.row])

    def place(self) -> FileLine:
        return self.table.place(self.row, self.key)


def constraint_kinds(graph: EventGraph, arcs: Indices) -> list[str]:
    """Returns the `kind` of each of these constraints."""
    rule = graph.rule[arcs]
    kinds = _KINDS[rule]
    if not graph.timed:
        kinds[OF_VEHICLE.mask(rule)] = "run"  # there, a stop includes the run before it
    if graph.has_network and graph.row is not None:
        by_user = np.flatnonzero(rule == Rule.CONSTRAINT)
        labels = graph.network.constraints["kind"][graph.row[arcs[by_user]]]
        has_label = labels != ""
        kinds[by_user[has_label]] = labels[has_label]
    result: list[str] = kinds.tolist()
    return result


def constraint_locations(graph: EventGraph, arc: int) -> Locations | None:
    """Returns where a constraint is written; None for a graph that was made from arrays."""
    if not graph.has_network or graph.row is None:
        return None
    rule = Rule(int(graph.rule[arc]))
    row = int(graph.row[arc])
    place_of_row = _table_of_rule(graph.network, rule).place(row)
    cells = [cell for cell in _cells_for_minimum(graph, rule, row) if cell.is_given()]
    if not cells:
        return Locations(place_of_row, place_of_row)
    if graph.network.study and not cells[0].place().line:
        # An import copies a default into the rows that need a time of their own. The study has the original.
        others = [*cells[1:], *_defaults_of_constraint(graph.network, rule, row)]
        cells = [cell for cell in others if cell.place().line and cell.value() == cells[0].value()] or cells
    return Locations(cells[0].place(), place_of_row)


def _defaults_of_constraint(network: Network, rule: Rule, row: int) -> list[_Cell]:
    """Returns the default of the kind that a row of `constraints` has, if there is one."""
    kind = network.constraints["kind"][row] if rule is Rule.CONSTRAINT else ""
    return [_Cell(network.defaults, 0, kind)] if kind in network.defaults.columns else []


def _table_of_rule(network: Network, rule: Rule) -> Table:
    """Returns the table that `graph.row` counts in, for the constraints of this rule."""
    return {
        Rule.TRANSFER: network.transfers,
        Rule.CONSTRAINT: network.constraints,
        Rule.SINGLE_TRACK: network.sections,
        Rule.FOLLOWING: network.sections,
        Rule.PLATFORM: network.stations,
        Rule.ONE_TRACK_OPEN: network.closures,
    }.get(rule, network.segments)


def _cells_for_minimum(graph: EventGraph, rule: Rule, row: int) -> list[_Cell]:
    """Returns the cells that may give a constraint its minimum time. The first that is given does."""
    assert graph.railway
    network = graph.network
    table = _table_of_rule(network, rule)
    if rule in (Rule.HEADWAY, Rule.FOLLOWING):
        return [_Cell(table, row, "headway"), _Cell(network.defaults, 0, "headway")]
    if rule in (Rule.SINGLE_TRACK, Rule.PLATFORM):
        return [_Cell(table, row, "clearance"), _Cell(network.defaults, 0, "clearance")]
    if graph.timed and rule is Rule.TRANSFER:
        station = int(graph.railway.arrives_at[graph.railway.feeder[row]])
        return [
            _Cell(table, row, "time"),
            _Cell(network.stations, station, "transfer"),
            _Cell(network.defaults, 0, "transfer"),
        ]
    if graph.timed and rule in STOPS:
        station = int(graph.railway.arrives_at[row])
        levels = [(table, row), (network.stations, station), (network.defaults, 0)]
        keys = ["turnaround", "dwell"] if rule is Rule.TURNAROUND else ["dwell"]
        return [_Cell(*level, key) for level in levels for key in keys]
    return [_Cell(table, row, "run" if rule in OF_VEHICLE else "time")]


def short_repr(items: Sequence[object]) -> str:
    """Returns the `repr` of a long list, with only its first few items."""
    more = ", ..." if len(items) > _MOST_IN_REPR else ""
    return f"[{some_of(items[:_MOST_IN_REPR])}{more}]"


class Constraints(Sequence[Constraint]):
    """Some of a graph's constraints, which are described only when they are looked at: there can be millions."""

    def __init__(self, graph: EventGraph, arcs: Indices, slack: Ticks | None = None, scale: int = 1) -> None:
        """`slack` covers all constraints of the graph, and `scale` of its steps make one unit."""
        self.graph = graph
        self.arcs = arcs
        self.slack = slack
        self.scale = scale

    def __len__(self) -> int:
        return len(self.arcs)

    def __repr__(self) -> str:
        return short_repr(self)

    @overload
    def __getitem__(self, at: int) -> Constraint: ...
    @overload
    def __getitem__(self, at: slice | Array) -> "Constraints": ...
    def __getitem__(self, at: int | slice | Array) -> "Constraint | Constraints":
        graph = self.graph
        if isinstance(at, slice | np.ndarray):
            return Constraints(graph, self.arcs[at], self.slack, self.scale)
        arc = int(self.arcs[at])
        locations = constraint_locations(graph, arc)
        return Constraint(
            source=graph.events[graph.arcs.source[arc]],
            target=graph.events[graph.arcs.target[arc]],
            kind=constraint_kinds(graph, np.array([arc]))[0],
            time=Fraction(int(graph.arcs.time[arc]), graph.scale),
            periods=int(graph.arcs.periods[arc]),
            location=None if locations is None else str(locations.minimum),
            slack=None if self.slack is None else Fraction(int(self.slack[arc]), self.scale),
        )


class Circuit(NamedTuple):
    """A closed chain of constraints. It needs a period of at least `time / trains`."""

    events: list[str]  # in running order
    time: Fraction
    trains: int  # the periods that it spans; for a vehicle's loop, the trains that it needs
    steps: Constraints

    @classmethod
    def of(cls, graph: EventGraph, ordered: list[int]) -> "Circuit":
        """Returns the circuit of these constraints, which are in running order."""
        arcs = np.array(ordered)
        events = [graph.events[event] for event in graph.arcs.source[arcs].tolist()]
        time = Fraction(total(graph.arcs.time[arcs]), graph.scale)
        return cls(events, time, total(graph.arcs.periods[arcs]), Constraints(graph, arcs))

    def route(self) -> str:
        """Returns such as "x1 → x2 → x1". An import's ids mean little, so there it names the trains."""
        graph = self.steps.graph
        names = self.events
        if graph.network.is_imported:
            names = [train for train, _ in groupby(graph.train_names[self._event_numbers()])]
        if len(names) > _LONGEST_ROUTE:
            start = names[: _LONGEST_ROUTE // 2]
            end = names[-2:]
            names = [*start, f"({len(names) - len(start) - len(end):,} more)", *end]
        return " → ".join([*names, names[0]])

    def title(self) -> str:
        """Returns what to call it, such as "line 1's loop"."""
        graph = self.steps.graph
        arcs = self.steps.arcs
        rules = graph.rule[arcs]
        if (rules == Rule.HEADWAY).all():
            return f"the headway at {graph.station_of(graph.arcs.source[arcs[0]])}"
        for rule, words in _TITLE_OF_TRACK_RULE.items():
            of_rule = arcs[rules == rule][:_MOST_STEPS_FOR_TITLE]
            if places := dict.fromkeys(track_name(graph, arc) for arc in of_rule):
                return f"{words} {some_of(places, 3)}"
        return self._title_by_lines()

    def load(self) -> str:
        """Returns its time and its trains, such as "60 min with 8 trains"."""
        graph = self.steps.graph
        # In a timed file, a circuit that changes vehicles counts the ends of periods, not trains.
        counts_trains = graph.has_network and (not graph.timed or self._follows_one_vehicle())
        if counts_trains and not graph.is_day:
            return f"{graph.text(self.time)} with {count_of(self.trains, 'train')}"
        return f"{graph.text(self.time)} in {count_of(self.trains, graph.period_word)}"

    def describe(self) -> str:
        """Returns its title, load and route, for a message that has no table of steps after it."""
        place = f" ({self.steps[0].location})" if self.steps.graph.has_network else ""
        return f"{self.title()}, {self.load()}\n  {self.route()}{place}"

    def _title_by_lines(self) -> str:
        line_of_step = self.steps.graph.lines[self._event_numbers()].tolist()
        lines = [line for line in dict.fromkeys(line_of_step) if line]
        if not lines:
            return f"the circuit {self.route()}"
        if self._follows_one_vehicle():
            return f"line {lines[0]}'s loop" if len(lines) == 1 else f"the loop of lines {some_of(lines, 5)}"
        if len(lines) == 1:
            return f"a circuit on line {lines[0]}"
        return f"a circuit over lines {some_of(lines, 5)}"

    def _event_numbers(self) -> Indices:
        return self.steps.graph.arcs.source.take(self.steps.arcs)

    def _follows_one_vehicle(self) -> bool:
        return bool(self.steps.graph.is_vehicle[self.steps.arcs].all())


def describe_step(graph: EventGraph, arc: int) -> str:
    """Returns such as "the transfer from RB 1 reaching Cross at 08:14 to RB 2 leaving Cross at 08:18"."""
    kind = constraint_kinds(graph, np.array([arc]))[0]
    source = describe_event(graph, graph.arcs.source[arc])
    target = describe_event(graph, graph.arcs.target[arc])
    return f"the {kind} from {source} to {target}"

"""What did some changes do to conflicts, vehicles and held connections?

Unlike `diff`, this takes the one timetable to be made from the other, so trains keep their names.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from maxplan.analysis.cycle.fleet import whole_fleet
from maxplan.analysis.timetable.plan import plan_in_use
from maxplan.arrays import Indices
from maxplan.graph.build import as_graph, compile_network
from maxplan.graph.conflicts import Conflict, conflicts
from maxplan.graph.constraints import Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import STOPS, Rule
from maxplan.result import Result
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import DAY
from maxplan.timetable.whole_day import whole_day

_NO_EVENT = -1


class LostConnection(NamedTuple):
    """A held connection that could be made, and no longer can."""

    from_train: str
    to_train: str
    station: str  # its name
    # "lost": a train or its stop is gone, or they are no longer paired. "broken": there is too little time.
    state: Literal["lost", "broken"]
    short_by: Fraction | None  # of a broken one, in the unit


@dataclass(frozen=True, eq=False, repr=False)
class Effects(Result):
    """What is new and what is gone. The violations are those that are not told as conflicts."""

    presenter: ClassVar[str] = "compare.effects"

    graph: EventGraph  # after the changes
    new_conflicts: list[Conflict]  # earliest first
    conflicts_gone: list[Conflict]
    new_violations: Constraints  # worst first
    violations_gone: Constraints
    fleet_before: int
    fleet: int
    without_vehicle: list[str]  # trains that no vehicle reaches any more, and added ones that none does
    held_connections: int  # before the changes
    lost_connections: list[LostConnection]


def effects(old: Timetable | EventGraph, new: Timetable | EventGraph) -> Effects:
    """Returns what the changes from `old` to `new` did. If they unfolded a period, both are seen as days."""
    new = as_graph(new)
    old = as_graph(old)
    if old.period != new.period and (day := whole_day(old.written_network)).period == new.period:
        old = compile_network(day)
    forwards = _EventMap(old, new)
    old_violations = _violations(old)
    new_violations = _violations(new)
    return Effects(
        graph=new,
        new_conflicts=_conflicts_only_in(new, old),
        conflicts_gone=_conflicts_only_in(old, new),
        new_violations=_violations_only_in(new_violations, old_violations, _EventMap(new, old)),
        violations_gone=_violations_only_in(old_violations, new_violations, forwards),
        fleet_before=whole_fleet(old),
        fleet=whole_fleet(new),
        without_vehicle=_trains_without_vehicle(old, new),
        held_connections=int(np.count_nonzero(old.rule == Rule.TRANSFER)),
        lost_connections=list(_lost_connections(old, new, forwards)),
    )


class _EventMap:
    """Finds the events of one graph in another: by train and station, else by id."""

    def __init__(self, source: EventGraph, target: EventGraph) -> None:
        self._source = source
        self._target = target

    def ends_of(self, arc: int) -> tuple[int, int]:
        """Returns the two events of a constraint, as the other graph numbers them; -1 for one that it lacks."""
        arcs = self._source.arcs
        return self._find(int(arcs.source[arc])), self._find(int(arcs.target[arc]))

    @cached_property
    def _trains(self) -> dict[str, int]:
        return {name: train for train, name in enumerate(self._target.trains.names)}

    def _find(self, event: int) -> int:
        source = self._source
        target = self._target
        train = self._trains.get(source.train_names[event])
        if train is None:  # one with no name is called after its first segment, which may be gone
            is_named = source.train_of[event] >= 0 and source.network.segments.given("train").all()
            return _NO_EVENT if is_named else target.index.get(source.events[event], _NO_EVENT)
        own_calls = _events_at(source, source.train_of[event], source, event)
        other_calls = _events_at(target, train, source, event)
        if not other_calls:
            return _NO_EVENT
        return other_calls[min(own_calls.index(event), len(other_calls) - 1)]


def _events_at(graph: EventGraph, train: int, model_graph: EventGraph, model: int) -> list[int]:
    """Returns a train's arrivals at the station of the `model` event; or its departures, if that is one."""
    of_segment = graph.arrivals if model_graph.is_arrival(model) else graph.departures
    events = of_segment[graph.trains.segments(train)]
    at_station: list[int] = events[graph.stations[events] == model_graph.stations[model]].tolist()
    return at_station


def _ends(graph: EventGraph, arcs: Indices) -> list[tuple[int, int]]:
    return list(zip(graph.arcs.source[arcs].tolist(), graph.arcs.target[arcs].tolist()))


def _conflicts_only_in(graph: EventGraph, other: EventGraph) -> list[Conflict]:
    """Returns the conflicts whose trains have none of that kind and at that place in the other graph."""

    def key(conflict: Conflict) -> tuple[str, ...]:
        return conflict.kind, conflict.place, *sorted(conflict.trains)

    known = set(map(key, conflicts(other)))
    return [conflict for conflict in conflicts(graph) if key(conflict) not in known]


def _violations(graph: EventGraph) -> Constraints:
    """Returns the violations that are no conflicts; none where there is no period to check at."""
    if not graph.period:
        return Constraints(graph, np.zeros(0, dtype=np.int64))
    violations = plan_in_use(graph, Fraction(graph.period)).violations
    return violations[~graph.is_track[violations.arcs]]


def _violations_only_in(violations: Constraints, others: Constraints, events: _EventMap) -> Constraints:
    if not others:
        return violations
    known = set(zip(others.graph.rule[others.arcs].tolist(), _ends(others.graph, others.arcs)))
    rule = violations.graph.rule
    is_known = [(rule[arc], events.ends_of(arc)) in known for arc in violations.arcs.tolist()]
    return violations[~np.array(is_known, dtype=bool)]


def _span_now(old_span: int, new_span: int) -> int:
    """Returns the new time between two events. Where the second now comes first, it is below 0.

    A change keeps the two paired. But a day's file pairs the first with tomorrow's, which shows as a leap.
    """
    return new_span - DAY if new_span - old_span > DAY // 2 else new_span


def _waits_for_vehicle(graph: EventGraph) -> dict[str, int]:
    """Returns how long each train's vehicle stands before it leaves, for those that take over a vehicle."""
    stops = np.flatnonzero(STOPS.mask(graph.rule))
    stops = stops[np.isin(graph.arcs.target[stops], graph.departures[graph.trains.first])]
    return dict(zip(graph.train_names[graph.arcs.target[stops]], graph.planned_spans(stops).tolist()))


def _trains_without_vehicle(old: EventGraph, new: EventGraph) -> list[str]:
    """Returns the trains whose vehicle no longer comes, or comes after they leave; and new ones with none."""
    if not (old.timed and new.timed):
        return []
    old_waits = _waits_for_vehicle(old)
    new_waits = _waits_for_vehicle(new)
    old_names = set(old.trains.names)

    def lacks_vehicle(train: str) -> bool:
        if train not in old_names:
            return bool(old_waits) and train not in new_waits
        if train not in old_waits:
            return False
        if train not in new_waits:
            return True
        return _span_now(old_waits[train], new_waits[train]) < 0 <= old_waits[train]

    return list(filter(lacks_vehicle, new.trains.names))


def _lost_connections(old: EventGraph, new: EventGraph, events: _EventMap) -> Iterator[LostConnection]:
    if not (old.timed and new.timed):
        return
    old_arcs = np.flatnonzero(old.rule == Rule.TRANSFER)
    new_arcs = np.flatnonzero(new.rule == Rule.TRANSFER)
    new_place = {ends: place for place, ends in enumerate(_ends(new, new_arcs))}
    new_spans = new.planned_spans(new_arcs).tolist()
    for arc, old_span in zip(old_arcs.tolist(), old.planned_spans(old_arcs).tolist()):
        place = new_place.get(events.ends_of(arc))
        if place is None:
            yield _connection(old, arc)
        elif old_span >= old.arcs.time[arc]:
            short_by = int(new.arcs.time[new_arcs[place]]) - _span_now(old_span, new_spans[place])
            if short_by > 0:
                yield _connection(old, arc)._replace(state="broken", short_by=Fraction(short_by, new.scale))


def _connection(graph: EventGraph, arc: int) -> LostConnection:
    feeder = graph.arcs.source[arc]
    return LostConnection(
        from_train=graph.train_names[feeder],
        to_train=graph.train_names[graph.arcs.target[arc]],
        station=graph.station_of(feeder),
        state="lost",
        short_by=None,
    )

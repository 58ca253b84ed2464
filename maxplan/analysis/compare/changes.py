"""The changes from one network to another."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.compare.matching import Matching, Train, match
from maxplan.arrays import Indices
from maxplan.errors import some_of
from maxplan.graph.bounds import longest_times
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, planned_time, train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.graph.track.sections import clearances
from maxplan.graph.weights import weights
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.values import MILLION, show

_STYLES = ("counted", "timed")
_MANY = 4  # equal changes, from which they are told as one
Value = Fraction | int | str | None  # a Fraction is a length of time, in the new network's unit


class Difference(NamedTuple):
    what: str
    before: Value
    after: Value
    kind: str  # period, added, removed, retimed, train, minimum, bound, passengers, transfer, vehicle, constraint or track


class _Link(NamedTuple):
    arc: int
    time: int
    span: int  # planned; with no times to go by, in periods
    passengers: int
    longest: int


def changes(old: EventGraph, new: EventGraph) -> list[Difference]:
    return list(_Comparison(old, new, match(old, new)).all())


class _Comparison:
    def __init__(self, old: EventGraph, new: EventGraph, matching: Matching) -> None:
        self.old, self.new, self.matching = old, new, matching

    def length(self, ticks: int | None) -> Fraction | None:
        return None if ticks in (None, MISSING) else Fraction(int(ticks or 0), self.new.scale)

    def all(self) -> Iterator[Difference]:
        old, new, matching = self.old, self.new, self.matching
        if old.period != new.period:
            yield Difference("period", self.length(old.period), self.length(new.period), "period")
        if old.timed != new.timed:
            yield Difference("style", _STYLES[old.timed], _STYLES[new.timed], "period")
        yield from (
            Difference(f"train {train.name} added", None, _way(new, train), "added")
            for train in matching.added
        )
        yield from (
            Difference(f"train {train.name} removed", _way(old, train), None, "removed")
            for train in matching.removed
        )
        for one, other in matching.pairs:
            yield from self.train(one, other)
        yield from self.loose_events()
        yield from _gathered(
            [*self.headways(), *self.counted_runs(), *self.links()] if old.timed == new.timed else []
        )
        yield from self.track()

    def train(self, one: Train, other: Train) -> Iterator[Difference]:
        old, new = self.old, self.new
        if one.name != other.name and one.is_named and other.is_named:
            yield Difference(f"train {one.name} renamed", one.name, other.name, "train")
        if one.line != other.line:
            yield Difference(f"line of train {other.name}", one.line or None, other.line or None, "train")
        if one.stations != other.stations:
            stops = (
                ", ".join(graph.station_of(event) for event in [train.events[0], *train.events[1::2]])
                if graph.timed
                else _way(graph, train)
                for graph, train in ((old, one), (new, other))
            )
            yield Difference(f"stops of train {other.name}", next(stops), next(stops), "train")
        if one.times == other.times or old.timed != new.timed:
            return
        if not one.times or not other.times:
            yield Difference(
                f"train {other.name} retimed",
                _time(old, one.events[0]),
                _time(new, other.events[0]),
                "retimed",
            )
            return
        period, now = new.period if new.timed else None, dict(zip(other.events, other.times))
        lap = period * round((other.times[0] - one.times[0]) / period) if period else 0
        moves = {
            event: now[then] - time - lap
            for event, time in zip(one.events, one.times)
            if (then := int(self.matching.event[event])) in now
        }
        if moved := [event for event, move in moves.items() if move]:
            most, first = max(moves.values(), key=abs), moved[0]
            amount = f"{new.text(Fraction(abs(most), new.scale))} {'later' if most > 0 else 'earlier'}"
            stations = some_of(dict.fromkeys(map(old.station_of, moved)), 3)
            where = f" at {stations}" * (len(set(moves.values())) > 1)
            what = f"train {other.name} retimed, {'up to ' * (len({moves[event] for event in moved}) > 1)}{amount}{where}"
            what += "; its first new time is an arrival" * old.is_arrival(first)
            yield Difference(what, _time(old, first), _time(new, int(self.matching.event[first])), "retimed")

    def loose_events(self) -> Iterator[Difference]:
        old, new, event = self.old, self.new, self.matching.event
        for at in np.flatnonzero(old.train_of < 0).tolist():
            if event[at] < 0:
                yield Difference(f"event {old.events[at]} removed", old.events[at], None, "constraint")
            elif _tick(old, at) != _tick(new, event[at]):
                yield Difference(
                    f"event {old.events[at]} retimed", _time(old, at), _time(new, event[at]), "constraint"
                )
        for at in np.setdiff1d(np.flatnonzero(new.train_of < 0), event).tolist():
            yield Difference(f"event {new.events[at]} added", None, new.events[at], "constraint")

    def headways(self) -> Iterator[tuple[str, Difference]]:
        """By the train that has to keep one: which train is ahead of it follows from the times."""
        old, new = (
            first_given(graph.network.segments["headway"], graph.network.default("headway"))
            for graph in (self.old, self.new)
        )
        then = self.matching.event[self.old.departures]
        tracks = [graph.network.segments["track"] for graph in (self.old, self.new)]
        rows, now = np.flatnonzero(then >= 0), self.new.segment_of[then[then >= 0]]
        for key, one, other in (("headway", old[rows], new[now]), ("track", tracks[0][rows], tracks[1][now])):
            for at in np.flatnonzero(one != other).tolist():
                values = [
                    self.length(value) if key == "headway" else value or None
                    for value in (one[at], other[at])
                ]
                name = "minimum headway" if key == "headway" else key
                yield (
                    name,
                    Difference(
                        f"{name} of {describe_event(self.new, then[rows[at]])}",
                        values[0],
                        values[1],
                        "minimum" if key == "headway" else key,
                    ),
                )

    def counted_runs(self) -> Iterator[tuple[str, Difference]]:
        """In a counted file a run is part of other constraints, and a segment with no next has none."""
        for one, other in () if self.new.timed else self.matching.pairs:
            runs = self.old.shortest_runs[one.events[0]], self.new.shortest_runs[other.events[0]]
            if runs[0] != runs[1]:
                yield (
                    "minimum run",
                    Difference(
                        f"minimum run of {other.name}", self.length(runs[0]), self.length(runs[1]), "minimum"
                    ),
                )

    def links(self) -> Iterator[tuple[str, Difference]]:
        old, new, event = self.old, self.new, self.matching.event
        is_new = np.ones(new.arcs.size, dtype=bool)
        is_new[event[event >= 0]] = False
        before, after = (
            _links(old, np.where(event >= 0, event, -2 - np.arange(len(event)))),
            _links(new, np.arange(new.arcs.size)),
        )
        for key in dict.fromkeys([*before, *after]):
            ones, others = before.get(key, []), after.get(key, [])
            for one, other in zip(ones, others):
                if one[1:] != other[1:]:
                    yield from self.link(one, other)
            for graph, extra in ((old, ones[len(others) :]), (new, others[len(ones) :])):
                for link in extra:
                    rule, ends = (
                        graph.rule[link.arc],
                        (graph.arcs.source[link.arc], graph.arcs.target[link.arc]),
                    )
                    comes_or_goes = any(event[end] < 0 if graph is old else is_new[end] for end in ends)
                    if rule > Rule.TURNAROUND or not comes_or_goes:
                        name, values = (
                            _kind(graph, link.arc),
                            (self.length(link.time), None)[:: 1 if graph is old else -1],
                        )
                        verb = "removed" if graph is old else "added"
                        kind = _kind_of_change(rule)
                        yield (
                            "",
                            Difference(
                                f"{name} {_between(graph, link.arc)} {verb}", values[0], values[1], kind
                            ),
                        )

    def link(self, one: _Link, other: _Link) -> Iterator[tuple[str, Difference]]:
        old, new, name, where = self.old, self.new, _kind(self.new, other.arc), _between(self.new, other.arc)
        is_transfer = new.rule[other.arc] == Rule.TRANSFER
        if one.time != other.time:
            yield (
                f"minimum {name}",
                Difference(
                    f"minimum {name} {where}",
                    self.length(one.time),
                    self.length(other.time),
                    "transfer" if is_transfer else "minimum",
                ),
            )
        if one.longest != other.longest:
            longest = self.length(one.longest), self.length(other.longest)
            yield f"longest {name}", Difference(f"longest {name} {where}", *longest, "bound")
        if one.passengers != other.passengers:
            yield (
                "passengers",
                Difference(
                    f"passengers of the {name} {where}",
                    show(one.passengers / MILLION),
                    show(other.passengers / MILLION),
                    "transfer" if is_transfer else "passengers",
                ),
            )
        kind = _kind_of_change(new.rule[other.arc])
        if not new.timed and one.span != other.span:
            yield (
                "",
                Difference(
                    f"{'trains on' if kind == 'vehicle' else 'periods of'} the {name} {where}",
                    one.span,
                    other.span,
                    kind,
                ),
            )
        elif (
            new.timed
            and old.period == new.period
            and new.rule[other.arc] != Rule.RUN
            and 2 * abs(other.span - one.span) > (new.period or 0)
        ):
            yield (
                "",
                Difference(f"planned {name} {where}", self.length(one.span), self.length(other.span), kind),
            )

    def track(self) -> Iterator[Difference]:
        facts = [
            _track(graph, station) for graph, station in zip((self.old, self.new), self.matching.stations)
        ]
        for key in dict.fromkeys([*facts[0], *facts[1]]):
            one, other = (own.get(key, ("", MISSING)) for own in facts)
            if one[1] != other[1] and (key[0] != "clearance" or max(one[1], 0) != max(other[1], 0)):
                is_count = key[0] in ("tracks", "platforms")
                values = [
                    None if value == MISSING else value if is_count else self.length(value)
                    for _, value in (one, other)
                ]
                yield Difference(f"{key[0]} {other[0] or one[0]}", values[0], values[1], "track")


def _tick(graph: EventGraph, event: int) -> int | None:
    return (
        None
        if graph.planned is None
        else planned_time(graph, event) % graph.period
        if graph.timed and graph.period
        else planned_time(graph, event)
    )


def _time(graph: EventGraph, event: int) -> str | None:
    return (
        None
        if graph.planned is None
        else graph.clock._replace(seconds=False).phrase(planned_time(graph, event))
    )


def _way(graph: EventGraph, train: Train) -> str:
    last = graph.network.segments["to"][graph.segment_of[train.events[-1]]]
    ends = (
        graph.station_of(train.events[0]),
        _time(graph, train.events[0]),
        "to",
        graph.station_name(last),
        graph.timed and _time(graph, train.events[-1]),
    )
    return " ".join(str(word) for word in ends if word)


def _kind(graph: EventGraph, arc: int) -> str:
    rule = Rule(int(graph.rule[arc]))
    return constraint_kinds(graph, np.array([arc]))[0] if rule > Rule.TURNAROUND else rule.name.lower()


def _kind_of_change(rule: int) -> str:
    return "vehicle" if rule <= Rule.TURNAROUND else "transfer" if rule == Rule.TRANSFER else "constraint"


def _between(graph: EventGraph, arc: int) -> str:
    source, target = int(graph.arcs.source[arc]), int(graph.arcs.target[arc])
    if graph.rule[arc] <= Rule.DWELL and graph.timed and graph.train_of[source] == graph.train_of[target]:
        return f"of {describe_event(graph, source)}"
    return f"from {describe_event(graph, source)} to {train_or_event_name(graph, target) if graph.is_vehicle[arc] else describe_event(graph, target)}"


def _links(graph: EventGraph, number: Indices) -> dict[tuple[int, int, int], list[_Link]]:
    """The constraints that a file states, by their events' numbers in the new network. The others follow from these."""
    arcs = np.flatnonzero((graph.rule <= Rule.TRANSFER) | (graph.rule == Rule.CONSTRAINT))
    _, source, target, time, periods = graph.arcs.take(arcs)
    span = graph.planned_spans(arcs) if graph.timed else periods
    if not graph.timed and len(graph.departures):
        on_run = graph.includes_run[arcs]
        time = time - on_run * graph.shortest_runs[graph.segment_of[source]]
        span = (
            span
            - (graph.rule[arcs] == Rule.TRANSFER) * graph.network.segments["trains"][graph.segment_of[source]]
        )
    keys = zip(
        number[source].tolist(),
        number[target].tolist(),
        np.where(graph.rule[arcs] == Rule.TURNAROUND, Rule.DWELL, graph.rule[arcs]).tolist(),
    )
    found = defaultdict(list)
    columns = arcs, time, span, weights(graph)[arcs], longest_times(graph)[arcs]
    for key, *link in zip(keys, *(column.tolist() for column in columns)):
        found[key].append(_Link(*link))
    for links in found.values():
        links.sort(key=lambda link: link[1:])
    return found


def _track(graph: EventGraph, station: Callable[[str], str]) -> dict[tuple[str, ...], tuple[str, int]]:
    """Each fact with its place in words."""
    network, facts = graph.network, dict[tuple[str, ...], tuple[str, int]]()
    sections, stations = network.sections, network.stations
    columns = {"tracks": sections["tracks"], "clearance": clearances(network), "headway": sections["headway"]}
    for row, ends in enumerate(zip(sections["from"], sections["to"])):
        for key, column in columns.items():
            facts[key, *sorted(map(station, ends))] = (
                "on " + "–".join(map(graph.station_name, ends)),
                int(column[row]),
            )
    for row in np.flatnonzero(stations.given("platforms")).tolist():
        place, clearance = (
            f"at {graph.station_name(stations['id'][row])}",
            first_given(stations["clearance"][row], network.default("clearance"), 0),
        )
        facts["platforms", station(stations["id"][row])] = place, int(stations["platforms"][row])
        facts["clearance", station(stations["id"][row])] = place, int(clearance)
    return facts


def _gathered(found: list[tuple[str, Difference]]) -> Iterator[Difference]:
    """A new default changes thousands of constraints alike, which is one change."""
    groups = defaultdict(list)
    for at, (name, change) in enumerate(found):
        groups[(name, change.before, change.after) if name else at].append((name, change))
    for (name, change), *others in groups.values():
        if len(others) + 1 >= _MANY:
            yield change._replace(
                what=f"{name} in {len(others) + 1:,} places, such as {change.what.removeprefix(name).strip().removeprefix('of ')}"
            )
        else:
            yield from (change, *(other for _, other in others))

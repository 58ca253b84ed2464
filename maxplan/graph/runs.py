"""A timed graph's trains on the clock, each repeat by itself: what the writers and the printed timetable take."""

from collections import Counter
from typing import NamedTuple

from maxplan import limits
from maxplan.arrays import Ticks
from maxplan.errors import InputError, option
from maxplan.graph.graph import EventGraph
from maxplan.timetable.repeats import name_at
from maxplan.timetable.train import Train, TrainMaker, as_repeat
from maxplan.timetable.values import DAY


class Span(NamedTuple):
    """A part of the day, in ticks from midnight. The end is not in it, and may lie in the next day."""

    start: int
    end: int


def trains_on_clock(
    graph: EventGraph,
    span: tuple[int, int] | None = None,
    times: Ticks | None = None,
    period: int | None = None,
) -> list[Train]:
    """Returns each train once, at its written time; or every repeat that starts within `span`. Earliest first.

    A repeat that a folded day had gets its own name and id.
    `times` and `period` stand in for the graph's own.
    """
    if not graph.timed or graph.planned is None or not graph.period:
        raise InputError("only a timed network, with departs and arrives, has a timetable of trains to write")
    period = period or graph.period
    chosen = None if span is None else Span(*span)
    if chosen:
        _check_size(graph, chosen, period)
    index = graph.trains
    running_times = (graph.planned if times is None else times) + graph.laps * period
    departures = running_times[graph.departures[index.order]].tolist()
    arrivals = running_times[graph.arrivals[index.order]].tolist()
    bounds = index.bounds.tolist()
    maker = TrainMaker(graph.network, index)
    names_repeats = graph.is_folded and period == graph.period
    trains = []
    for number, (low, high) in enumerate(zip(bounds, bounds[1:])):
        for start in _starts(graph, number, departures[low], period, chosen):
            shift = start - departures[low]
            departs = [time + shift for time in departures[low:high]]
            arrives = [time + shift for time in arrivals[low:high]]
            train = maker.train(number, departs, arrives)
            trains.append(_with_own_name(graph, train) if names_repeats else train)
    return sorted(trains, key=lambda train: train.start_ticks)


def trains_of_source(graph: EventGraph) -> list[Train]:
    """Returns each repeat that a folded day had, under its own name and at its own start. Earliest first."""
    in_period = {train.number: train for train in trains_on_clock(graph)}
    trains = [as_repeat(in_period[repeat.number], repeat) for repeat in graph.repeats.in_day]
    return sorted(trains, key=lambda train: train.start_ticks)


def with_distinct_names(trains: list[Train]) -> list[Train]:
    """Returns the trains with its start added to each name that an earlier one has."""
    first_starts: dict[str, int] = {}
    named = []
    for train in trains:
        first_start = first_starts.setdefault(train.name, train.start_ticks)
        named.append(train._replace(name=name_at(train.name, first_start, train.start_ticks)))
    return named


def _with_own_name(graph: EventGraph, train: Train) -> Train:
    """Returns a train of a folded day with the name and the id that it has at its time."""
    repeat = graph.repeats.nearest(train.number, train.start_ticks)
    name = graph.repeats.name_of(train.number, train.start_ticks)
    return train._replace(name=name, source_id=repeat.source_id if repeat else "")


def _check_size(graph: EventGraph, span: Span, period: int) -> None:
    repeats = -((span.start - span.end) // period)  # rounded up
    if len(graph.network.segments) * repeats > limits.ROWS:
        raise InputError(
            f"that would be over the limit of {limits.ROWS:,} stops. "
            f"Choose a shorter time with {option('from_')} and {option('until')}."
        )


def _starts(graph: EventGraph, train: int, start: int, period: int, span: Span | None) -> list[int]:
    """Returns the times at which a train sets out. `start` is one of them, in any period."""
    if span and not graph.is_day:
        return list(range(span.start + (start - span.start) % period, span.end, period))
    written = _written_start(graph, train, start, period)
    if span is None or (written - span.start) % DAY < span.end - span.start:
        return [written]
    return []


def _written_start(graph: EventGraph, train: int, start: int, period: int) -> int:
    """Returns the repeat of a start that is nearest to the file's clock time; with no clock, that of period 0."""
    earliest = 0
    if graph.clock.on_clock and period == graph.period and graph.written_times is not None:
        first_departure = graph.departures[graph.trains.first[train]]
        earliest = int(graph.written_times[first_departure]) - period // 2
    nearest = earliest + (start - earliest) % period
    if nearest >= 0:
        return nearest
    return nearest % (DAY if DAY % period == 0 else period)


def has_times_between(trains: list[Train], step: int) -> bool:
    """Returns whether any time is not a whole number of steps."""
    calls = (call for train in trains for call in train.calls)
    return any((call.arrival_ticks or 0) % step or (call.departure_ticks or 0) % step for call in calls)


def distinct_names(graph: EventGraph) -> dict[str, str]:
    """Returns each station's name by its id. Where two stations share a name, the id is added to it."""
    names = {key: graph.station_name(key) for key in dict.fromkeys(graph.stations.tolist()) if key}
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 or name == key else f"{name} ({key})" for key, name in names.items()}

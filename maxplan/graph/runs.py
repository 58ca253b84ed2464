"""A timed network's trains on the clock, each with its stops: the one form that every writer takes."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Ticks
from maxplan.errors import InputError
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.values import DAY


class Stop(NamedTuple):
    station: str
    arrives: int | None  # in ticks from midnight; None at the start
    departs: int | None


class Run(NamedTuple):
    """One train, once."""

    train: int
    name: str
    line: str
    stops: list[Stop]

    @property
    def start(self) -> int:
        return self.stops[0].departs or 0


def runs_of(
    graph: EventGraph,
    span: tuple[int, int] | None = None,
    times: Ticks | None = None,
    period: int | None = None,
) -> list[Run]:
    """Each train once, when the file has it; or every repeat that starts within `span`. Earliest first.

    `times` and `period` stand in for the graph's own.
    """
    if not graph.timed or graph.planned is None or graph.written_times is None or not graph.period:
        raise InputError("only a timed network, with departs and arrives, has a timetable of trains to write")
    times, period = graph.planned if times is None else times, period or graph.period
    trains, segments, written = graph.trains, graph.network.segments, graph.written_times
    on_clock = times + graph.laps * period
    departs, arrives = (
        on_clock[events[trains.order]].tolist() for events in (graph.departures, graph.arrivals)
    )
    origin, destination = (segments[key][trains.order].tolist() for key in ("from", "to"))
    if span and len(segments) * -((span[0] - span[1]) // period) > limits.ROWS:
        raise InputError(
            f"that would be over the limit of {limits.ROWS:,} stops. Choose a shorter time with --from and --until."
        )
    runs = []
    for train, (low, high) in enumerate(zip(trains.bounds.tolist(), trains.bounds[1:].tolist())):
        first, start = trains.order[low], departs[low]
        near = (
            int(written[graph.departures[first]]) - period // 2
            if graph.clock.on_clock and period == graph.period
            else 0
        )
        own = (start - near) % period + near
        own += (
            (DAY if DAY % period == 0 else period)
            * -(own // (DAY if DAY % period == 0 else period))
            * (own < 0)
        )
        if span and graph.is_day:
            starts = [own] * ((own - span[0]) % DAY < span[1] - span[0])
        else:
            starts = list(range(span[0] + (start - span[0]) % period, span[1], period)) if span else [own]
        for shift in (time - start for time in starts):
            reaches, leaves = ([time + shift for time in column[low:high]] for column in (arrives, departs))
            stations = [origin[low], *destination[low:high]]
            stops = list(map(Stop, stations, [None, *reaches], [*leaves, None]))
            runs.append(Run(train, trains.names[train], segments["line"][first], stops))
    return sorted(runs, key=lambda run: run.start)


def distinct_names(graph: EventGraph) -> dict[str, str]:
    """Each station's name, with its id where another station has the same."""
    names = {key: graph.station_name(key) for key in dict.fromkeys(graph.stations.tolist()) if key}
    uses = Counter(names.values())
    return {key: name if uses[name] == 1 or name == key else f"{name} ({key})" for key, name in names.items()}


def next_runs(graph: EventGraph, runs: list[Run]) -> dict[int, int]:
    """For each run whose vehicle goes on to another of them, which."""
    links = np.flatnonzero(graph.is_vehicle & (graph.rule != Rule.RUN))
    links = links[np.isin(graph.segment_of[graph.arcs.source[links]], graph.trains.last)]
    links = links[np.isin(graph.segment_of[graph.arcs.target[links]], graph.trains.first)]
    ends = (graph.train_of[events[links]].tolist() for events in (graph.arcs.source, graph.arcs.target))
    onward = {
        before: (after, wait) for before, after, wait in zip(*ends, graph.planned_spans(links).tolist())
    }
    place, found = {(run.train, run.start): at for at, run in enumerate(runs)}, {}
    for at, run in enumerate(runs):
        after, wait = onward.get(run.train, (-1, 0))
        if wait >= 0 and (then := place.pop((after, (run.stops[-1].arrives or 0) + wait), None)) is not None:
            found[at] = then
    return found

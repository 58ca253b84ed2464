"""Finding stations, lines, trains and departures by what a user calls them."""

import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask, Ticks, run_starts
from maxplan.errors import InputError, count_of, nearest, some_of, suggest
from maxplan.files.decoding import folded_name, tidy_name
from maxplan.graph.clock import Clock
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, destination, planned_time
from maxplan.timetable.values import MINUTE, SECOND, duration

_MOST_LISTED = 8


class Picked(NamedTuple):
    event: int
    on_clock: int | None  # when it leaves, in ticks, if it was asked for by a time of day


def departure(
    graph: EventGraph, *, train: str | None = None, at: str | None = None, time: str | None = None
) -> str:
    """The name of the one departure event that fits, for `simulate_delay` or `recovery`.

    Args:
        graph: A network from `load`.
        train: A train's name, or its id in the source of an import. Alone, it means its first departure.
        at: A station's id or name.
        time: The planned time. "08:27" means that whole minute, and "08:27:30" that second. A bare
            number is a time within the period. In a periodic timetable, any repeat will do.

    Raises:
        InputError: No departure fits, or several do. The message lists the nearest ones.
    """
    return graph.events[pick(graph, train, at, time).event]


def pick(
    graph: EventGraph, train: str | None, at: str | None, time: str | None, line: str | None = None
) -> Picked:
    """`line` only decides between departures that the rest leaves open."""
    if train is None and at is None and time is None:
        raise InputError("say which departure is meant, with --train, --at or --time")
    events = graph.departures if train is None else _run_by(graph, train, copies=time is not None)
    if not len(events):
        raise InputError("this network has no trains, only events")
    if at is not None:
        events = _leaving(graph, events, at, train)
    if time is None:
        events = events[run_starts(graph.train_of[events])] if at is None else events
        return Picked(_only(graph, events, _planned(graph, events), graph.clock, line), None)

    time = re.sub(r"^\s*(minute|second|:)\s*", "", time)  # as times within a period are printed
    wanted, width = _span(graph, time)
    assert graph.planned is not None
    after = graph.planned[events] - wanted
    if graph.period:
        after = (after + graph.period // 2) % graph.period - graph.period // 2
    leaves = wanted + after if ":" in time else _planned(graph, events)
    clock = graph.clock._replace(on_clock=graph.clock.on_clock or ":" in time)
    if not (fits := (after >= 0) & (after < width)).any():
        closest = np.argsort(abs(after), kind="stable")[: _MOST_LISTED // 2]
        where = "" if at is None else f" {graph.station_of(events[0])}"
        subject = "no train leaves" if train is None else f"{train} does not leave"
        listing = _listing(graph, events[closest], leaves[closest], clock)
        raise InputError(f"{subject}{where} at {time}. The nearest departures:{listing}")
    event = _only(graph, events[fits], leaves[fits], clock, line)
    return Picked(event, wanted + int(after[events == event][0]) if ":" in time else None)


def event_or_train(graph: EventGraph, wanted: str, *, last: bool) -> str:
    """The event with this id; else the first departure, or the `last` arrival, of the train with this name."""
    if tidy_name(wanted) in graph.index or not graph.timed:
        return wanted
    try:
        event = pick(graph, wanted, None, None).event
    except InputError:
        if graph.network.is_imported:
            raise
        return wanted  # the error about an unknown id serves better
    segments = graph.trains.segments(graph.train_of[event])
    return graph.events[graph.arrivals[segments[-1]] if last else event]


def at_station(graph: EventGraph, wanted: str) -> Mask:
    """The events at the station with this id, or at all with this name."""
    return np.isin(graph.stations, stations_called(graph, wanted))


def stations_called(graph: EventGraph, wanted: str) -> Labels:
    segments = graph.network.segments
    ids = np.array(list(dict.fromkeys([*segments["from"], *segments["to"]])), dtype=object)
    names = np.array([graph.station_name(key) for key in ids], dtype=object)
    return ids[_matches("station", wanted, names, ids)]


def line_called(graph: EventGraph, wanted: str) -> str:
    lines = np.array(list(filter(None, dict.fromkeys(graph.network.segments["line"]))), dtype=object)
    found = lines[
        _matches(
            "line",
            wanted,
            lines,
            lines if wanted in lines or not wanted.startswith("Line ") else "Line " + lines,
        )
    ]
    if len(found) > 1:
        raise InputError(f"there is no line {wanted}. Did you mean {some_of(found)}?")
    return str(found[0])


def _matches(what: str, wanted: str, names: Labels, ids: Labels) -> Indices:
    """The rows with this id or name: exactly, else but for case, spacing and accents, else as first words."""
    name, key = tidy_name(wanted), folded_name(wanted)
    columns = (names, ids) if what == "train" else (ids, names)
    for column in columns if key else ():
        if len(found := np.flatnonzero(column == name)):
            return found
    for column in columns if key else ():
        if len(found := np.flatnonzero([folded_name(label) == key for label in column])):
            return found
    opening = re.compile(r"\s+".join(map(re.escape, name.split())) + r"\W", re.IGNORECASE)
    starting = np.flatnonzero([bool(key and opening.match(label)) for label in names])
    if len(set(names[starting])) == 1 or (len(starting) and what == "train"):
        return starting
    known = list(dict.fromkeys(names.tolist()))
    within = [label for label in known if key and key in folded_name(label)]
    near = nearest(name, [*filter(None, ids), *known], 0.8)
    hint = (
        f"Did you mean {near or some_of(within, 5)}?"
        if near or within
        else suggest(name, known, f"The {what}s are")
    )
    raise InputError(f"there is no {what} {name}. {hint}")


def _run_by(graph: EventGraph, wanted: str, *, copies: bool) -> Indices:
    """The departures of the trains that a name fits, each train's in running order."""
    trains = graph.trains
    found = _matches("train", wanted, trains.names, graph.network.segments["trip"][trains.first])
    if copies:
        stems = np.array([re.sub(r"@\d+$", "", name) for name in trains.names], dtype=object)
        found = np.union1d(found, np.flatnonzero(np.isin(stems, trains.names[found])))
    return graph.departures.take(np.concatenate([trains.segments(train) for train in found]))


def _leaving(graph: EventGraph, events: Indices, station: str, train: str | None) -> Indices:
    there = events[np.isin(graph.stations[events], stations_called(graph, station))]
    if len(there):
        return there
    if train is None:
        raise InputError(f"no train leaves {station}: trains only end there")
    stops = some_of(dict.fromkeys(map(graph.station_of, events)), 30)
    raise InputError(f"{train} does not leave {station}. It leaves {stops}.")


def _span(graph: EventGraph, text: str) -> tuple[int, int]:
    """The first tick that a time means, and how many."""
    if graph.planned is None:
        raise InputError("--time needs planned times, and this network has none. Use --train or --at.")
    try:
        ticks = duration(text.strip(), graph.unit, clock=True)
    except ValueError:
        ticks = None
    if ticks is None or (":" not in text and (graph.is_day or ticks >= (graph.period or ticks + 1))):
        raise InputError(f"--time: write a time of day such as 08:27 or 23:35:10, not '{text}'")
    if ":" in text and text.count(":") < 2:
        return ticks, MINUTE
    # What is printed is rounded to the second, and has to be found again.
    return ticks - SECOND // 2, SECOND if ":" in text or Fraction(ticks, graph.scale) % 1 else graph.scale


def _planned(graph: EventGraph, events: Indices) -> Ticks:
    return np.array([planned_time(graph, event) if graph.timed else 0 for event in events.tolist()])


def _only(graph: EventGraph, events: Indices, leaves: Ticks, clock: Clock, line: str | None) -> int:
    if len(events) > 1 and line and (on_line := graph.lines[events] == line_called(graph, line)).any():
        events, leaves = events[on_line], leaves[on_line]
    if len(events) > 1:
        raise InputError(
            f"{count_of(len(events), 'departure')} fit. Say which, with --train, --at, --time or --line:{_listing(graph, events, leaves, clock)}"
        )
    return int(events[0])


def _listing(graph: EventGraph, events: Indices, leaves: Ticks, clock: Clock) -> str:
    first = np.argsort(leaves, kind="stable")[:_MOST_LISTED]
    lines = [
        f"{describe_event(graph, events[at], clock.phrase(int(leaves[at])))}, to {destination(graph, events[at])}"
        for at in first
    ]
    lines += [f"and {len(events) - len(lines):,} more"] * (len(events) > len(lines))
    return "".join(f"\n  {line}" for line in lines)

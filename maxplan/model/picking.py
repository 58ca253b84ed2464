"""Finding stations, lines, trains and departures by what a user calls them."""

import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask, Ticks
from maxplan.errors import InputError, count_of, some_of, suggest
from maxplan.files.decoding import folded, tidy
from maxplan.model.graph import EventGraph
from maxplan.model.naming import describe, destination, planned_time
from maxplan.network.values import MINUTE, SECOND, duration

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


def pick(graph: EventGraph, train: str | None, at: str | None, time: str | None) -> Picked:
    if train is None and at is None and time is None:
        raise InputError("say which departure is meant, with --train, --at or --time")
    events = graph.departures if train is None else _run_by(graph, train)
    if not len(events):
        raise InputError("this network has no trains, only events")
    if at is not None:
        events = _leaving(graph, events, at, train is not None)
    if time is None:
        events = events[:1] if at is None else events
        return Picked(_only(graph, events, _planned(graph, events)), None)

    wanted, width = _span(graph, time)
    assert graph.planned is not None
    after = graph.planned[events] - wanted
    if graph.period:
        after = (after + graph.period // 2) % graph.period - graph.period // 2
    leaves = wanted + after if graph.clock.on_clock and ":" in time else _planned(graph, events)
    if not (fits := (after >= 0) & (after < width)).any():
        nearest = np.argsort(abs(after), kind="stable")[: _MOST_LISTED // 2]
        where = "" if at is None else f" {graph.station_of(events[0])}"
        subject = "no train leaves" if train is None else f"{graph.train_names[events[0]]} does not leave"
        listing = _listing(graph, events[nearest], leaves[nearest])
        raise InputError(f"{subject}{where} at {time}. The nearest departures:{listing}")
    event = _only(graph, events[fits], leaves[fits])
    return Picked(event, wanted + int(after[fits][0]) if ":" in time else None)


def at_station(graph: EventGraph, wanted: str) -> Mask:
    """The events at the station with this id, or at all with this name."""
    return np.isin(graph.stations, stations_called(graph, wanted))


def stations_called(graph: EventGraph, wanted: str) -> Labels:
    segments = graph.network.segments
    ids = np.array(list(dict.fromkeys([*segments["from"], *segments["to"]])), dtype=object)
    names = np.array([graph.station_name(key) for key in ids], dtype=object)
    return ids[_matches("station", wanted, (ids, names), names if graph.network.is_imported else ids)]


def line_called(graph: EventGraph, wanted: str) -> str:
    lines = np.array(list(filter(None, dict.fromkeys(graph.network.segments["line"]))), dtype=object)
    found = lines[_matches("line", wanted, (lines,), lines)]
    if len(found) > 1:
        raise InputError(f"there is no line {wanted}. Did you mean {some_of(found)}?")
    return str(found[0])


def _matches(what: str, wanted: str, columns: tuple[Labels, ...], names: Labels) -> Indices:
    """The rows that match in the first column that has any: exactly, else but for case, spacing and accents.

    The first words of just one of the `names` will do too. Otherwise the error suggests some of them.
    """
    name, key = tidy(wanted), folded(wanted)
    for column in columns if name else ():
        if len(found := np.flatnonzero(column == name)):
            return found
    for column in columns if key else ():
        if len(found := np.flatnonzero([folded(label) == key for label in column])):
            return found
    known = list(dict.fromkeys(names.tolist()))
    opening = re.compile(r"\s+".join(map(re.escape, name.split())) + r"\s", re.IGNORECASE)
    if name and len(whole := [label for label in known if opening.match(label)]) == 1:
        return np.flatnonzero(names == whole[0])
    within = [label for label in known if key and key in folded(label)]
    hint = f"Did you mean {some_of(within, 5)}?" if within else suggest(name, known, f"The {what}s are")
    raise InputError(f"there is no {what} {name}. {hint}")


def _run_by(graph: EventGraph, wanted: str) -> Indices:
    trains = graph.trains
    found = _matches(
        "train", wanted, (trains.names, graph.network.segments["trip"][trains.first]), trains.names
    )
    if len(found) > 1:
        raise InputError(f"{wanted} fits several trains: {some_of(trains.names[found])}. Name one of them.")
    return graph.departures[trains.segments(int(found[0]))]


def _leaving(graph: EventGraph, events: Indices, station: str, of_one_train: bool) -> Indices:
    there = events[np.isin(graph.stations[events], stations_called(graph, station))]
    if len(there):
        return there
    if not of_one_train:
        raise InputError(f"no train leaves {station}: trains only end there")
    stops = some_of(map(graph.station_of, events), 30)
    raise InputError(f"{graph.train_names[events[0]]} does not leave {station}. It leaves {stops}.")


def _span(graph: EventGraph, text: str) -> tuple[int, int]:
    """The first tick that a time means, and how many."""
    if graph.planned is None:
        raise InputError("--time needs planned times, and this network has none. Use --train or --at.")
    try:
        ticks = duration(text.strip(), graph.unit, clock=True)
    except ValueError as error:
        raise InputError(f"--time: '{text}' {error}") from None
    if graph.is_day and ":" not in text:
        raise InputError(f"--time: write a time of day such as 08:27, not '{text}'")
    if ":" in text and text.count(":") < 2:
        return ticks, MINUTE
    # What is printed is rounded to the second, and has to be found again.
    return ticks - SECOND // 2, SECOND if ":" in text or Fraction(ticks, graph.scale) % 1 else graph.scale


def _planned(graph: EventGraph, events: Indices) -> Ticks:
    return np.array([planned_time(graph, event) if graph.timed else 0 for event in events.tolist()])


def _only(graph: EventGraph, events: Indices, leaves: Ticks) -> int:
    if len(events) > 1:
        raise InputError(
            f"{count_of(len(events), 'departure')} fit. Say which, with --train, --at or --time:{_listing(graph, events, leaves)}"
        )
    return int(events[0])


def _listing(graph: EventGraph, events: Indices, leaves: Ticks) -> str:
    first = np.argsort(leaves, kind="stable")[:_MOST_LISTED]
    lines = [
        f"{describe(graph, events[at], int(leaves[at]))}, to {destination(graph, events[at])}" for at in first
    ]
    lines += [f"and {len(events) - len(lines):,} more"] * (len(events) > len(lines))
    return "".join(f"\n  {line}" for line in lines)

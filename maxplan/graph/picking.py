"""Finding stations, lines, trains and departures by what a user calls them."""

import re
from typing import Literal, NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels, Mask, Ticks, run_starts
from maxplan.errors import InputError, count_of, nearest, option, some_of, suggest
from maxplan.files.decoding import folded_name, tidy_name
from maxplan.graph.build import as_graph
from maxplan.graph.clock import Clock
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, destination, planned_time, time_since_start, train_name_at
from maxplan.timetable.repeats import Repeat
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import DAY, MINUTE, SECOND, duration

_MOST_LISTED = 8
_MOST_NEAREST = 4

_Thing = Literal["station", "line", "train"]


class Picked(NamedTuple):
    event: int
    on_clock: int | None  # when it leaves, in ticks, if it was asked for by a time of day or as a repeat


class RepeatEvent(str):
    """The name of an event in a folded day. It also tells which repeat is meant, by its time on the clock."""

    on_clock: int


class _Departures(NamedTuple):
    """Some departures that the user may mean."""

    events: Indices
    times: Ticks  # when each leaves
    clock: Clock  # how to tell those times

    def take(self, which: Indices | Mask) -> "_Departures":
        return _Departures(self.events[which], self.times[which], self.clock)


class _WantedTime(NamedTuple):
    """The ticks that a user's time means: "08:27" is a whole minute."""

    text: str
    start: int
    length: int
    is_time_of_day: bool  # and not a time within the period


def departure(
    graph: Timetable | EventGraph,
    *,
    train: str | None = None,
    at: str | None = None,
    time: str | None = None,
    line: str | None = None,
) -> str:
    """Returns the name of the one departure event that fits, for `simulate_delay` or `recovery`.

    Args:
        graph: A timetable, or its graph.
        train: A train's name, or its id in the source of an import. Alone, it means its first departure.
            Of a day that was folded into a period, it may be any repeat: the answer then names that one.
        at: A station's id or name.
        time: The planned time. "08:27" means that whole minute, and "08:27:30" that second. A bare
            number is a time within the period. In a periodic timetable, any repeat will do.
        line: Decides between the departures that the rest leaves open.

    Raises:
        InputError: No departure fits, or several do. The message lists the nearest ones.
    """
    graph = as_graph(graph)
    return event_name(graph, pick(graph, train, at, time, line))


def event_name(graph: EventGraph, picked: Picked) -> str:
    """Returns the name of the picked event. In a folded day, that is a `RepeatEvent`."""
    if not graph.is_folded:
        return graph.events[picked.event]
    name = RepeatEvent(graph.events[picked.event])
    name.on_clock = planned_time(graph, picked.event) if picked.on_clock is None else picked.on_clock
    return name


def pick(
    graph: EventGraph, train: str | None, at: str | None, time: str | None, line: str | None = None
) -> Picked:
    """Returns the one departure that fits, as `departure` describes it."""
    if train is None and at is None and time is None:
        raise InputError(f"say which departure is meant, with {_options('train', 'at', 'time')}")
    events = graph.departures
    if train is not None:
        if repeats := _repeats_called(graph, train):
            return _pick_of_repeats(graph, repeats, train=train, at=at, time=time, line=line)
        events = _departures_of_train(graph, train, with_copies=time is not None)
    if not len(events):
        raise InputError("this network has no trains, only events")
    if at is not None:
        events = _departures_from(graph, events, at, train)
    if time is not None:
        return _pick_by_time(graph, events, _wanted_time(graph, time), train=train, at=at, line=line)
    if at is None:
        events = events[run_starts(graph.train_of[events])]  # each train's first departure
    return Picked(_the_only(graph, _as_planned(graph, events), line).event, on_clock=None)


def event_or_train(graph: EventGraph, wanted: str, *, last: bool) -> str:
    """Returns the name of the event with this id; else of the first departure, or `last` arrival, of this train."""
    if tidy_name(wanted) in graph.index or not graph.timed:
        return wanted
    try:
        picked = pick(graph, train=wanted, at=None, time=None)
    except InputError:
        if graph.network.is_imported:
            raise
        return wanted  # the user wrote the ids, so the caller's error about an unknown one serves better
    if last:
        event = int(graph.arrivals[graph.trains.last[graph.train_of[picked.event]]])
        on_clock = None if picked.on_clock is None else picked.on_clock + time_since_start(graph, event)
        picked = Picked(event, on_clock)
    return event_name(graph, picked)


def at_station(graph: EventGraph, wanted: str) -> Mask:
    """Returns, for each event, whether it is at one of the `stations_called` so."""
    return np.isin(graph.stations, stations_called(graph, wanted))


def stations_called(graph: EventGraph, wanted: str) -> Labels:
    """Returns the id of the station with this id, or those of all with this name. Raises InputError for none."""
    segments = graph.network.segments
    ids = np.array(list(dict.fromkeys([*segments["from"], *segments["to"]])), dtype=object)
    names = np.array([graph.station_name(station) for station in ids], dtype=object)
    return ids[_matching_rows("station", wanted, names, ids)]


def line_called(graph: EventGraph, wanted: str) -> str:
    """Returns the id of the one line that is meant. Raises InputError for none, or for several."""
    lines = np.array([line for line in dict.fromkeys(graph.network.segments["line"]) if line], dtype=object)
    has_prefix = wanted.startswith("Line ") and wanted not in lines  # output calls line 1 "Line 1"
    ids = "Line " + lines if has_prefix else lines
    matches = lines[_matching_rows("line", wanted, lines, ids)]
    if len(matches) > 1:
        raise InputError(f"there is no line {wanted}. Did you mean {some_of(matches)}?")
    return str(matches[0])


def _matching_rows(thing: _Thing, wanted: str, names: Labels, ids: Labels) -> Indices:
    """Returns the rows with this id or name; else those whose name starts so. Raises InputError for none."""
    name = tidy_name(wanted)
    if folded_name(wanted):
        # A train's id is the source's, which users know less well than its name.
        equal = _equal_rows(wanted, [names, ids] if thing == "train" else [ids, names])
        if len(equal):
            return equal
        first_words = re.compile(r"\s+".join(map(re.escape, name.split())) + r"\W", re.IGNORECASE)
        starting = np.flatnonzero([bool(first_words.match(label)) for label in names])
        # Between several trains, the station or the time may still decide.
        if len(starting) and (thing == "train" or len(set(names[starting])) == 1):
            return starting
    raise InputError(f"there is no {thing} {name}. {_hint_for_unknown(thing, wanted, names, ids)}")


def _equal_rows(wanted: str, columns: list[Labels]) -> Indices:
    """Returns the rows of the first column that has this text: exactly, else but for case, spacing and accents."""
    for column in columns:
        if len(rows := np.flatnonzero(column == tidy_name(wanted))):
            return rows
    folded = folded_name(wanted)
    for column in columns:
        if len(rows := np.flatnonzero([folded_name(label) == folded for label in column])):
            return rows
    return np.zeros(0, dtype=np.int64)


def _hint_for_unknown(thing: _Thing, wanted: str, names: Labels, ids: Labels) -> str:
    name = tidy_name(wanted)
    known = list(dict.fromkeys(names.tolist()))
    if near := nearest(name, [*filter(None, ids), *known], cutoff=0.8):
        return f"Did you mean {near}?"
    folded = folded_name(wanted)
    if containing := [label for label in known if folded and folded in folded_name(label)]:
        return f"Did you mean {some_of(containing, 5)}?"
    return suggest(name, known, f"The {thing}s are")


def _repeats_called(graph: EventGraph, wanted: str) -> list[Repeat]:
    """Returns the repeats of a folded day that a name fits; none if it fits a train of the period itself."""
    if not graph.is_folded:
        return []
    trains = graph.trains
    repeats = graph.repeats.in_day
    names = np.append(trains.names, np.array([repeat.name for repeat in repeats], dtype=object))
    source_ids = np.array([repeat.source_id for repeat in repeats], dtype=object)
    source_ids = np.append(graph.network.segments["trip"][trains.first], source_ids)
    matches = _matching_rows("train", wanted, names, source_ids) - len(trains.names)
    return [] if matches.min() < 0 else [repeats[match] for match in matches.tolist()]


def _pick_of_repeats(
    graph: EventGraph,
    repeats: list[Repeat],
    *,
    train: str,
    at: str | None,
    time: str | None,
    line: str | None,
) -> Picked:
    """Returns the one departure of these repeats that fits."""
    events = []
    times = []
    for repeat in repeats:
        its_events = graph.departures[graph.trains.segments(repeat.number)].tolist()
        for event in its_events[:1] if at is None and time is None else its_events:
            events.append(event)
            times.append(repeat.start + time_since_start(graph, event))
    candidates = _Departures(np.array(events), np.array(times), graph.clock._replace(on_clock=True))
    if at is not None:
        there = _departures_from(graph, candidates.events, at, train)
        candidates = candidates.take(np.isin(candidates.events, there))
    if time is not None:
        wanted = _wanted_time(graph, time)
        lap = DAY if wanted.is_time_of_day else graph.period or DAY
        fits = (candidates.times - wanted.start) % lap < wanted.length
        if not fits.any():
            raise InputError(
                f"{train} does not leave at {wanted.text}. Its departures:{_listing(graph, candidates)}"
            )
        candidates = candidates.take(fits)
    return _the_only(graph, candidates, line)


def _departures_of_train(graph: EventGraph, wanted: str, *, with_copies: bool) -> Indices:
    """Returns the departures of the trains that a name fits, each train's in running order."""
    trains = graph.trains
    source_ids = graph.network.segments["trip"][trains.first]
    matches = _matching_rows("train", wanted, trains.names, source_ids)
    if with_copies:
        written_names = np.array([re.sub(r"@\d+$", "", name) for name in trains.names], dtype=object)
        matches = np.union1d(matches, np.flatnonzero(np.isin(written_names, trains.names[matches])))
    return graph.departures.take(np.concatenate([trains.segments(train) for train in matches]))


def _departures_from(graph: EventGraph, events: Indices, station: str, train: str | None) -> Indices:
    """Returns those of the departures that are at this station. Raises InputError for none."""
    there = events[np.isin(graph.stations[events], stations_called(graph, station))]
    if len(there):
        return there
    if train is None:
        raise InputError(f"no train leaves {station}: trains only end there")
    stops = some_of(dict.fromkeys(map(graph.station_of, events)), 30)
    raise InputError(f"{train} does not leave {station}. It leaves {stops}.")


def _wanted_time(graph: EventGraph, text: str) -> _WantedTime:
    """Returns what a user's time means. It may be written as output prints it: "minute 15", or ":15"."""
    if graph.planned is None:
        raise InputError(
            f"{option('time')} needs planned times, and this network has none. Use {_options('train', 'at')}."
        )
    text = re.sub(r"^\s*(minute|second|:)\s*", "", text)
    mistake = InputError(f"{option('time')}: write a time of day such as 08:27 or 23:35:10, not '{text}'")
    try:
        ticks = duration(text.strip(), graph.unit, clock=True)
    except ValueError:
        raise mistake from None
    if text.count(":") == 1:
        return _WantedTime(text, ticks, MINUTE, is_time_of_day=True)
    start = ticks - SECOND // 2  # what is printed is rounded to the second, and has to be found again
    if ":" in text:
        return _WantedTime(text, start, SECOND, is_time_of_day=True)
    if graph.is_day or (graph.period and ticks >= graph.period):
        raise mistake
    is_whole_unit = ticks % graph.scale == 0
    return _WantedTime(text, start, graph.scale if is_whole_unit else SECOND, is_time_of_day=False)


def _pick_by_time(
    graph: EventGraph,
    events: Indices,
    wanted: _WantedTime,
    *,
    train: str | None,
    at: str | None,
    line: str | None,
) -> Picked:
    """Returns the one of these departures that leaves at the wanted time. `train` and `at` are for an error."""
    assert graph.planned is not None
    later_by = graph.planned[events] - wanted.start
    if graph.period:  # take the nearest repeat
        half = graph.period // 2
        later_by = (later_by + half) % graph.period - half
    if wanted.is_time_of_day:
        candidates = _Departures(events, wanted.start + later_by, graph.clock._replace(on_clock=True))
    else:
        candidates = _as_planned(graph, events)

    fits = (later_by >= 0) & (later_by < wanted.length)
    if not fits.any():
        subject = "no train leaves" if train is None else f"{train} does not leave"
        where = "" if at is None else f" {graph.station_of(events[0])}"
        closest = candidates.take(np.argsort(abs(later_by), kind="stable")[:_MOST_NEAREST])
        raise InputError(
            f"{subject}{where} at {wanted.text}. The nearest departures:{_listing(graph, closest)}"
        )
    picked = _the_only(graph, candidates.take(fits), line)
    return picked if wanted.is_time_of_day else picked._replace(on_clock=None)


def _as_planned(graph: EventGraph, events: Indices) -> _Departures:
    times = [planned_time(graph, event) if graph.timed else 0 for event in events.tolist()]
    return _Departures(events, np.array(times), graph.clock)


def _the_only(graph: EventGraph, candidates: _Departures, line: str | None) -> Picked:
    """Returns the one candidate, or the one on this line. Raises InputError if several remain."""
    if len(candidates.events) > 1 and line:
        on_line = graph.lines[candidates.events] == line_called(graph, line)
        if on_line.any():
            candidates = candidates.take(on_line)
    if len(candidates.events) > 1:
        count = count_of(len(candidates.events), "departure")
        options = _options("train", "at", "time", "line")
        raise InputError(f"{count} fit. Say which, with {options}:{_listing(graph, candidates)}")
    return Picked(int(candidates.events[0]), int(candidates.times[0]))


def _listing(graph: EventGraph, departures: _Departures) -> str:
    """Returns the earliest of the departures, each on a new, indented line."""
    earliest = departures.take(np.argsort(departures.times, kind="stable")[:_MOST_LISTED])
    lines = []
    for event, time in zip(earliest.events.tolist(), earliest.times.tolist()):
        train = train_name_at(graph, event, time if departures.clock.on_clock else None)
        leaving = describe_event(graph, event, departures.clock.phrase(time), train)
        lines.append(f"{leaving}, to {destination(graph, event)}")
    if left_out := len(departures.events) - len(lines):
        lines.append(f"and {left_out:,} more")
    return "".join(f"\n  {line}" for line in lines)


def _options(*names: str) -> str:
    """Returns such as "--train, --at or --time"."""
    *others, last = map(option, names)
    return f"{', '.join(others)} or {last}"

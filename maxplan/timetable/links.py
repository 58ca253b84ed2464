"""Resolving a network's references, and checking that they make a railway."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Array, Counts, Indices, Mask, Ticks, encode, group_by, ranges, total
from maxplan.errors import FileLine, Problems, some_of, suggest
from maxplan.timetable.copies import count_copies, write_out
from maxplan.timetable.names import Names, References, index_of, rows_of
from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.sections import check_sections
from maxplan.timetable.style import check_style
from maxplan.timetable.trains import TrainIndex, find_trains
from maxplan.timetable.values import DAY


class Railway(NamedTuple):
    """A sound network with `every` written out and its references as row numbers."""

    network: Network
    onward: Indices  # the segment that each segment's train goes on to, or -1
    feeder: Indices  # the two segments of each transfer
    connection: Indices
    before: References  # the two events of each constraint
    after: References
    arrives_at: Indices  # each segment's row in the stations, or -1 where they are not listed
    written: Network | None = None  # the network before `every` was written out

    def at_station(self, key: str) -> Ticks:
        """For each segment, this value of the station that it reaches."""
        result: Ticks = np.append(self.network.stations[key], MISSING)[self.arrives_at]
        return result

    def turns(self) -> Mask:
        """The segments after which the vehicle turns round."""
        segments = self.network.segments
        result: Mask = (segments["to"][self.onward] == segments["from"]) | (segments["terminus"] == 1)
        return result

    def trains(self) -> TrainIndex:
        """In a counted file each segment is a train. Names may still be repeated."""
        onward = self.onward if self.network.timed else np.full_like(self.onward, -1)
        return find_trains(self.network.segments, onward, self.turns())

    def leaves_early(self) -> Mask:
        """The stops in mid-trip whose clock times say that the train leaves just before it arrives.

        That is a slip, not a wait for the next repeat, unless the segment has a `skip`.
        """
        network, segments, onward = self.network, self.network.segments, self.onward
        if not (network.timed and network.period and segments.on_clock):
            return np.zeros(len(onward), dtype=bool)
        early = segments["departs"] + network.planned_runs() - segments["departs"][onward]
        early = early % DAY if network.period <= DAY else early
        repeat = np.minimum(first_given(segments["every"], network.period)[onward], DAY)
        found: Mask = (onward >= 0) & ~segments.given("skip") & (early > 0) & (4 * early < repeat)
        names = segments["train"]
        found &= (names[onward] == names) | (names[onward] == "") | (names == "")
        if found.any():
            found[self.trains().last] = False
        return found

    def shortest_stops(self) -> Ticks:
        """Returns the minimum stop after each segment: its own, else its station's, else the default, else 0.

        Where the vehicle turns round, `turnaround` goes before `dwell` at each of these levels.
        """
        turns = self.turns()
        levels = []
        for value_of in (self.network.segments.__getitem__, self.at_station, self.network.default):
            turnaround = np.where(turns, value_of("turnaround"), MISSING)
            levels.append(first_given(turnaround, value_of("dwell")))
        return first_given(*levels, 0)

    def transfer_times(self) -> Ticks:
        own, default = self.network.transfers["time"], self.network.default("transfer")
        return first_given(own, np.append(self.at_station("transfer"), MISSING)[self.feeder], default)


def link(network: Network, problems: Problems | None = None) -> Railway:
    """Raises InputError with all that is wrong, and all that is already in `problems`."""
    problems = problems or Problems()
    check_style(network, problems)
    copies = count_copies(network)
    if (events := total(copies) * network.events_per_segment + len(network.events)) > limits.EVENTS:
        place = network.segments.place(int(copies.argmax())) if len(copies) else FileLine(network.file, 1)
        problems.add(place, f"the network has {events:,} events; the limit is {limits.EVENTS:,}")
        problems.raise_any()

    names = Names(network, copies, problems)
    onward = _onward(network, names)
    ends = {
        name: (
            names.find(table, "from", table.given("from"), events=name == "constraints"),
            names.find(table, "to", table.given("to"), events=name == "constraints"),
        )
        for name, table in (("transfers", network.transfers), ("constraints", network.constraints))
    }
    feeder, connection = ends["transfers"]
    arrives_at, sound = _stations(network, problems)
    railway = Railway(
        network, onward.row, feeder.row, connection.row, *ends["constraints"], arrives_at, network
    )
    check_sections(network, problems)
    _check_listed_lines(network, problems)
    _check_lines(railway, sound, problems)
    _check_transfers(railway, sound, problems)
    problems.raise_any()
    if not network.segments.given("every").any():
        return railway
    return _with_copies_named(
        link(write_out(network, onward, ends, railway.leaves_early())), ranges(np.ones_like(copies), copies)
    )._replace(written=network)


def link_numbered(written: Network) -> Railway:
    """In its tables, `lines` are the written rows that the rows are copies of."""
    numbered = {
        name: replace(table, lines=np.arange(len(table)), key_lines=None)
        for name, table in written.tables().items()
    }
    return link(written._replace(**numbered))  # type: ignore[arg-type]


def _with_copies_named(railway: Railway, copy: Counts) -> Railway:
    """The copies of a train are NAME, NAME@2 and so on, after the copy of its first segment."""
    segments = railway.network.segments
    if not segments.given("train").any():
        return railway
    trains = railway.trains()
    named = np.bincount(trains.of_segment, segments.given("train")) > 0
    names = [
        (f"{name}@{number}" if number > 1 else name) * is_named
        for name, number, is_named in zip(trains.names, copy[trains.first].tolist(), named.tolist())
    ]
    segments = segments.changed({"train": np.array(names, dtype=object)[trains.of_segment]})
    return railway._replace(network=railway.network._replace(segments=segments))


def _check_listed_lines(network: Network, problems: Problems) -> None:
    listed = index_of([network.lines], problems)
    used = set(network.segments["line"].tolist() if listed else ())
    for name in listed.keys() - used:
        problems.add(
            network.lines.place(listed[name]), f"no segment is on line {name}", suggest(name, sorted(used))
        )


def _onward(network: Network, names: Names) -> References:
    segments = network.segments
    given = segments.given("next")
    ends = np.isin(segments["next"], [word for word in ("none", "None", "NONE") if word not in names.index])
    found = names.find(segments, "next", given & ~ends)
    line, lines = encode(segments["line"].tolist())
    order, bounds = group_by(line, len(lines))
    following = np.empty(len(segments), dtype=np.int64)
    following[order] = np.roll(order, -1)
    following[order[bounds[1:] - 1]] = order[bounds[:-1]]
    return found._replace(row=np.where(given, found.row, following))


def _stations(network: Network, problems: Problems) -> tuple[Indices, Mask]:
    """Each segment's arrival station, and whether its stations are known; one more False serves row -1."""
    segments, index = network.segments, index_of([network.stations], problems)
    sound, rows = segments.given("from") & segments.given("to"), np.full(len(segments), -1)
    for key in ("from", "to") if index else ():
        rows = rows_of(segments[key], index)
        for row in np.flatnonzero((rows < 0) & segments.given(key)).tolist():
            name = segments[key][row]
            problems.add(
                segments.place(row, key), f"{key}: station {name} is not listed", suggest(name, index)
            )
        sound &= rows >= 0
    return rows, np.append(sound, False)


def _apart(network: Network, first: Indices, second: Indices, sound: Mask) -> Array:
    """Where segment `second` does not leave from the station that `first` reaches."""
    known = np.flatnonzero(sound[first] & sound[second])
    return np.compress(network.segments["to"][first[known]] != network.segments["from"][second[known]], known)


def _mismatch(network: Network, first: int, second: int) -> tuple[str, str]:
    ids, station, other = network.segments["id"], network.segments["to"][first], network.segments["from"]
    leaving = some_of(ids[other == station]) or "nothing"
    text = f"{ids[first]} arrives at {station}, {ids[second]} leaves from {other[second]}"
    return text, f"Leaving from {station}: {leaving}."


def _check_lines(railway: Railway, sound: Mask, problems: Problems) -> None:
    segments = railway.network.segments
    runs_empty = (segments["terminus"] == 1) & segments.given("turnaround") & segments.given("next")
    onward = np.where(runs_empty, -1, railway.onward)
    for row in _apart(railway.network, np.arange(len(segments)), onward, sound).tolist():
        text, leaving = _mismatch(railway.network, row, railway.onward[row])
        line = f"line {segments['line'][row]}" if segments["line"][row] else "the line"
        cure = "Name the right segment as next, or end the run with next: none."
        problems.add(segments.place(row, "next"), f"{line} is broken: {text}", f"{leaving} {cure}")


def _check_transfers(railway: Railway, sound: Mask, problems: Problems) -> None:
    transfers = railway.network.transfers

    def report(row: int, message: str, hint: str) -> None:
        problems.add(
            transfers.place(row),
            f"transfer {transfers['from'][row]} → {transfers['to'][row]} {message}",
            hint,
        )

    untimed = ~transfers.given("time")
    for row in _apart(
        railway.network, np.where(untimed, railway.feeder, -1), railway.connection, sound
    ).tolist():
        text, leaving = _mismatch(railway.network, railway.feeder[row], railway.connection[row])
        report(row, f"changes station: {text}", f"{leaving} A walk between stations needs its own time.")
    for row in np.flatnonzero((railway.transfer_times() == MISSING) & sound[railway.feeder]).tolist():
        report(row, "has no time", "Give it a time, or set transfer on its station or in defaults.")

"""Linking: the step that checks a network, turns its names into row numbers, and writes `every` out.

Its result, a `Railway`, is what the graph and a timetable's trains are made from. It is not public.
To get from a network to its graph, call `graph.build.compile_network`.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import (
    Counts,
    Indices,
    Labels,
    Mask,
    Ticks,
    encode,
    encode_pairs,
    group_by,
    ranges,
    run_starts,
    total,
)
from maxplan.errors import FileLine, Problems, some_of, suggest
from maxplan.timetable.copies import count_copies, write_out
from maxplan.timetable.names import Ends, NameIndex, References, copy_name, rows_by_id, rows_of
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.sections import check_sections
from maxplan.timetable.style import check_style
from maxplan.timetable.trains import TrainIndex, find_trains
from maxplan.timetable.values import DAY

_NO_NEXT = ("none", "None", "NONE")


class Railway(NamedTuple):
    """A sound network with `every` written out, and its references as row numbers."""

    network: Network
    onward: Indices  # for each segment, the one that its vehicle goes on to; -1 for none
    feeder: Indices  # for each transfer, the segment that passengers arrive on
    connection: Indices  # and the segment that they leave on
    before: References  # for each constraint, the event that comes first
    after: References  # and the event that waits
    arrives_at: Indices  # for each segment, the row of the station that it reaches; -1 if none are listed
    leaves_from: Indices  # and of the one that it leaves
    written: Network  # the network before `every` was written out

    def hops(self) -> tuple[Indices, list[tuple[str, str]]]:
        """Returns each segment's hop, numbered in the order of first appearance; and each hop's from and to."""
        segments = self.network.segments
        if not len(self.network.stations):
            return encode(list(zip(segments["from"].tolist(), segments["to"].tolist())))
        hop, first = encode_pairs(self.leaves_from, self.arrives_at)
        return hop, list(zip(segments["from"][first], segments["to"][first]))

    def at_station(self, key: str) -> Ticks:
        """Returns, for each segment, this value of the station that it reaches; else MISSING."""
        result: Ticks = np.append(self.network.stations[key], MISSING)[self.arrives_at]
        return result

    def turns(self) -> Mask:
        """Returns, for each segment, whether the vehicle turns round after it."""
        segments = self.network.segments
        runs_back = segments["to"][self.onward] == segments["from"]
        result: Mask = runs_back | (segments["terminus"] == 1)
        return result

    def trains(self) -> TrainIndex:
        """Returns the trains, whose names may still be repeated. In a counted file each segment is one."""
        onward = self.onward if self.network.timed else np.full_like(self.onward, -1)
        return find_trains(self.network.segments, onward, self.turns())

    def leaves_early(self) -> Mask:
        """Returns, for each segment, whether its train goes on just before it has arrived, by the clock.

        That is a slip, not a wait for the next repeat, unless the segment has a `skip` or ends its train.
        """
        network = self.network
        segments = network.segments
        onward = self.onward
        if not (network.timed and network.period and segments.on_clock):
            return np.zeros(len(onward), dtype=bool)
        early_by = segments["departs"] + network.planned_runs() - segments["departs"][onward]
        if network.period <= DAY:
            early_by %= DAY
        next_repeat = np.minimum(first_given(segments["every"], network.period)[onward], DAY)
        is_just_before = (early_by > 0) & (4 * early_by < next_repeat)
        names = segments["train"]
        may_be_one_train = (names[onward] == names) | (names[onward] == "") | (names == "")
        is_slip: Mask = (onward >= 0) & ~segments.given("skip") & is_just_before & may_be_one_train
        if is_slip.any():  # only now, since finding the trains is slow
            is_slip[self.trains().last] = False
        return is_slip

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
        """Returns each transfer's minimum time: its own, else its station's, else the default, else MISSING."""
        of_station = np.append(self.at_station("transfer"), MISSING)[self.feeder]
        return first_given(self.network.transfers["time"], of_station, self.network.default("transfer"))


def link(network: Network, problems: Problems | None = None) -> Railway:
    """Returns the linked network. Raises InputError with all that is wrong, and all that is in `problems`."""
    problems = problems or Problems()
    check_style(network, problems)
    copies = count_copies(network)
    _refuse_too_many_events(network, copies, problems)

    names = NameIndex(network, copies, problems)
    onward = find_onward(network.segments, names)
    transfers = Ends(*(names.find_segments(network.transfers, key) for key in ("from", "to")))
    constraints = Ends(*(names.find_events(network.constraints, key) for key in ("from", "to")))
    stations = _find_stations(network, problems)
    railway = Railway(
        network=network,
        onward=onward.row,
        feeder=transfers.source.row,
        connection=transfers.target.row,
        before=constraints.source,
        after=constraints.target,
        arrives_at=stations.arrives_at,
        leaves_from=stations.leaves_from,
        written=network,
    )
    check_sections(network, problems)
    _check_listed_lines_are_used(network, problems)
    _check_lines_are_unbroken(railway, stations.are_known, problems)
    _check_transfers(railway, stations.are_known, problems)
    problems.raise_any()

    if not network.segments.given("every").any():
        return railway
    with_copies = link(write_out(network, onward, transfers, constraints, railway.leaves_early()))
    return with_copies._replace(network=_name_copies_of_trains(with_copies, copies), written=network)


def link_numbered(written: Network) -> Railway:
    """Returns the linked network, in whose tables `lines` gives the written row that each row is a copy of."""
    numbered = {
        name: replace(table, lines=np.arange(len(table)), key_lines=None)
        for name, table in written.tables().items()
    }
    return link(written.with_tables(numbered))


def _refuse_too_many_events(network: Network, copies: Counts, problems: Problems) -> None:
    events = total(copies) * network.events_per_segment + len(network.events)
    if events > limits.EVENTS:
        place = network.segments.place(int(copies.argmax())) if len(copies) else FileLine(network.file, 1)
        problems.add(place, f"the network has {events:,} events; the limit is {limits.EVENTS:,}")
        problems.raise_any()


def _name_copies_of_trains(railway: Railway, copies: Counts) -> Network:
    """Returns the network with the copies of each train called NAME, NAME@2 and so on.

    A train is numbered as its first segment is. `copies` says how many each written segment has.
    """
    segments = railway.network.segments
    if not segments.given("train").any():
        return railway.network
    trains = railway.trains()
    copy_of_segment = ranges(np.zeros_like(copies), copies)
    names = np.array(list(map(copy_name, trains.names, copy_of_segment[trains.first].tolist())), dtype=object)
    has_no_name = np.bincount(trains.of_segment, segments.given("train")) == 0
    names[has_no_name] = ""
    return railway.network._replace(segments=segments.with_columns({"train": names[trains.of_segment]}))


def find_onward(segments: Table, names: NameIndex) -> References:
    """Returns the segment that each one's vehicle goes on to: its `next`, else the next row of its line."""
    vehicle_ends = np.isin(segments["next"], [word for word in _NO_NEXT if not names.is_id(word)])
    stated = names.find_segments(segments, "next", ignore=vehicle_ends)
    return stated._replace(
        row=np.where(segments.given("next"), stated.row, next_row_of_line(segments["line"]))
    )


def next_row_of_line(line_names: Labels) -> Indices:
    """Returns, for each segment, the next row with the same line. After a line's last comes its first."""
    starts = run_starts(line_names)  # a line's rows mostly follow each other, so few names need be looked up
    line_of_run, lines = encode(line_names[starts].tolist())
    line = line_of_run[starts.cumsum() - 1]
    order, bounds = group_by(line, len(lines))
    next_row = np.empty(len(line_names), dtype=np.int64)
    next_row[order] = np.roll(order, -1)
    next_row[order[bounds[1:] - 1]] = order[bounds[:-1]]
    return next_row


class _Stations(NamedTuple):
    arrives_at: Indices  # as in `Railway`
    leaves_from: Indices
    are_known: Mask  # by segment: both of its stations are. One more False at the end serves segment -1


def _find_stations(network: Network, problems: Problems) -> _Stations:
    """Returns the stations of the segments. If a network lists any station, it must list all."""
    segments = network.segments
    listed = rows_by_id([network.stations], problems)
    are_known = segments.given("from") & segments.given("to")
    arrives_at = np.full(len(segments), -1)
    leaves_from = np.full(len(segments), -1)
    if listed:
        leaves_from = _listed_station_rows(segments, "from", listed, problems)
        arrives_at = _listed_station_rows(segments, "to", listed, problems)
        are_known &= (leaves_from >= 0) & (arrives_at >= 0)
    return _Stations(arrives_at, leaves_from, np.append(are_known, False))


def _listed_station_rows(segments: Table, key: str, listed: dict[str, int], problems: Problems) -> Indices:
    rows = rows_of(segments[key], listed)
    for row in np.flatnonzero((rows < 0) & segments.given(key)).tolist():
        name = segments[key][row]
        problems.add(segments.place(row, key), f"{key}: station {name} is not listed", suggest(name, listed))
    return rows


def _check_listed_lines_are_used(network: Network, problems: Problems) -> None:
    listed = rows_by_id([network.lines], problems)
    if not listed:
        return
    used = set(network.segments["line"].tolist())
    for name in listed.keys() - used:
        place = network.lines.place(listed[name])
        problems.add(place, f"no segment is on line {name}", suggest(name, sorted(used)))


def _check_lines_are_unbroken(railway: Railway, are_known: Mask, problems: Problems) -> None:
    """Reports each vehicle that goes on from another station than the one that it has reached."""
    segments = railway.network.segments
    may_run_empty = (segments["terminus"] == 1) & segments.given("turnaround") & segments.given("next")
    onward = np.where(may_run_empty, -1, railway.onward)
    for row in _pairs_that_do_not_meet(segments, np.arange(len(segments)), onward, are_known):
        line = f"line {segments['line'][row]}" if segments["line"][row] else "the line"
        problems.add(
            segments.place(row, "next"),
            f"{line} is broken: {_describe_gap(segments, row, onward[row])}",
            f"{_list_departures(segments, row)} Name the right segment as next, or end the run with next: none.",
        )


def _check_transfers(railway: Railway, are_known: Mask, problems: Problems) -> None:
    """Reports each transfer that lacks a time. One between two stations needs its own."""
    segments = railway.network.segments
    transfers = railway.network.transfers

    def report(row: int, message: str, hint: str) -> None:
        name = f"transfer {transfers['from'][row]} → {transfers['to'][row]}"
        problems.add(transfers.place(row), f"{name} {message}", hint)

    feeder = np.where(transfers.given("time"), -1, railway.feeder)
    for row in _pairs_that_do_not_meet(segments, feeder, railway.connection, are_known):
        gap = _describe_gap(segments, feeder[row], railway.connection[row])
        hint = f"{_list_departures(segments, feeder[row])} A walk between stations needs its own time."
        report(row, f"changes station: {gap}", hint)
    has_no_time = (railway.transfer_times() == MISSING) & are_known[railway.feeder]
    for row in np.flatnonzero(has_no_time).tolist():
        report(row, "has no time", "Give it a time, or set transfer on its station or in defaults.")


def _pairs_that_do_not_meet(segments: Table, first: Indices, second: Indices, are_known: Mask) -> list[int]:
    """Returns each i for which segment `second[i]` does not leave the station that `first[i]` reaches."""
    pairs = np.flatnonzero(are_known[first] & are_known[second])
    is_apart = segments["to"][first[pairs]] != segments["from"][second[pairs]]
    apart: list[int] = pairs[is_apart].tolist()
    return apart


def _describe_gap(segments: Table, first: int, second: int) -> str:
    ids = segments["id"]
    return f"{ids[first]} arrives at {segments['to'][first]}, {ids[second]} leaves from {segments['from'][second]}"


def _list_departures(segments: Table, arriving: int) -> str:
    """Returns a sentence with the segments that leave the station which this one reaches."""
    station = segments["to"][arriving]
    leaving = some_of(segments["id"][segments["from"] == station]) or "nothing"
    return f"Leaving from {station}: {leaving}."

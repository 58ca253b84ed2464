"""From a study's transfers, which name trains or lines, to those of a network, which name segments."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Indices, Labels, Mask, Ticks
from maxplan.errors import Problems, some_of, suggest
from maxplan.files.decoding import folded_name
from maxplan.timetable import schema
from maxplan.timetable.links import link
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.study.fields import TRANSFER_VALUES
from maxplan.timetable.study.names import SourceNames
from maxplan.timetable.values import DAY, HOUR, say_duration

_LONGEST_WAIT = 3 * HOUR  # in a day. A feeder with no train so soon after it, such as the last, has none


class WithTransfers(NamedTuple):
    network: Network  # the source's; with `every` written out, since each copy has its own next train
    transfers: Table  # the study's, as a network has them


class _Party(NamedTuple):
    """One side of a transfer: a train or a line."""

    name: str
    segments: Indices  # in running order, train by train
    is_line: bool


class _Pairs(NamedTuple):
    feeders: Indices  # rows of the segments
    connections: Indices


class _Unclear(Exception):
    """A row names nothing, or no single thing. The arguments are a message and a hint."""


def names_a_train(network: Network, transfers: Table) -> int | None:
    """Returns the first row of a study's transfers that names something else than lines, if there is one."""
    lines = SourceNames.of_lines(network)
    for row, names in enumerate(zip(transfers["from"], transfers["to"])):
        if not all(map(lines.ids_called, names)):
            return row
    return None


def transfer_rows(network: Network, wanted: Table, stations: Table, problems: Problems) -> WithTransfers:
    """Returns a row for each two segments that the `wanted` transfers join. `stations` are the study's, by id."""
    if not len(wanted):
        return WithTransfers(network, wanted)
    if network.allows_every and network.segments.given("every").any():
        network = link(network).network
    pairer = _Pairer(network, wanted, problems)
    # The row that each pair comes from. Of two rows for one pair, the later holds.
    row_of_pair: dict[tuple[int, int], int] = {}
    for row in range(len(wanted)):
        try:
            pairs = pairer.pairs(row)
        except _Unclear as unclear:
            problems.add(wanted.place(row), *unclear.args)
            continue
        row_of_pair.update(dict.fromkeys(zip(pairs.feeders.tolist(), pairs.connections.tolist()), row))
        if len(row_of_pair) > limits.STUDY_TRANSFERS:
            problems.add(wanted.place(row), f"over the limit of {limits.STUDY_TRANSFERS:,} pairs of trains")
            problems.raise_any()
    pairs = _Pairs(*np.array(list(row_of_pair), dtype=np.int64).reshape(-1, 2).T)
    rows = wanted.take(np.array(list(row_of_pair.values()), dtype=np.int64))
    return WithTransfers(network, _network_rows(network, rows, pairs, stations))


def _network_rows(network: Network, rows: Table, pairs: _Pairs, stations: Table) -> Table:
    """Returns the study's `rows`, one for each pair, with the keys of a network's transfers."""
    ids = network.segments["id"]
    columns = {key: rows[key] for key in TRANSFER_VALUES if key in rows.columns}
    columns |= {"from": ids[pairs.feeders], "to": ids[pairs.connections]}
    if (is_missed := _is_missed(network, pairs)).any():
        # With no `skip` it would wait for tomorrow's train, and seem to hold.
        columns["skip"] = first_given(rows["skip"], np.where(is_missed, -1, MISSING))
    stations_with_time = stations["id"][stations.given("transfer")]
    has_station_time = np.isin(network.segments["to"][pairs.feeders], stations_with_time)
    times = first_given(rows["time"], np.where(has_station_time, MISSING, _walking_times(network, pairs)))
    if (times != MISSING).any():
        columns["time"] = times
        if network.is_imported:
            columns["stated"] = np.where(times == MISSING, MISSING, 1)
    return replace(rows, fields=schema.TABLES["transfers"], columns=columns)


def _is_missed(network: Network, pairs: _Pairs) -> Mask:
    """Returns, for each pair, whether in a day the train has left before its feeder arrives."""
    if not network.timed or network.period != DAY:
        return np.zeros(len(pairs.feeders), dtype=bool)
    waits = network.segments["departs"][pairs.connections] - network.segments["arrives"][pairs.feeders]
    is_missed: Mask = (waits < 0) & (waits % DAY > _LONGEST_WAIT)
    return is_missed


def _walking_times(network: Network, pairs: _Pairs) -> Ticks:
    """Returns the time that the source gives for each change, or MISSING. A walk that names lines goes first."""
    walks = network.walks
    keys = ("from", "to", "from_line", "to_line")
    time_of = dict(zip(zip(*(walks[key] for key in keys)), walks["time"].tolist()))
    lines = network.segments["line"]
    changes = zip(network.segments["to"][pairs.feeders], lines[pairs.feeders], lines[pairs.connections])
    times = []
    for station, from_line, to_line in changes:
        choices = [(station, station, one, other) for one in (from_line, "") for other in (to_line, "")]
        times.append(next((time_of[choice] for choice in choices if choice in time_of), MISSING))
    return np.array(times, dtype=np.int64)


class _Pairer:
    """Finds the segments that each row of a study's transfers joins."""

    def __init__(self, network: Network, wanted: Table, problems: Problems) -> None:
        self._network = network
        self._segments = network.segments
        self._wanted = wanted
        self._problems = problems
        self._stations = SourceNames.of_stations(network)
        self._lines = SourceNames.of_lines(network)
        self._parties: dict[str, _Party] = {}  # by name
        # The segments in running order, train by train, and the name of each one's train.
        self._order: Indices = np.arange(len(self._segments))
        self._trains: Labels = self._segments["train"]
        if network.timed and (network.as_read or not network.is_imported):
            trains = link(network).trains()
            self._order = trains.order
            self._trains = trains.names[trains.of_segment]

    def pairs(self, row: int) -> _Pairs:
        """Returns the pairs of one row; none if a station in it is unknown, which is reported."""
        wanted = self._wanted
        feeder = self._party(wanted["from"][row])
        waiting = self._party(wanted["to"][row])
        keys = [key for key in ("at", "towards") if wanted[key][row]]
        stations = {key: self._stations.find(wanted, row, key, self._problems) for key in keys}
        if not all(stations.values()):
            return _Pairs(self._order[:0], self._order[:0])
        station = stations.get("at") or self._only_meeting_place(feeder, waiting)
        arrivals = self._arrivals(feeder, station)
        departures = self._departures(waiting, station, stations.get("towards"))
        if not self._network.timed:
            if len(arrivals) > 1 or len(departures) > 1:
                raise _Unclear("with no times, nothing says which train is next", "Name the two segments.")
            return _Pairs(arrivals, departures)
        if feeder.is_line or waiting.is_line:
            return self._pairs_by_time(feeder, waiting, arrivals, departures)
        waits = self._waits(arrivals[:, None], departures)
        arrival, departure = np.unravel_index(waits.argmin(), waits.shape)
        return _Pairs(arrivals[[arrival]], departures[[departure]])

    def _party(self, name: str) -> _Party:
        if name not in self._parties:
            self._parties[name] = self._find_party(name)
        return self._parties[name]

    def _find_party(self, name: str) -> _Party:
        """Returns the line of this name, else the train, else the segment, else the train with this id in the source."""
        order = self._order
        if len(lines := self._lines.ids_called(name)) == 1:
            return _Party(name, order[self._segments["line"][order] == lines[0]], is_line=True)
        train = name if name in self._train_names else self._train_by_folded_name.get(folded_name(name), name)
        for names in (self._trains, self._segments["id"]):
            if len(segments := order[names[order] == train]):
                return _Party(name, segments, is_line=False)
        trains = list(dict.fromkeys(self._trains[self._segments["trip"] == name].tolist()))
        if len(trains) == 1:
            return _Party(name, order[self._trains[order] == trains[0]], is_line=False)
        if name and trains:
            raise _Unclear(f"{len(trains)} trains have the id {name}", f"Name one: {some_of(trains)}")
        hint = suggest(name, [*self._lines.names, *self._train_names], "It has")
        raise _Unclear(f"the source has no train or line {name}", hint)

    @cached_property
    def _train_names(self) -> dict[str, None]:
        return {name: None for name in dict.fromkeys(self._trains.tolist()) if name}

    @cached_property
    def _train_by_folded_name(self) -> dict[str, str]:
        return {folded_name(name): name for name in self._train_names}

    def _only_meeting_place(self, feeder: _Party, waiting: _Party) -> str:
        left = set(self._segments["from"][waiting.segments])
        places = [key for key in dict.fromkeys(self._segments["to"][feeder.segments]) if key in left]
        if len(places) == 1:
            return str(places[0])
        if not places:
            raise _Unclear(f"{waiting.name} leaves from no station that {feeder.name} reaches")
        names = some_of(map(self._stations.plainest_name, places))
        raise _Unclear("at is missing", f"Say where passengers change. These two meet at {names}.")

    def _arrivals(self, feeder: _Party, station: str) -> Indices:
        """Returns the segments from which passengers can alight at the station."""
        segments = self._segments
        rows = feeder.segments
        rows = rows[(segments["passes"][rows] != 1) & (segments["no_drop_off"][rows] != 1)]
        return self._at_station(rows, "to", station, f"{feeder.name} brings no passengers to")

    def _departures(self, waiting: _Party, station: str, towards: str | None) -> Indices:
        """Returns the segments that passengers can board at the station."""
        segments = self._segments
        rows = waiting.segments
        can_board = segments["no_pickup"][rows] != 1
        can_board[1:] &= segments["passes"][rows[:-1]] != 1
        message = f"{waiting.name} takes no passengers from"
        if towards:
            can_board &= self._goes_on_to(rows, towards)
            message = f"{waiting.name} takes no passengers to {self._stations.names[towards]} from"
        return self._at_station(rows[can_board], "from", station, message)

    def _goes_on_to(self, rows: Indices, station: str) -> Mask:
        """Returns, for each of these segments in running order, whether its train reaches the station."""
        trains = self._trains[rows].tolist()
        reaching = np.flatnonzero(self._segments["to"][rows] == station).tolist()
        last_place = {trains[place]: place for place in reaching}
        return np.array([place <= last_place.get(train, -1) for place, train in enumerate(trains)])

    def _at_station(self, rows: Indices, key: str, station: str, message: str) -> Indices:
        ends = self._segments[key][rows]
        if station not in ends:
            others = some_of(dict.fromkeys(self._stations.names[end] for end in ends))
            raise _Unclear(f"{message} {self._stations.names[station]}", others and f"It does at {others}.")
        return rows.compress(ends == station)

    def _waits(self, arrivals: Indices, departures: Indices) -> Ticks:
        """Returns the time from each arrival to the next occurrence of its departure."""
        period = self._network.period or 1
        waits: Ticks = (self._segments["departs"][departures] - self._segments["arrives"][arrivals]) % period
        return waits

    def _pairs_by_time(
        self, feeder: _Party, waiting: _Party, arrivals: Indices, departures: Indices
    ) -> _Pairs:
        """Returns each arrival with the next departure. One train that waits for a line does so for the last feeder."""
        came_from = self._segments["from"]
        goes_to = self._segments["to"][departures]
        waits: dict[tuple[int, int], int] = {}  # by pair
        for arrival in arrivals.tolist():
            is_other_train = self._trains[departures] != self._trains[arrival]
            # Nobody changes to go back the way they came, if the line also leads elsewhere.
            goes_back = (goes_to == came_from[arrival]) & (goes_to != came_from[arrival]).any()
            choices = departures[is_other_train & ~goes_back]
            if len(choices):
                times = self._waits(np.array([arrival]), choices)
                waits[arrival, int(choices[times.argmin()])] = int(times.min())
        pairs = [pair for pair in waits if self._network.period != DAY or waits[pair] <= _LONGEST_WAIT]
        if not pairs:
            raise _Unclear(
                f"{waiting.name} never leaves within {say_duration(_LONGEST_WAIT)} after {feeder.name} arrives"
            )
        if not waiting.is_line:
            pairs = [min(pairs, key=waits.__getitem__)]
        return _Pairs(*np.array(pairs).T)

"""Rows for a new study to start from, with the real names of its source."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.errors import InputError, Problems
from maxplan.formats.network.writer import in_double_quotes, quote
from maxplan.graph.track.routes import find_passages
from maxplan.timetable import schema
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.repeats import is_folded
from maxplan.timetable.study.fields import TABLES
from maxplan.timetable.study.names import SourceNames
from maxplan.timetable.study.transfers import transfer_rows
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Train
from maxplan.timetable.values import DAY, HOUR, MINUTE, write_clock, write_duration
from maxplan.timetable.ways import WayFinder

_SMALL = 40  # stations. Such a railway gets a row for each station and section
_FEW = 3  # rows for a larger one
_MOST_TRIES = 10  # to find a transfer
_TIME_IN_NAME = re.compile(r"\d\d:\d\d")
_USUAL_DEFAULTS = {"headway": 3 * MINUTE, "turnaround": 4 * MINUTE, "clearance": MINUTE}


class _Hop(NamedTuple):
    """Two stations, by id, that a train runs between."""

    start: str
    end: str


class SampleRows:
    """Each method returns rows in YAML, any of which a study of this timetable can take."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable = timetable
        self._network = timetable.network
        self._stations = SourceNames.of_stations(self._network)
        self._most = _SMALL if len(self._stations.names) <= _SMALL else _FEW
        self._hops = self._neighbours()

    def defaults(self) -> list[str]:
        """The times that the import used, so that taking them out of their comment only makes them firm."""
        rows = []
        for key, usual in _USUAL_DEFAULTS.items():
            time = self._network.default(key)
            rows.append(f"{key}: {write_duration(usual if time == MISSING else time, self._network.unit)}")
        return rows

    def stations(self) -> list[str]:
        stations = dict.fromkeys(station for hop in self._hops for station in hop)
        return [f"{self._name(station)}: {{platforms: 2}}" for station in stations]

    def sections(self) -> list[str]:
        return [
            f"- {{from: {self._name(hop.start)}, to: {self._name(hop.end)}, tracks: 2}}" for hop in self._hops
        ]

    def lines(self) -> list[str]:
        lines = list(SourceNames.of_lines(self._network).names)
        return [f"{quote(line)}: {{priority: 1}}" for line in lines[:_FEW]]

    def transfers(self) -> list[str]:
        segments = self._network.segments
        leaving: defaultdict[str, dict[str, None]] = defaultdict(dict)  # the lines, by station
        for station, line in dict.fromkeys(zip(segments["from"].tolist(), segments["line"].tolist())):
            leaving[station][line] = None
        arrivals = dict.fromkeys(zip(segments["to"].tolist(), segments["line"].tolist()))
        choices = [(line, other, at) for at, line in arrivals for other in leaving[at] if other != line]
        for feeder, waiting, station in choices[:_MOST_TRIES]:
            wanted = Table.of(TABLES["transfers"], {"from": [feeder], "to": [waiting], "at": [station]})
            if len(transfer_rows(self._network, wanted, Table.of(TABLES["stations"]), Problems()).transfers):
                return [f"- {{from: {quote(feeder)}, to: {quote(waiting)}, at: {self._name(station)}}}"]
        return []

    def changes(self) -> list[str]:
        names = list(self._timetable.trains)
        train = self._timetable.trains[names[len(names) // 2]]
        name = self._lasting_name(train.name)
        rows = [f"- {{move: {name}, by: +2}}"]
        if (
            len(train.calls) > 2
            and [call.station_id for call in train.calls].count(train.calls[1].station_id) == 1
        ):
            call = train.calls[1]
            dwell = (call.departure_ticks or 0) - (call.arrival_ticks or 0) + MINUTE
            at = self._name(call.station_id)
            rows.append(f"- {{stop: {name}, at: {at}, dwell: {write_duration(dwell, self._network.unit)}}}")
        if "Extra 1" not in names:
            rows.append(f"- {{add: Extra 1, like: {name}, departs: {self._later_start(train)}}}")
        cancelled = names[-1] if len(names) > 2 else ""
        if cancelled:
            rows.append(f"- {{cancel: {self._lasting_name(cancelled)}}}")
        return rows + self._changes_to_track(cancelled=cancelled)

    def _changes_to_track(self, cancelled: str) -> list[str]:
        """Returns a slow section and a closure, at a place and a time at which a train runs."""
        if not self._hops:
            return []
        segments = self._network.segments
        start, end = self._hops[0]
        is_on_hop = (segments["from"] == start) & (segments["to"] == end)
        times = np.sort(segments["departs"][is_on_hop & (segments["train"] != cancelled)] % DAY)
        if not len(times):
            return []
        ends = f"[{self._name(start)}, {self._name(end)}]"
        window = ""
        if self._network.period == DAY or is_folded(self._network):
            hour = int(times[len(times) // 2]) // HOUR
            window = f', window: "{hour:02d}:00-{min(hour + 4, DAY // HOUR):02d}:00"'
        return [f"- {{slow: {ends}, by: 2{window}}}", f"- {{close: {ends}{window}}}"]

    def _name(self, station: str) -> str:
        return quote(self._stations.plainest_name(station))

    def _lasting_name(self, train: str) -> str:
        """Returns a train's name; or its id in the source, if the name has a time that a cure would change."""
        name = self._name_in_day(train)
        table = self._network.repeats if name in self._network.repeats["train"] else self._network.segments
        source_id = next(filter(None, table["trip"][table["train"] == name].tolist()), "")
        if not source_id or not _TIME_IN_NAME.search(name):
            return quote(name)
        is_other_name = source_id in self._timetable.trains or source_id in self._network.segments["line"]
        is_shared = (table["trip"] == source_id).sum() > 1
        return quote(name if is_other_name or is_shared else source_id)

    def _name_in_day(self, train: str) -> str:
        """Changes see the whole day, in which a train of a period may have a longer name."""
        repeats = self._network.repeats
        names = repeats["train"][repeats["of"] == train].tolist()
        return train if train in names or not names else str(names[0])

    def _later_start(self, train: Train) -> str:
        start = train.start_ticks + HOUR // 6
        if self._network.segments.on_clock:
            return in_double_quotes(write_clock(start))
        return write_duration(start, self._network.unit)

    def _neighbours(self) -> list[_Hop]:
        """Returns the first stations that are next to each other, in running order. An express skips some."""
        network = self._network
        segments = network.segments
        hops = list(map(_Hop, segments["from"].tolist(), segments["to"].tolist()))
        quickest_first = dict.fromkeys(
            hops[row] for row in np.argsort(network.planned_runs(), kind="stable").tolist()
        )
        finder = WayFinder(self._timetable.railway, {})
        # A hop between two stations that quicker hops join already is taken to skip those.
        joined = {station: {station} for station in self._stations.names}
        direct = set()
        for hop in quickest_first:
            if hop.end not in joined[hop.start] and not finder.has_stops_between(hop):
                direct.add(frozenset(hop))
                smaller, larger = sorted((joined[hop.start], joined[hop.end]), key=len)
                larger |= smaller
                joined.update(dict.fromkeys(smaller, larger))
        in_order: dict[frozenset[str], _Hop] = {}
        for hop in dict.fromkeys(hops):
            if frozenset(hop) in direct:
                in_order.setdefault(frozenset(hop), hop)
        chosen = list(in_order.values())[: self._most]
        if self._can_declare(chosen):
            return chosen
        sound: list[_Hop] = []
        for hop in chosen:
            if self._can_declare([*sound, hop]):
                sound.append(hop)
        return sound

    def _can_declare(self, hops: list[_Hop]) -> bool:
        """Returns whether these may be sections: no train stops inside one."""
        railway = self._timetable.railway
        columns = {"from": [hop.start for hop in hops], "to": [hop.end for hop in hops]}
        sections = Table.of(schema.TABLES["sections"], columns)
        try:
            find_passages(railway._replace(network=railway.network._replace(sections=sections)))
        except InputError:
            return False
        return True

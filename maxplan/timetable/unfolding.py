"""Writing a folded period out as a day: one train for each of its `repeats`, linked as in the period."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Counts, Indices, Labels, Mask, Ticks
from maxplan.errors import error_at
from maxplan.timetable.edits import SetValues, apply_edits
from maxplan.timetable.links import link
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.train import Trains
from maxplan.timetable.values import DAY

# What a segment says of the stop after it. It means nothing where the vehicle does not go on.
_STOP_KEYS = ("dwell", "turnaround", "terminus", "skip", "real_stop")


class Way(NamedTuple):
    """What tells a train of one day from all others, in any network of that day."""

    train: str
    stations: tuple[str, ...]


class _Events(NamedTuple):
    """One end of each of some links."""

    segment: Indices
    is_arrival: Mask

    @classmethod
    def arrivals(cls, segments: Indices) -> "_Events":
        return cls(segments, np.ones(len(segments), dtype=bool))

    @classmethod
    def departures(cls, segments: Indices) -> "_Events":
        return cls(segments, np.zeros(len(segments), dtype=bool))


class _DayLinks(NamedTuple):
    """Links between the segments of the day."""

    link: Indices  # the link of the period that each one repeats
    source: Indices
    target: Indices


def way_of(name: str, segments: Table, rows: Indices) -> Way:
    return Way(name, (segments["from"][rows[0]], *segments["to"][rows]))


def with_vehicles_ended(network: Network, rows: Indices) -> Network:
    """Returns the network in which no vehicle goes on after these segments."""
    edits = [SetValues("segments", key, MISSING, rows) for key in _STOP_KEYS]
    return apply_edits(network, [SetValues("segments", "next", "none", rows), *edits])


def unfolded(network: Network) -> Network:
    """Returns the day of a network that `is_folded`. Its last vehicles go on as the next day's first."""
    return _Unfolder(network, {}).day(overnight=True)


def unfolded_as_part(network: Network, known_ids: Mapping[Way, Labels]) -> Network:
    """Returns the same as a part of a known day: with that day's ids for its segments, and no links overnight."""
    return _Unfolder(network, known_ids).day(overnight=False)


class _Unfolder:
    def __init__(self, network: Network, known_ids: Mapping[Way, Labels]) -> None:
        if len(network.events):
            raise error_at(
                network.events.place(0),
                f"the event {network.events['id'][0]} is on no train, so it has no place in the whole day",
            )
        trains = Trains(link(network))
        self._railway = trains.railway
        self._network = trains.railway.network
        self._period = self._network.period or DAY
        self._index = trains.index
        self._repeats = trains.repeats.in_day
        segments = self._network.segments

        # By segment of the period: times that run on along each train.
        self._departs = np.zeros(len(segments), dtype=np.int64)
        self._arrives = np.zeros(len(segments), dtype=np.int64)
        for number in range(len(trains)):
            rows = self._index.segments(number)
            self._departs[rows], self._arrives[rows] = np.array(trains.written_times(number))

        # By repeat:
        numbers = np.array([repeat.number for repeat in self._repeats])
        self._lengths = np.diff(self._index.bounds)[numbers]
        if self._lengths.sum() > limits.ROWS:
            raise error_at(
                self._network.repeats.place(0), f"the day is over the limit of {limits.ROWS:,} segments"
            )
        shifts = [repeat.start for repeat in self._repeats] - self._departs[self._index.first[numbers]]

        # By segment of the day:
        self._rows = np.concatenate([self._index.segments(number) for number in numbers])
        self._shifts = shifts.repeat(self._lengths)
        self._ids = self._day_ids(known_ids)
        laps = np.repeat([repeat.lap for repeat in self._repeats], self._lengths)

        self._day_row_by_lap: list[dict[int, int]] = [{} for _ in self._departs]  # by segment of the period
        for day_row, (row, lap) in enumerate(zip(self._rows.tolist(), laps.tolist())):
            self._day_row_by_lap[row][lap] = day_row

    def day(self, *, overnight: bool) -> Network:
        railway = self._railway
        network = self._network
        transfers = self._day_links(
            network.transfers["skip"],
            _Events.arrivals(railway.feeder),
            _Events.departures(railway.connection),
        )
        day = network._replace(
            period=DAY,
            origin=replace(network.origin, folded_at=None),
            segments=self._segments(),
            transfers=self._link_table(network.transfers, transfers),
            constraints=self._constraints(),
            repeats=network.repeats.take(np.arange(0)),
        )
        return self._with_vehicles(day, overnight=overnight)

    def _day_ids(self, known_ids: Mapping[Way, Labels]) -> Labels:
        segments = self._network.segments
        taken = {key for ids in known_ids.values() for key in ids}
        all_ids = []
        for repeat in self._repeats:
            rows = self._index.segments(repeat.number)
            ids = known_ids.get(way_of(repeat.name, segments, rows))
            if ids is None:
                ids = segments["id"][rows]
                if repeat.lap or not taken.isdisjoint(ids):
                    ids = ids + f"{repeat.lap:+}"
            all_ids.append(ids)
        return np.concatenate(all_ids)

    def _segments(self) -> Table:
        """Returns the segments of the day. Each train's follow each other, so they need no `next`."""
        names = np.array([repeat.name for repeat in self._repeats], dtype=object)
        source_ids = np.full(len(self._rows), "", dtype=object)
        source_ids[self._lengths.cumsum() - self._lengths] = [repeat.source_id for repeat in self._repeats]
        columns = {
            "id": self._ids,
            "train": names.repeat(self._lengths),
            "trip": source_ids,
            "own_name": self._own_name_flags(),
            "departs": self._departs[self._rows] + self._shifts,
            "arrives": self._arrives[self._rows] + self._shifts,
            "next": None,
            "skip": None,
        }
        return replace(self._network.segments.take(self._rows).with_columns(columns), on_clock=True)

    def _own_name_flags(self) -> Counts:
        """Returns the column `own_name`. A repeat that the table does not list has a made-up name, or its train's."""
        table = self._network.repeats
        listed = dict(zip(table["train"], table["own_name"].tolist()))
        flags: Counts = self._network.segments["own_name"][self._rows]
        for row, repeat in zip((self._lengths.cumsum() - self._lengths).tolist(), self._repeats):
            flags[row] = listed.get(repeat.name, 0 if repeat.lap else flags[row])
        return flags

    def _with_vehicles(self, day: Network, *, overnight: bool) -> Network:
        """Returns the day with a `next` at the end of each train."""
        onward = self._railway.onward
        goes_on = self._index.last[onward[self._index.last] >= 0]
        skips = self._network.segments["skip"][goes_on]
        links = self._day_links(skips, _Events.arrivals(goes_on), _Events.departures(onward[goes_on]))
        next_rows = dict(zip(links.source.tolist(), links.target.tolist()))
        if overnight:
            for row in goes_on.tolist():
                endings = np.setdiff1d(self._day_rows(row), links.source)
                beginnings = np.setdiff1d(self._day_rows(onward[row]), links.target)
                for ending, beginning in zip(endings.tolist(), beginnings.tolist()):
                    if 0 < day.segments["arrives"][ending] - day.segments["departs"][beginning] <= DAY:
                        next_rows[ending] = beginning
        rows = np.array(list(next_rows), dtype=np.int64)
        day = apply_edits(day, [SetValues("segments", "next", self._ids[list(next_rows.values())], rows)])
        return with_vehicles_ended(day, np.setdiff1d(self._lengths.cumsum() - 1, rows))

    def _day_rows(self, row: int) -> list[int]:
        return list(self._day_row_by_lap[row].values())

    def _constraints(self) -> Table:
        table = self._network.constraints
        before = _Events(self._railway.before.row, self._railway.before.arrival)
        after = _Events(self._railway.after.row, self._railway.after.arrival)
        links = self._day_links(table["skip"], before, after)
        table = self._link_table(table, links)
        table["from"][before.is_arrival[links.link]] += ARRIVAL
        table["to"][after.is_arrival[links.link]] += ARRIVAL
        return table

    def _link_table(self, table: Table, links: _DayLinks) -> Table:
        columns = {"from": self._ids[links.source], "to": self._ids[links.target], "skip": None}
        return table.take(links.link).with_columns(columns)

    def _day_links(self, skips: Counts, source: _Events, target: _Events) -> _DayLinks:
        """Returns the repeats of some links. At the edges of the day, those that lack an end are left out."""
        apart = self._times(target) - self._times(source)
        laps_apart = first_given(skips, 0) - apart // self._period
        links = []
        for number, (first, then) in enumerate(zip(source.segment.tolist(), target.segment.tolist())):
            for lap, day_source in self._day_row_by_lap[first].items():
                day_target = self._day_row_by_lap[then].get(lap + int(laps_apart[number]))
                # Within a tolerance, two repeats may have changed places.
                if (
                    day_target is not None
                    and apart[number] + self._shifts[day_target] >= self._shifts[day_source]
                ):
                    links.append((number, day_source, day_target))
        return _DayLinks(*np.array(links, dtype=np.int64).reshape(-1, 3).T)

    def _times(self, events: _Events) -> Ticks:
        return np.where(events.is_arrival, self._arrives[events.segment], self._departs[events.segment])

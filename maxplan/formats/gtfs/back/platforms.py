"""Which stop of stops.txt a train uses at a station where it did not call before."""

from collections import Counter
from functools import cached_property

from maxplan.formats.back.request import CannotHold
from maxplan.formats.gtfs.feed import Feed
from maxplan.formats.gtfs.stops import Stops
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Train


class Platforms:
    def __init__(self, feed: Feed, stops: Stops, before: Timetable) -> None:
        self._feed = feed
        self._stops = stops
        self._before = before
        self.guessed: dict[str, str] = {}  # the stop, by the train and station in words

    def stop_for(self, train: Train, at: int) -> str:
        """Returns the stop of a train's call: the one that it names, else the one that trains of its way use most."""
        call = train.calls[at]
        used = self._uses(train, at)
        there = [stop for stop in self._boarding_stops if self._stops.station_of[stop] == call.station_id]
        if call.platform in used or call.platform in there:
            return call.platform
        label = self._feed.label("stops")
        if call.platform:
            raise CannotHold(
                f"{label} has no stop {call.platform} at {call.station}, for train {train.name}."
            )
        if not used and not there:
            raise CannotHold(f"{label} has no stop at {call.station}, for train {train.name}.")
        stop = used[0] if used else there[0]
        if len({*used, *there}) > 1:
            self.guessed[f"{train.name} at {call.station}"] = stop
        return stop

    def _uses(self, train: Train, at: int) -> list[str]:
        """Returns the stops that trains use at this call's station. The likeliest for this train comes first."""
        segments = self._before.network.segments
        stations = [call.station_id for call in train.calls]
        station = stations[at]
        index = self._before.railway.trains()
        same_way = Counter[str]()
        same_line = Counter[str]()
        any_way = Counter[str]()
        calls_here = (segments["from"] == station) | (segments["to"] == station)
        for name in index.names[sorted(set(index.of_segment[calls_here].tolist()))]:
            other = self._before.trains[name]
            others = [call.station_id for call in other.calls]
            place = others.index(station)
            stop = other.calls[place].platform or station
            any_way[stop] += 1
            if set(others[:place]) & set(stations[:at]) or set(others[place + 1 :]) & set(stations[at + 1 :]):
                same_way[stop] += 1
                same_line[stop] += other.line == train.line
        return sorted(any_way, key=lambda stop: (-same_line[stop], -same_way[stop], -any_way[stop]))

    @cached_property
    def _boarding_stops(self) -> list[str]:
        """The stops that stop_times.txt may name: no station, entrance or the like."""
        rows = self._feed.rows("stops", "stop_id", "location_type")
        return [stop for _, (stop, kind) in rows if stop and kind in ("", "0")]

"""The ids of a fresh feed, which are its source's where it has them, and the names that passengers see."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from maxplan.derive.trips import unique
from maxplan.graph.graph import EventGraph
from maxplan.timetable.train import Call, Train
from maxplan.timetable.values import write_clock

GTFS = "gtfs"  # as `Origin.format`


class Stop(NamedTuple):
    """A row of stops.txt."""

    id: str
    station: str  # its id in the timetable
    is_parent: bool = False
    parent: str = ""
    platform_code: str = ""


def one_line(text: str) -> str:
    """Returns a name on one line. GTFS has no escape for formulas, so a name that starts like one stays as it is."""
    return " ".join(re.sub(r"[\x00-\x1f]", " ", text).split())


def plain_ids(names: Iterable[str]) -> dict[str, str]:
    """Returns an id for each name: the names themselves if all are plain, and else numbers."""
    distinct = list(dict.fromkeys(names))
    is_plain = all(re.fullmatch(r"\w[\w .:/()-]*", name) for name in distinct)
    return {name: name if is_plain else str(number) for number, name in enumerate(distinct, 1)}


def trip_ids(trains: list[Train]) -> list[str]:
    """Returns each train's id in the source, else its place in the list. Repeats of one id get their start added."""
    uses = Counter(train.source_id for train in trains)
    ids = []
    for place, train in enumerate(trains, 1):
        if not train.source_id:
            ids.append(str(place))
        elif uses[train.source_id] == 1:
            ids.append(train.source_id)
        else:
            ids.append(f"{train.source_id}_{write_clock(train.start_ticks).replace(':', '')}")
    # The source's own come first, so that they are not the ones to give way.
    order = sorted(range(len(trains)), key=lambda place: ids[place] != trains[place].source_id)
    id_of_place = dict(zip(order, unique(ids[place] for place in order)))
    return [id_of_place[place] for place in range(len(trains))]


def public_names(graph: EventGraph, trains: list[Train]) -> list[str]:
    """Returns the name that its operator or the user gave each train; "" if none did, or if several have it."""
    network = graph.written_network
    if network.is_imported and not network.segments.given("own_name").any():
        return [""] * len(trains)  # older releases did not note which names they made up
    given = set[str]()
    made_up = set[str]()
    for table in (network.segments, network.repeats):
        given.update(table["train"].tolist())
        made_up.update(table["train"][table["own_name"] == 0].tolist())
    used_once = {name for name, uses in Counter(train.name for train in trains).items() if uses == 1}
    public = (given - made_up) & used_once
    return [one_line(train.name) if train.name in public else "" for train in trains]


class Stops:
    """The stations and their platforms. A station is a parent if every train there has a platform."""

    def __init__(self, graph: EventGraph, trains: list[Train]) -> None:
        places = dict.fromkeys((call.station_id, call.platform) for train in trains for call in train.calls)
        platforms_at = defaultdict[str, list[str]](list)
        for station, platform in places:
            platforms_at[station].append(platform)
        is_from_feed = graph.network.origin.format == GTFS
        station_ids = {key: key for key in platforms_at} if is_from_feed else plain_ids(platforms_at)
        taken = set(station_ids.values())

        self.rows: list[Stop] = []
        self._of_place: dict[tuple[str, str], str] = {}
        self.of_station: dict[
            str, list[str]
        ] = {}  # the stops that a rule must name to cover all of a station
        for station, platforms in platforms_at.items():
            station_id = station_ids[station]
            parent = station_id if all(platforms) else ""
            stops = []
            for platform in platforms:
                if not platform:
                    stop = Stop(station_id, station)
                elif is_from_feed and platform not in taken:  # a feed's platform is a stop id
                    stop = Stop(platform, station, parent=parent)
                else:
                    key = _unused(f"{station_id}:{one_line(platform)}", taken)
                    stop = Stop(key, station, parent=parent, platform_code=one_line(platform))
                taken.add(stop.id)
                stops.append(stop)
                self._of_place[station, platform] = stop.id
            if parent:
                self.rows.append(Stop(parent, station, is_parent=True))
            self.rows += stops
            self.of_station[station] = [parent] if parent else [stop.id for stop in stops]

    def id_of(self, call: Call) -> str:
        return self._of_place[call.station_id, call.platform]


def _unused(key: str, taken: set[str]) -> str:
    while key in taken:
        key += "_"
    return key

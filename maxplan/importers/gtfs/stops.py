"""Stops, and the stations that they belong to."""

import math
from collections import defaultdict
from typing import NamedTuple

from maxplan.errors import error_at
from maxplan.importers.fields import coordinate
from maxplan.importers.gtfs.feed import Feed
from maxplan.importers.trips import Station
from maxplan.network.network import MISSING

_NEARBY = 250  # metres
_METRES = 0.1112  # in a millionth of a degree of latitude


class Stops(NamedTuple):
    details: dict[str, Station]
    station_of: dict[str, str]
    merged: set[str]  # stops that joined a namesake nearby


def read_stops(feed: Feed) -> Stops:
    details: dict[str, Station] = {}
    parents = {}
    for place, (key, name, lat, lon, parent) in feed.rows(
        "stops", "stop_id", "stop_name stop_lat stop_lon parent_station"
    ):
        stop = Station(name, coordinate(lat, "stop_lat", place), coordinate(lon, "stop_lon", place))
        if not key or details.setdefault(key, stop) != stop:
            raise error_at(place, f"stop {key} is given twice" if key else "stop_id is empty")
        if parent:
            parents[key] = parent
    station_of = {key: parents.get(key, key) for key in details}
    station_of = {key: parents.get(station, station) for key, station in station_of.items()}

    # Many feeds give each direction its own stop and no parent. Trains could then never turn round.
    namesakes: defaultdict[str, list[str]] = defaultdict(list)
    merged, has_children = set(), set(parents.values())
    for key, stop in sorted(details.items()):
        if (
            key not in parents
            and key not in has_children
            and stop.name
            and MISSING not in (stop.lat, stop.lon)
        ):
            if twin := next(
                (other for other in namesakes[stop.name] if _apart(stop, details[other]) <= _NEARBY), None
            ):
                station_of[key] = twin
                merged.add(key)
            else:
                namesakes[stop.name].append(key)
    return Stops(details, station_of, merged)


def _apart(one: Station, other: Station) -> float:
    return _METRES * math.hypot(
        one.lat - other.lat, (one.lon - other.lon) * math.cos(math.radians(one.lat / 1e6))
    )

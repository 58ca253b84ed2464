"""Stops, and the stations that they belong to."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, SourceStation
from maxplan.errors import FileLine, InputError
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import folded_name
from maxplan.formats.fields import coordinate
from maxplan.formats.gtfs.feed import Feed

_NEARBY = 250  # metres
_BOARDING_AREA = "4"  # as location_type


class Stops(NamedTuple):
    details: dict[str, SourceStation]
    parent_of: dict[str, str]  # as the feed has it; a stop with none stands for itself
    station_of: dict[str, str]  # the same, with namesakes joined
    merged: set[str]  # stops that joined a namesake nearby

    def distance(self, stop: str, other: str) -> float | None:
        """Returns the metres between two stops; None where a place is not known."""
        return self.details[stop].distance(self.details[other])


def read_stops(feed: Feed, apart: Collection[str], tally: ImportLog) -> Stops:
    """Returns the feed's stops. Those whose id or name is in `apart` are not joined to a namesake."""
    details: dict[str, SourceStation] = {}
    parents: dict[str, str] = {}
    platform_of_area: dict[str, str] = {}
    optional = "stop_name stop_lat stop_lon parent_station location_type"
    for place, (key, name, lat, lon, parent, kind) in feed.rows("stops", "stop_id", optional):
        stop = _read_stop(unguard(name), lat, lon, place, tally)
        if not key or details.setdefault(key, stop) != stop:
            tally.left_out["stops with no id, or with the id of an earlier one"] += 1
        elif parent and kind == _BOARDING_AREA:
            platform_of_area[key] = parent
        elif parent:
            parents[key] = parent

    parent_of = {}
    for key in details:
        platform = platform_of_area.get(key, key)
        parent = parents.get(platform, platform)
        parent_of[key] = parents.get(parent, parent)  # a feed may nest its stations
    in_a_station = {*parents, *parents.values(), *platform_of_area}
    twins = _namesakes_nearby({key: stop for key, stop in details.items() if key not in in_a_station}, apart)
    station_of = {key: twins.get(parent, parent) for key, parent in parent_of.items()}
    return Stops(details, parent_of, station_of, set(twins))


def _read_stop(name: str, lat: str, lon: str, place: FileLine, tally: ImportLog) -> SourceStation:
    try:
        stop = SourceStation(name, coordinate(lat, "stop_lat", place), coordinate(lon, "stop_lon", place))
    except InputError:
        tally.repaired["stops whose place cannot be read"] += 1
        return SourceStation(name)
    if stop.lat == 0 and stop.lon == 0:  # a common way to say "unknown"
        return SourceStation(name)
    return stop


def _namesakes_nearby(stops: dict[str, SourceStation], apart: Collection[str]) -> dict[str, str]:
    """Returns, for each stop that has one, the first stop nearby with the same name.

    Many feeds give each direction its own stop and no parent. Trains could then never turn round.
    """
    names_apart = set(map(folded_name, apart))
    first_stops: defaultdict[str, list[str]] = defaultdict(list)  # by name: one for each place
    twins = {}
    for key, stop in sorted(stops.items()):
        if not stop.name or key in apart or folded_name(stop.name) in names_apart:
            continue
        for other in first_stops[stop.name]:
            distance = stop.distance(stops[other])
            if distance is not None and distance <= _NEARBY:
                twins[key] = other
                break
        else:
            first_stops[stop.name].append(key)
    return twins

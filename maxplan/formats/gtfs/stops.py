"""Stops, and the stations that they belong to."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, SourceStation
from maxplan.errors import InputError
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import folded_name
from maxplan.formats.fields import coordinate
from maxplan.formats.gtfs.feed import Feed

_NEARBY = 250  # metres
_BOARDING_AREA = "4"


class Stops(NamedTuple):
    details: dict[str, SourceStation]
    parent_of: dict[str, str]  # as the feed has it; a stop with none stands for itself
    station_of: dict[str, str]  # the same, with namesakes joined
    merged: set[str]  # stops that joined a namesake nearby


def read_stops(feed: Feed, apart: Collection[str], tally: ImportLog) -> Stops:
    """Stops whose id or name is in `apart` are not joined to a namesake."""
    details: dict[str, SourceStation] = {}
    parents, areas = dict[str, str](), dict[str, str]()
    for place, (key, name, lat, lon, parent, kind) in feed.rows(
        "stops", "stop_id", "stop_name stop_lat stop_lon parent_station location_type"
    ):
        name = unguard(name)
        try:
            stop = SourceStation(name, coordinate(lat, "stop_lat", place), coordinate(lon, "stop_lon", place))
        except InputError:
            stop = SourceStation(name)
            tally.repaired["stops whose place cannot be read"] += 1
        stop = SourceStation(name) if stop.lat == stop.lon == 0 else stop  # a common way to say "unknown"
        if not key or details.setdefault(key, stop) != stop:
            tally.left_out["stops with no id, or with the id of an earlier one"] += 1
        elif parent:
            (areas if kind == _BOARDING_AREA else parents)[key] = parent
    parent_of = {key: parents.get(areas.get(key, key), areas.get(key, key)) for key in details}
    parent_of = {key: parents.get(station, station) for key, station in parent_of.items()}

    # Many feeds give each direction its own stop and no parent. Trains could then never turn round.
    namesakes: defaultdict[str, list[str]] = defaultdict(list)
    twins, placed, kept_apart = {}, {*parents, *parents.values(), *areas}, set(map(folded_name, apart))
    for key, stop in sorted(details.items()):
        if key not in placed and stop.name and key not in apart and folded_name(stop.name) not in kept_apart:
            near = (
                other
                for other in namesakes[stop.name]
                if (far := stop.distance(details[other])) is not None and far <= _NEARBY
            )
            if twin := next(near, None):
                twins[key] = twin
            else:
                namesakes[stop.name].append(key)
    return Stops(
        details,
        parent_of,
        {key: twins.get(station, station) for key, station in parent_of.items()},
        set(twins),
    )

"""The user's own word on stations and lines, which goes before every guess."""

from collections.abc import Sequence

from maxplan.derive.trips import Assumptions, SourceTrips
from maxplan.errors import InputError, option, suggest
from maxplan.files.decoding import folded_name

_OPTIONS = ("same", "apart", "turn_at", "run_on", "separate_tracks", "shared_tracks", "station_turnarounds")


def apply_overrides(source: SourceTrips, assumptions: Assumptions) -> Assumptions:
    """Joins the source's stations that are the same. Returns the assumptions with ids in place of names."""
    if not any(getattr(assumptions, key) for key in _OPTIONS):
        return assumptions
    stations = {key: source.name_of(key) for trip in source.trips for key in trip.stations}
    lines = {trip.line: trip.line for trip in source.trips}
    joined = joined_stations(stations, assumptions.same)
    if assumptions.same:
        _replace_stations(source, joined)

    def station_ids(names: Sequence[str], option_name: str) -> tuple[str, ...]:
        return tuple(joined[key] for name in names for key in _ids_of(name, stations, option_name, "station"))

    def line_ids(names: Sequence[str], option_name: str) -> tuple[str, ...]:
        ids: list[str] = []
        for name in names:
            ids += lines if name == "all" else _ids_of(name, lines, option_name, "line")
        return tuple(ids)

    # The study itself reports a name that fits no station, with its line.
    turnarounds = tuple(
        (joined[key], time)
        for name, time in assumptions.station_turnarounds
        for key in _ids_called(name, stations, "station")
    )
    return assumptions._replace(
        station_turnarounds=turnarounds,
        apart=station_ids(assumptions.apart, "apart"),
        turn_at=station_ids(assumptions.turn_at, "turn_at"),
        run_on=station_ids(assumptions.run_on, "run_on"),
        separate_tracks=line_ids(assumptions.separate_tracks, "separate_tracks"),
        shared_tracks=line_ids(assumptions.shared_tracks, "shared_tracks"),
    )


def joined_stations(stations: dict[str, str], same: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Returns, for each station's id, the id that it has once the same ones are joined."""
    joined = {key: key for key in stations}
    for pair in same:
        ids = [joined[key] for name in pair for key in _ids_of(name, stations, "same", "station")]
        joined = {key: ids[0] if now in ids else now for key, now in joined.items()}
    return joined


def _replace_stations(source: SourceTrips, joined: dict[str, str]) -> None:
    """Gives the stations of the source's trips, trains and walks their joined ids."""
    for trip in source.trips:
        trip.stations = tuple(joined[key] for key in trip.stations)
    source.day_trains = [
        train._replace(
            origin=joined.get(train.origin, train.origin),
            destination=joined.get(train.destination, train.destination),
        )
        for train in source.day_trains
    ]
    source.walks = [
        walk._replace(
            from_station=joined.get(walk.from_station, walk.from_station),
            to_station=joined.get(walk.to_station, walk.to_station),
        )
        for walk in source.walks
    ]


def _ids_called(wanted: str, names: dict[str, str], noun: str) -> list[str]:
    """Returns the id `wanted`, or else the ids of all that have this name. `names` is by id."""
    if wanted in names:
        return [wanted]
    return [
        key
        for key, name in names.items()
        if folded_name(wanted) in (folded_name(name), folded_name(f"{noun} {name}"))
    ]


def _ids_of(wanted: str, names: dict[str, str], option_name: str, noun: str) -> list[str]:
    """Returns what `_ids_called` does. Raises InputError if that is nothing."""
    ids = _ids_called(wanted, names, noun)
    if not ids:
        hint = suggest(wanted, dict.fromkeys(names.values()), f"The {noun}s are")
        raise InputError(f"{option(option_name)}: no imported train has the {noun} {wanted}. {hint}")
    return ids

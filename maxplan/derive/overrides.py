"""The user's own word on stations and lines, which goes before every guess."""

from typing import Any

from maxplan.derive.trips import Assumptions, SourceTrips
from maxplan.errors import InputError, suggest
from maxplan.files.decoding import folded_name

STATION_OPTIONS, LINE_OPTIONS = ("apart", "turn_at", "run_on"), ("separate_tracks", "shared_tracks")


def applied(timetable: SourceTrips, assumptions: Assumptions) -> Assumptions:
    """Joins the stations that are the same, and returns the other overrides with ids in place of names."""
    if not any(getattr(assumptions, key) for key in ("same", *STATION_OPTIONS, *LINE_OPTIONS)):
        return assumptions
    stations = {key: timetable.name_of(key) for trip in timetable.trips for key in trip.stations}
    joined = dict(zip(stations, stations))
    for pair in assumptions.same:
        first, *others = (
            joined[key] for name in pair for key in _called(name, stations, "--same", "station")
        )
        joined = {key: first if now in others else now for key, now in joined.items()}
    for trip in timetable.trips if assumptions.same else ():
        trip.stations = tuple(map(joined.__getitem__, trip.stations))

    lines, found = {trip.line: trip.line for trip in timetable.trips}, dict[str, Any]()
    for key in (*STATION_OPTIONS, *LINE_OPTIONS):
        option, names = f"--{key.replace('_', '-')}", getattr(assumptions, key)
        if key in STATION_OPTIONS:
            found[key] = tuple(
                joined[own] for name in names for own in _called(name, stations, option, "station")
            )
        else:
            found[key] = tuple(
                own
                for name in names
                for own in (lines if name == "all" else _called(name, lines, option, "line"))
            )
    return assumptions._replace(**found)


def _called(wanted: str, names: dict[str, str], option: str, what: str) -> list[str]:
    found = (
        [wanted]
        if wanted in names
        else [
            key
            for key, name in names.items()
            if folded_name(wanted) in (folded_name(name), folded_name(f"{what} {name}"))
        ]
    )
    if not found:
        hint = suggest(wanted, dict.fromkeys(names.values()), f"The {what}s are")
        raise InputError(f"{option}: no imported train has the {what} {wanted}. {hint}")
    return found

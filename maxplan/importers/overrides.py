"""The user's own word on stations and lines, which goes before every guess."""

from maxplan.errors import InputError, suggest
from maxplan.files.decoding import folded
from maxplan.importers.trips import Assumptions, Timetable


def applied(timetable: Timetable, assumptions: Assumptions) -> Assumptions:
    """Joins the stations that are the same, and returns the other overrides with ids in place of names."""
    if not any((assumptions.same, assumptions.apart, assumptions.turn_at, assumptions.separate_tracks)):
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

    def ids(names: tuple[str, ...], option: str) -> tuple[str, ...]:
        return tuple(joined[key] for name in names for key in _called(name, stations, option, "station"))

    lines = {trip.line: trip.line for trip in timetable.trips}
    separate = (
        line
        for name in assumptions.separate_tracks
        for line in (lines if name == "all" else _called(name, lines, "--separate-tracks", "line"))
    )
    return assumptions._replace(
        apart=ids(assumptions.apart, "--apart"),
        turn_at=ids(assumptions.turn_at, "--turn-at"),
        separate_tracks=tuple(separate),
    )


def _called(wanted: str, names: dict[str, str], option: str, what: str) -> list[str]:
    found = (
        [wanted]
        if wanted in names
        else [key for key, name in names.items() if folded(name) == folded(wanted)]
    )
    if not found:
        hint = suggest(wanted, dict.fromkeys(names.values()), f"The {what}s are")
        raise InputError(f"{option}: no imported train has the {what} {wanted}. {hint}")
    return found

"""Choosing routes by name and by mode."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from maxplan.derive.trips import Agency, SourceLine
from maxplan.errors import InputError, error_at, option, some_of, suggest
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.agencies import AgencyRow
from maxplan.formats.gtfs.feed import Feed
from maxplan.timetable import values
from maxplan.timetable.network import MISSING

# The basic route types, and the hundreds of the extended ones.
_RAIL = {
    "tram": {0, 5, *range(900, 1000)},
    "metro": {1, *range(400, 700)} - {405},
    "train": {2, *range(100, 200), *range(300, 400)},
    "funicular": {7, *range(1400, 1500)},
    "monorail": {12, 405},
}
MODES = {
    "rail": set[int]().union(*_RAIL.values()),
    **_RAIL,
    "subway": _RAIL["metro"],
    "bus": {3, 11, *range(200, 300), *range(700, 900)},
    "ferry": {4, *range(1000, 1100), *range(1200, 1300)},
}
ROUTE_TYPES = {
    "tram": 0,
    "metro": 1,
    "train": 2,
    "bus": 3,
    "ferry": 4,
}  # the modes that an export has a word for
_WHITE = 0xFFFFFF  # what the format gives a route with no colour
_LONGEST_TYPE = 5  # digits


class Route(NamedTuple):
    line: str  # its name in the network
    short_name: str
    kind: int  # its route_type
    colour: int  # or MISSING
    agency_id: str
    long_name: str
    text_colour: int


def read_routes(feed: Feed) -> dict[str, Route]:
    """Returns the routes by their ids. Where several have one name, each one's line has its id too."""
    routes: dict[str, Route] = {}
    optional = "route_short_name route_long_name route_color route_text_color agency_id"
    rows = feed.rows("routes", "route_id route_type", optional)
    for place, (key, kind, short_name, long_name, colour, text_colour, agency_id) in rows:
        line = unguard(short_name) or long_name or key
        route = Route(
            line=line,
            short_name=short_name,
            kind=integer(kind, "route_type", place),
            colour=MISSING if _colour(colour) == _WHITE else _colour(colour),
            agency_id=agency_id,
            long_name=long_name,
            text_colour=_colour(text_colour),
        )
        first = routes.setdefault(key, route)
        # No answer depends on these three.
        if first._replace(agency_id=agency_id, long_name=long_name, text_colour=route.text_colour) != route:
            raise error_at(place, f"route {key} is given twice")
    uses = Counter(route.line for route in routes.values())
    for key, route in routes.items():
        if uses[route.line] > 1:
            routes[key] = route._replace(line=f"{route.line} ({key})")
    return routes


def _colour(text: str) -> int:
    """Returns a colour, or MISSING. A wrong one is no reason to refuse a feed."""
    try:
        return values.colour(text)
    except ValueError:
        return MISSING


def source_lines(
    routes: dict[str, Route], agencies: list[AgencyRow], shared: Agency
) -> dict[str, SourceLine]:
    """Returns what a fresh feed needs of each route, by its line. `shared` is what their agencies agree on."""
    word_of_type = {kind: word for word, kind in ROUTE_TYPES.items()}
    agency_of_id = {row.id: row.agency for row in agencies}
    lines = {}
    for key, route in routes.items():
        agency = agency_of_id.get(route.agency_id, shared)
        lines[route.line] = SourceLine(
            colour=route.colour,
            text_colour=route.text_colour,
            mode=word_of_type.get(route.kind, str(route.kind)),
            route=key,
            short_name=unguard(route.short_name),
            long_name=route.long_name,
            agency="" if shared.name else agency.name,
            url="" if shared.url else agency.url,
        )
    return lines


def shared_mode(routes: Sequence[Route]) -> str:
    """Returns the mode of all these routes. It is empty if they differ, or if an export has no word for it."""
    kinds = {route.kind for route in routes}
    return next((mode for mode in ROUTE_TYPES if kinds <= MODES[mode]), "")


def choose_routes(
    feed: Feed, routes: dict[str, Route], names: Sequence[str], modes: Sequence[str]
) -> set[str]:
    """Returns the ids of the routes that have one of these names and modes.

    Routes that are named need be of no particular mode; otherwise the default is all rail.
    """
    named = set() if names else set(routes)
    for name in names:
        named |= _routes_called(tidy_name(name), routes, feed)
    default_mode = "all" if names else "rail"
    mode_words = [mode.strip().lower() for mode in ",".join(modes or [default_mode]).split(",")]
    kinds: set[int] = set()
    for mode in mode_words:
        kinds |= _route_types(mode, routes)
    chosen = {key for key in named if routes[key].kind in kinds}
    if not chosen:
        present = some_of(sorted({routes[key].kind for key in named})) or "none"
        raise InputError(
            f"{feed.label('routes')}: no route is of mode {', '.join(mode_words)}; "
            f"its route types are {present}. Try {option('mode', 'all')}."
        )
    return chosen


def _routes_called(name: str, routes: dict[str, Route], feed: Feed) -> set[str]:
    """Returns the ids of the routes of this name. An id goes before a short name, which may be another route's id."""
    if name in routes:
        return {name}
    ids = {
        key for key, route in routes.items() if name in (route.short_name, route.line, f"Line {route.line}")
    }
    if ids:
        return ids
    lines = [route.line for route in routes.values()]
    known = list(dict.fromkeys([*lines, *routes]))
    alike = [word for word in known if word.casefold().startswith(name.casefold())]
    hint = f"Did you mean {some_of(alike)}?" if alike else suggest(name, known, "The routes are")
    raise InputError(f"{feed.label('routes')}: there is no route {name}. {hint}")


def _route_types(mode: str, routes: dict[str, Route]) -> set[int]:
    """Returns the values of route_type that a mode stands for."""
    if mode == "all":
        return {route.kind for route in routes.values()}
    if mode in MODES:
        return MODES[mode]
    if mode.isdecimal() and len(mode) <= _LONGEST_TYPE:
        return {int(mode)}
    hint = suggest(mode, [*MODES, "all"], "Give a route_type or one of")
    raise InputError(f"{option('mode')}: {mode} is unknown. {hint}")

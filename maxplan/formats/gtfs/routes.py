"""Choosing routes by name and by mode."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from maxplan.errors import InputError, error_at, some_of, suggest
from maxplan.files.csv_rows import unguard
from maxplan.files.decoding import tidy_name
from maxplan.formats.fields import integer
from maxplan.formats.gtfs.feed import Feed
from maxplan.timetable import values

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


class Route(NamedTuple):
    line: str
    short_name: str
    kind: int
    colour: int | None


def read_routes(feed: Feed) -> dict[str, Route]:
    routes: dict[str, Route] = {}
    for place, (key, kind, short, long, colour) in feed.rows(
        "routes", "route_id route_type", "route_short_name route_long_name route_color"
    ):
        route = Route(
            unguard(short) or long or key, short, integer(kind, "route_type", place), _colour(colour)
        )
        if routes.setdefault(key, route) != route:
            raise error_at(place, f"route {key} is given twice")
    uses = Counter(route.line for route in routes.values())
    return {
        key: route._replace(line=f"{route.line} ({key})") if uses[route.line] > 1 else route
        for key, route in routes.items()
    }


def _colour(text: str) -> int | None:
    """White is what the format gives a route with no colour. A wrong one is no reason to refuse a feed."""
    try:
        return None if (value := values.colour(text)) == 0xFFFFFF else value
    except ValueError:
        return None


def choose_routes(
    feed: Feed, routes: dict[str, Route], names: Sequence[str], modes: Sequence[str]
) -> set[str]:
    """Routes that are named need be of no particular mode; otherwise the default is all rail."""
    chosen = set() if names else set(routes)
    for name in map(tidy_name, names):
        # An id goes before a short name, which may be another route's id.
        found = {name} & routes.keys() or {
            key
            for key, route in routes.items()
            if name in (route.short_name, route.line, f"Line {route.line}")
        }
        if not found:
            known = [*dict.fromkeys([*(route.line for route in routes.values()), *routes])]
            alike = [line for line in known if line.casefold().startswith(name.casefold())]
            hint = f"Did you mean {some_of(alike)}?" if alike else suggest(name, known, "The routes are")
            raise InputError(f"{feed.label('routes')}: there is no route {name}. {hint}")
        chosen |= found
    modes = [
        mode.strip().lower() for given in modes or ["all" if names else "rail"] for mode in given.split(",")
    ]
    kinds: set[int] = set()
    for mode in modes:
        if mode not in MODES and mode != "all" and not (mode.isdecimal() and len(mode) < 6):
            raise InputError(
                f"--mode: {mode} is unknown. {suggest(mode, [*MODES, 'all'], 'Give a route_type or one of')}"
            )
        kinds |= (
            {int(mode)} if mode.isdecimal() else MODES.get(mode, {route.kind for route in routes.values()})
        )
    if kept := {key for key in chosen if routes[key].kind in kinds}:
        return kept
    present = some_of(sorted({routes[key].kind for key in chosen})) or "none"
    raise InputError(
        f"{feed.label('routes')}: no route is of mode {', '.join(modes)}; its route types are {present}. Try --mode all."
    )

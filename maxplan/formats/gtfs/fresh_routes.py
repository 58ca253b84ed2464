"""The routes of a fresh feed, from a timetable's lines."""

from typing import NamedTuple

from maxplan.derive.trips import SourceLine, unique
from maxplan.errors import FileLine, error_at, suggest
from maxplan.formats.gtfs.fresh_names import one_line, plain_ids
from maxplan.formats.gtfs.publisher import Publisher
from maxplan.formats.gtfs.routes import ROUTE_TYPES
from maxplan.timetable.network import MISSING, Network
from maxplan.timetable.values import write_colour

_LONGEST_SHORT_NAME = 12  # as GTFS advises
_WHITE = 0xFFFFFF
_BLACK = 0


class FreshRoute(NamedTuple):
    """A row of routes.txt. The fields are its headings."""

    route_id: str
    agency_id: int
    route_short_name: str
    route_long_name: str
    route_type: int
    route_color: str
    route_text_color: str


def fresh_routes(network: Network, publisher: Publisher) -> dict[str, FreshRoute]:
    """Returns the route of each line that has trains. Agencies are numbered from 1, as they first come."""
    table = network.lines
    rows = {line: row for row, line in enumerate(table["id"])}
    known = {line: SourceLine(*(table[key][row] for key in SourceLine._fields)) for line, row in rows.items()}
    details = {line: known.get(line, SourceLine()) for line in publisher.agencies}
    # The source's own ids come first, so that they are not the ones to give way.
    wanted_ids = {line: detail.route for line, detail in details.items() if detail.route}
    wanted_ids |= plain_ids(line for line in details if line not in wanted_ids)
    ids = dict(zip(wanted_ids, unique(wanted_ids.values())))
    agencies = list(dict.fromkeys(publisher.agencies.values()))
    routes = {}
    for line, detail in details.items():
        agency = publisher.agencies[line]
        place = table.place(rows[line], "mode") if detail.mode else FileLine(network.file)
        named = _with_names(detail, line or agency.name)
        routes[line] = FreshRoute(
            route_id=ids[line],
            agency_id=agencies.index(agency) + 1,
            route_short_name=one_line(named.short_name),
            route_long_name=one_line(named.long_name),
            route_type=_route_type(publisher.mode or detail.mode or network.origin.mode or "train", place),
            route_color=_hex(detail.colour),
            route_text_color=_hex(_text_colour(detail)),
        )
    return routes


def _with_names(detail: SourceLine, name: str) -> SourceLine:
    """Returns the line with a short or a long name. Unless a feed gave them, its `name` is whichever fits."""
    if detail.short_name or (detail.route and detail.long_name) or name == detail.long_name:
        return detail
    if len(name) <= _LONGEST_SHORT_NAME:
        return detail._replace(short_name=name)
    return detail._replace(long_name=detail.long_name or name)


def _route_type(mode: str, place: FileLine) -> int:
    if mode in ROUTE_TYPES:
        return ROUTE_TYPES[mode]
    if mode.isascii() and mode.isdecimal() and len(mode) <= len("1700"):
        return int(mode)
    raise error_at(
        place, f"mode: {mode} is unknown", suggest(mode, ROUTE_TYPES, "Give a route_type or one of")
    )


def _text_colour(line: SourceLine) -> int:
    """Returns the line's own; else white or black, whichever can be read on its colour."""
    if line.text_colour != MISSING or line.colour == MISSING:
        return line.text_colour
    red, green, blue = int(line.colour).to_bytes(3, "big")
    is_dark = 0.30 * red + 0.59 * green + 0.11 * blue < 128
    return _WHITE if is_dark else _BLACK


def _hex(colour: int) -> str:
    return "" if colour == MISSING else write_colour(int(colour)).removeprefix("#")

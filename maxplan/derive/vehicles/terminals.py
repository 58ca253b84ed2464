"""Terminals whose arrival and departure platforms are listed as different stations."""

import re
from collections import Counter, defaultdict

from maxplan.derive.trips import SourceTrips
from maxplan.files.decoding import folded_name

_NEAR = 400  # metres, for stops of one line
_BESIDE = 150  # metres, for stops that have only a name in common
# The parts of a name that tell one side of a station from another.
_SIDE = re.compile(
    r"\(.*?\)|\[.*?\]|\b(?:[nsew]b|(?:north|south|east|west|in|out)-?bound|arrivals?|departures?|ankunft|abfahrt"
    r"|(?:platform|track|gleis|voie|quai|andén|binario)\s*\w+)\b|[-–,/]",
    re.IGNORECASE,
)


def join_terminals(source: SourceTrips, apart: tuple[str, ...]) -> dict[str, str]:
    """Returns, for each station at which trains mostly end, the one beside it at which they mostly start.

    Both serve one line or have one name, but for a word such as "eastbound".
    """
    ends = Counter(trip.stations[-1] for trip in source.trips)
    starts = Counter(trip.stations[0] for trip in source.trips)
    lines: defaultdict[str, set[str]] = defaultdict(set)
    for trip in source.trips:
        lines[trip.stations[0]].add(trip.line)
        lines[trip.stations[-1]].add(trip.line)
    arrival_sides = _mostly(ends, starts, apart)
    departure_sides = _mostly(starts, ends, apart)
    name = {key: folded_name(_SIDE.sub("", source.name_of(key))) for key in arrival_sides + departure_sides}

    joined = {}
    for end in arrival_sides:
        candidates = []  # the best is on the same line, and then the nearest
        for start in departure_sides:
            distance = source.station(end).distance(source.station(start))
            share_line = bool(lines[end] & lines[start])
            share_name = name[end] != "" and name[end] == name[start]
            if _are_one_terminal(distance, share_line=share_line, share_name=share_name):
                candidates.append((not share_line, distance or 0, start))
        if candidates:
            _, _, joined[end] = min(candidates)
    return joined


def _mostly(these: Counter[str], those: Counter[str], apart: tuple[str, ...]) -> list[str]:
    """Returns the stations that have over twice as many of these as of those."""
    return [key for key in these if these[key] > 2 * those[key] and key not in apart]


def _are_one_terminal(distance: float | None, *, share_line: bool, share_name: bool) -> bool:
    if distance is None:  # with no places, only names count
        return share_name
    if share_line:
        return distance <= _NEAR
    return share_name and distance <= _BESIDE

"""Terminals whose arrival and departure platforms are listed as different stations."""

import re
from collections import Counter, defaultdict

from maxplan.derive.trips import SourceTrips
from maxplan.files.decoding import folded_name

_NEAR, _BESIDE = 400, 150  # metres: for stops of one line, and for those that only have a name in common
_SIDE = re.compile(
    r"\(.*?\)|\[.*?\]|\b(?:[nsew]b|(?:north|south|east|west|in|out)-?bound|arrivals?|departures?|ankunft|abfahrt"
    r"|(?:platform|track|gleis|voie|quai|andén|binario)\s*\w+)\b|[-–,/]",
    re.IGNORECASE,
)


def join_terminals(timetable: SourceTrips, apart: tuple[str, ...]) -> dict[str, str]:
    """For a station at which trains mostly end: the one beside it at which they mostly start.

    Both serve one line or have one name, but for a word such as "eastbound". With no places, only names count.
    """
    ends, starts = (Counter(trip.stations[at] for trip in timetable.trips) for at in (-1, 0))
    lines: defaultdict[str, set[str]] = defaultdict(set)
    for trip in timetable.trips:
        lines[trip.stations[0]].add(trip.line)
        lines[trip.stations[-1]].add(trip.line)
    sinks = [key for key in ends if ends[key] > 2 * starts[key] and key not in apart]
    sources = [key for key in starts if starts[key] > 2 * ends[key] and key not in apart]
    name = {key: folded_name(_SIDE.sub("", timetable.name_of(key))) for key in sinks + sources}
    joined = {}
    for sink in sinks:
        options = []
        for source in sources:
            distance, alike = (
                timetable.station(sink).distance(timetable.station(source)),
                name[sink] == name[source] != "",
            )
            if (
                alike
                if distance is None
                else distance <= (_NEAR if lines[sink] & lines[source] else _BESIDE if alike else -1)
            ):
                options.append((not lines[sink] & lines[source], distance or 0, source))
        if options:
            joined[sink] = min(options)[2]
    return joined

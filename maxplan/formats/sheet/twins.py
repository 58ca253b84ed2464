"""Station names that are likely one station."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from maxplan.derive.trips import Trip
from maxplan.errors import nearest
from maxplan.files.decoding import letters_and_digits

_MOST_COMPARED = 1500  # names, for slips of the pen


def stem(name: str) -> str:
    """What is left without a bracket, a line's number at the end, or a word for station.

    >>> stem("명덕1") == stem("명덕역") == stem("명덕(대구)") != stem("명덕대")
    True
    """
    short = re.sub(
        r"[(（\[].*|(?<=[^\x00-\x7f])\d$|(?<=..)[역駅]$|(?i: (station|stn|bahnhof|bf)\.?)$", "", name
    )
    return letters_and_digits(short) or name


def near_twins(trips: Sequence[Trip]) -> list[tuple[str, str]]:
    """Two names on one train's way are two stations, however alike."""
    ways = defaultdict[str, set[int]](set)
    for number, stations in enumerate(dict.fromkeys(tuple(trip.stations) for trip in trips)):
        for station in stations:
            ways[station].add(number)
    alike = defaultdict(list)
    for name in ways:
        alike[stem(name)].append(name)
    pairs = [pair for names in alike.values() for pair in combinations(names[:20], 2)]
    long = [names[0] for key, names in alike.items() if len(key) > 4 and key.isascii()][:_MOST_COMPARED]
    for at, name in enumerate(long):
        others = [
            other
            for other in long[:at]
            if other[0] == name[0] and re.findall(r"\d+", other) == re.findall(r"\d+", name)
        ]
        if meant := nearest(name, others, 0.87):
            pairs.append((meant, name))
    return [(one, two) for one, two in pairs if ways[one].isdisjoint(ways[two])]

"""Station names that are likely one station."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise

from maxplan.derive.trips import ImportLog, Trip
from maxplan.errors import count_of, nearest
from maxplan.files.decoding import folded_name, letters_and_digits

_ADDITIONS = re.compile(r"[(（\[].*|(?<=[^\x00-\x7f])\d$|(?<=..)[역駅]$|(?i: (station|stn|bahnhof|bf)\.?)$")
_MOST_OF_ONE_STEM = 20  # names
_MOST_COMPARED = 1500  # names, for slips of the pen
_SHORTEST_COMPARED = 5  # letters
_LEAST_LIKENESS = 0.87
_MOST_SHOWN = 8  # pairs


def name_stem(name: str) -> str:
    """Returns a station's name without a bracket, a line's number at the end, or a word for station.

    >>> name_stem("명덕1") == name_stem("명덕역") == name_stem("명덕(대구)") != name_stem("명덕대")
    True
    """
    return letters_and_digits(_ADDITIONS.sub("", name)) or name


def doubt_near_twins(trips: Sequence[Trip], same: Sequence[Sequence[str]], log: ImportLog) -> None:
    """Adds a doubt about names that may be one station, other than the pairs that the user has called the `same`."""
    joined = {frozenset(map(folded_name, pair)) for pair in same}
    twins = [pair for pair in _near_twins(trips) if frozenset(map(folded_name, pair)) not in joined]
    if twins:
        options = " ".join(f"--same '{first}={second}'" for first, second in twins[:_MOST_SHOWN])
        which = "them" if len(twins) <= _MOST_SHOWN else "the first"
        log.doubts.append(
            f"{count_of(len(twins), 'pair')} of names may each be one station. To join {which}: {options}"
        )


def _near_twins(trips: Sequence[Trip]) -> list[tuple[str, str]]:
    """Returns the pairs of names that are alike, or in one place. Two on one train's route are two stations."""
    routes_at = defaultdict[str, set[int]](set)
    routes = list(dict.fromkeys(tuple(trip.stations) for trip in trips))
    for route, stations in enumerate(routes):
        for station in stations:
            routes_at[station].add(route)
    by_stem = defaultdict(list)
    for name in routes_at:
        by_stem[name_stem(name)].append(name)
    pairs = [pair for names in by_stem.values() for pair in combinations(names[:_MOST_OF_ONE_STEM], 2)]
    long_names = [
        names[0] for stem, names in by_stem.items() if len(stem) >= _SHORTEST_COMPARED and stem.isascii()
    ]
    pairs += _slips_of_the_pen(long_names[:_MOST_COMPARED])
    alike = set(map(frozenset, pairs))
    pairs += [pair for pair in _in_one_place(routes) if frozenset(pair) not in alike]
    return [(first, second) for first, second in pairs if routes_at[first].isdisjoint(routes_at[second])]


def _in_one_place(routes: list[tuple[str, ...]]) -> list[tuple[str, str]]:
    """Returns the pairs that lie between the same neighbours, the one in one direction and the other in the other."""
    hops = {hop for route in routes for hop in pairwise(route)}
    between = defaultdict[tuple[str, str], dict[str, None]](dict)  # "" is the neighbour at a route's end
    for route in routes:
        for before, station, after in zip(("", *route), route, (*route[1:], "")):
            if (station, before) not in hops and (after, station) not in hops:
                between[before, after][station] = None
    pairs: dict[frozenset[str], tuple[str, str]] = {}
    for (before, after), stations in between.items():
        opposite = between.get((after, before), {})
        if len(stations) == len(opposite) == 1:
            shorter, longer = sorted([*stations, *opposite], key=len)  # `same` keeps the first name
            pairs.setdefault(frozenset((shorter, longer)), (shorter, longer))
    return list(pairs.values())


def _slips_of_the_pen(names: list[str]) -> list[tuple[str, str]]:
    """Returns the pairs that are spelt nearly alike, with the same first letter and the same numbers."""
    pairs = []
    earlier = defaultdict[tuple[str, ...], list[str]](list)
    for name in names:
        candidates = earlier[(name[0], *re.findall(r"\d+", name))]
        if meant := nearest(name, candidates, _LEAST_LIKENESS):
            pairs.append((meant, name))
        candidates.append(name)
    return pairs

"""Trials in groups: the weak hours of a line, and the worst trains with their neighbours of one cause."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots, JumpPlace
from maxplan.arrays import Indices, Mask, encode, run_starts, total, totals
from maxplan.timetable.values import MINUTE

_APART = 30 * MINUTE  # at most, from one train of a group to the next
_NEARLY = 0.75  # of a line's worst hour, for the hours beside it to count as weak too


class Spot(NamedTuple):
    worst: int  # a trial
    trials: Indices  # in order of time
    knock_on: Fraction  # of all of them
    hits: Indices
    places: list[JumpPlace]  # one for each station: all its knock-on, with the line and kind that have most


def _spot(found: Hotspots, trials: Indices) -> Spot:
    hits, stations = found.hits_of(trials), dict[str, JumpPlace]()
    for place in found.places_of(hits):
        main = stations.get(place.station)
        stations[place.station] = main._replace(knock_on=main.knock_on + place.knock_on) if main else place
    harm, places = found.harm[trials], sorted(stations.values(), key=lambda place: -place.knock_on)
    return Spot(int(trials[harm.argmax()]), trials, found.in_unit(total(harm)), hits, places)


def weak_places(found: Hotspots, among: Mask | None = None) -> Iterator[Spot]:
    """A line in its worst hours, worst first. A line comes again only where another station matters most."""
    lines, cells = found.graph.lines[found.starts], defaultdict[tuple[str, int], list[int]](list)
    trials = np.argsort(found.times, kind="stable")
    trials = trials if among is None else trials[among[trials]]
    for trial in trials.tolist():
        cells[lines[trial], found.hour[trial]].append(trial)
    # As if each hour also had a usual hour's trains, all harmless: three trains at dawn do not outrank a rush hour.
    usual = float(np.median([len(own) for own in cells.values()] or 0))
    score = {cell: total(found.harm[own]) / (len(own) + usual) for cell, own in cells.items()}
    told = set()
    for line, hour in sorted(cells, key=lambda cell: -score[cell]):
        if not (peak := score.pop((line, hour), 0)):
            continue
        own = cells[line, hour]
        for way in (-1, 1):
            cell = line, (hour + way) % 24
            while score.get(cell, 0) >= _NEARLY * peak:
                own = cells[cell] + own if way < 0 else own + cells[cell]
                del score[cell]
                cell = line, (cell[1] + way) % 24
        spot = _spot(found, _fitted(found, np.array(own), trials[lines[trials] == line]))
        if (line, spot.places[0].station) not in told:
            told.add((line, spot.places[0].station))
            yield spot


def _fitted(found: Hotspots, trials: Indices, on_line: Indices) -> Indices:
    """A weakness does not keep to whole hours, and may lie in one direction only."""
    harm, origin = found.harm, found.graph.stations[found.starts]
    starts = [
        start
        for start in set(origin[trials])
        if 5 * harm[trials[origin[trials] == start]].mean() >= harm[trials].mean()
    ]
    trials, on_line = (some[np.isin(origin[some], starts)] for some in (trials, on_line))
    harmful = np.flatnonzero(harm[trials])
    own, least = trials[harmful[0] : harmful[-1] + 1].tolist(), harm[trials[harmful]].mean()
    for way, end in ((-1, 0), (1, -1)):
        for trial in np.roll(on_line, -int(np.argmax(on_line == own[end])) - (way > 0))[::way].tolist():
            gap = way * (found.times[trial] - found.times[own[end]]) % found.plan.period
            if trial in own or harm[trial] < least or gap > _APART * found.plan.fineness:
                break
            own.insert(len(own) if way > 0 else 0, trial)
    return np.array(own)


def worst_trains(found: Hotspots, among: Mask | None = None) -> Iterator[Spot]:
    """Worst first: a train, and its neighbours with at least a third of its knock-on and one of its main stations."""
    harm, period, cause = found.harm, found.plan.period, _main_stations(found)
    left = (harm > 0) if among is None else (harm > 0) & among
    line, _ = encode(found.graph.lines[found.starts].tolist())
    by_time = np.argsort(found.times, kind="stable")
    for worst in found.ranking.tolist():
        if not left[worst]:
            continue
        hits, share = found.hits_of(np.array([worst])), Counter[int]()
        for station, delay in zip(found.station_of_hit[hits].tolist(), found.hits.delay[hits].tolist()):
            share[station] += delay
        causes = [station for station, delay in share.items() if 4 * delay >= harm[worst]]
        alike = (
            left & (line == line[worst]) & (3 * harm >= harm[worst]) & np.isin(cause, [*causes, cause[worst]])
        )
        near = by_time[alike[by_time]]
        gaps = np.diff(found.times[near], prepend=found.times[near[-1]] - period)
        near, gaps = (np.roll(values, -int(gaps.argmax())) for values in (near, gaps))
        run = (gaps > _APART * found.plan.fineness).cumsum()
        trials = near[run == run[near == worst]]
        left[trials] = False
        yield _spot(found, trials)._replace(worst=worst)


def _main_stations(found: Hotspots) -> Indices:
    """For each trial, the station where most of its knock-on arises."""
    count = int(found.station_of_hit.max(initial=0)) + 1
    pairs, pair = np.unique(found.hits.trial * count + found.station_of_hit, return_inverse=True)
    pairs = pairs[np.lexsort((-totals(found.hits.delay, pair, len(pairs)), pairs // count))]
    main, first = np.full(len(found.starts), -1), pairs[run_starts(pairs // count)]
    main[first // count] = first % count
    return main

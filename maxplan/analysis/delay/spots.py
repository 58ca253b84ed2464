"""Trials in groups: the weak hours of a line, and the worst trains with their neighbours of one cause."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from maxplan.analysis.delay.planned_times import HOURS_A_DAY
from maxplan.analysis.delay.trial_results import JumpPlace, TrialResults
from maxplan.arrays import Indices, Labels, Mask, encode, run_starts, total, totals
from maxplan.graph.picking import at_station, line_called
from maxplan.timetable.values import MINUTE

_LONGEST_GAP = 30 * MINUTE  # from one train of a group to the next
_NEARLY = 0.75  # of a line's worst hour, for the hours beside it to count as weak too
_MOST_MAIN_PLACES = 3
# Each of these is the least that counts, as one part in so many.
_MAIN_PLACE_PARTS = 6  # of a spot's knock-on, for a further station to be a main place
_TERMINUS_PARTS = 5  # of the mean knock-on, for the trains from a terminus to belong to a weak place
_CAUSE_PARTS = 4  # of a train's knock-on, for a station to be one of its causes
_NEIGHBOUR_PARTS = 3  # of a train's knock-on, for a neighbour to share its row

_EARLIER = -1
_LATER = 1
_LineHour: TypeAlias = tuple[str, int]


class Spot(NamedTuple):
    """Trials of one line that follow each other, and do harm alike."""

    worst: int  # a trial
    trials: Indices  # in order of time
    knock_on: Fraction  # of all of them
    hits: Indices
    places: list[JumpPlace]  # one for each station: all its knock-on, with the line and kind that have most

    @property
    def mean_knock_on(self) -> Fraction:
        return self.knock_on / len(self.trials)

    @property
    def main_places(self) -> list[JumpPlace]:
        """The worst place, and the next ones if much of the knock-on arises there too."""
        worst, *others = self.places[:_MOST_MAIN_PLACES]
        return [worst, *(place for place in others if _MAIN_PLACE_PARTS * place.knock_on >= self.knock_on)]


def chosen_trials(results: TrialResults, *, line: str | None = None, station: str | None = None) -> Mask:
    """Returns which trials are on the line, and start or pass their delay on at the station."""
    graph = results.graph
    chosen = np.ones(len(results.starts), dtype=bool)
    if line is not None:
        chosen &= graph.lines[results.starts] == line_called(graph, line)
    if station is not None:
        is_there = at_station(graph, station)
        touches_station = is_there[results.starts]
        touches_station[results.hits.trial[is_there[graph.arcs.target[results.hits.arc]]]] = True
        chosen &= touches_station
    return chosen


def weakest_spot(
    results: TrialResults, *, line: str | None = None, station: str | None = None
) -> Spot | None:
    """Returns the first weak place of the chosen trials. None if they make no other train late."""
    return next(weak_places(results, chosen_trials(results, line=line, station=station)), None)


def weak_places(results: TrialResults, among: Mask | None = None) -> Iterator[Spot]:
    """Yields each line in its worst hours, worst first.

    A line comes again only where another station matters most. `among` chooses the trials.
    """
    trials = np.argsort(results.start_times, kind="stable")
    if among is not None:
        trials = trials[among[trials]]
    lines = results.graph.lines[results.starts[trials]]
    by_hour = _trials_by_hour(results, trials)
    scores = _hour_scores(results, by_hour)
    yielded = set()
    for line, hour in sorted(scores, key=lambda line_hour: -scores[line_hour]):
        if not scores.get((line, hour)):
            continue  # it is harmless, or part of a worse place
        hours = _take_weak_hours(scores, line, hour)
        in_hours = np.array([trial for weak_hour in hours for trial in by_hour[line, weak_hour]])
        spot = _spot_of(results, _fit_to_harm(results, in_hours, trials[lines == line]))
        main_station = spot.places[0].station
        if (line, main_station) not in yielded:
            yielded.add((line, main_station))
            yield spot


def _trials_by_hour(results: TrialResults, trials: Indices) -> dict[_LineHour, list[int]]:
    """Returns the trials by line and hour. A network that is no day has only hour 0."""
    hours = results.start_hours or [0] * len(results.starts)
    by_hour = defaultdict(list)
    for trial in trials.tolist():
        by_hour[results.start_lines[trial], hours[trial]].append(trial)
    return by_hour


def _hour_scores(results: TrialResults, by_hour: dict[_LineHour, list[int]]) -> dict[_LineHour, float]:
    """Returns each hour's mean knock-on, as if it also had a usual hour's trains, all harmless.

    So three trains at dawn do not outrank a rush hour.
    """
    usual_count = float(np.median([len(trials) for trials in by_hour.values()] or 0))
    return {
        line_hour: total(results.harm[trials]) / (len(trials) + usual_count)
        for line_hour, trials in by_hour.items()
    }


def _take_weak_hours(scores: dict[_LineHour, float], line: str, peak_hour: int) -> list[int]:
    """Returns the peak hour and those beside it that are nearly as bad, in order. Takes them out of `scores`."""
    least = _NEARLY * scores.pop((line, peak_hour))

    def take_towards(direction: int) -> list[int]:
        hours = []
        hour = (peak_hour + direction) % HOURS_A_DAY
        while scores.get((line, hour), 0) >= least:
            del scores[line, hour]
            hours.append(hour)
            hour = (hour + direction) % HOURS_A_DAY
        return hours

    earlier = take_towards(_EARLIER)
    later = take_towards(_LATER)
    return [*reversed(earlier), peak_hour, *later]


def _fit_to_harm(results: TrialResults, trials: Indices, on_line: Indices) -> Indices:
    """Returns the trials of some weak hours, with fewer or more at each end. `on_line` has all of their line.

    A weakness does not keep to whole hours, and may lie in one direction only.
    """
    terminus = results.graph.stations[results.starts]
    termini = _harmful_termini(results, trials, terminus[trials])
    trials = trials[np.isin(terminus[trials], termini)]
    on_line = on_line[np.isin(terminus[on_line], termini)]

    harmful = np.flatnonzero(results.harm[trials])
    least_harm = results.harm[trials[harmful]].mean()
    group: list[int] = trials[harmful[0] : harmful[-1] + 1].tolist()
    earlier = _neighbours_as_harmful(results, group, on_line, least_harm, _EARLIER)
    group = [*reversed(earlier), *group]
    later = _neighbours_as_harmful(results, group, on_line, least_harm, _LATER)
    return np.array([*group, *later])


def _harmful_termini(results: TrialResults, trials: Indices, terminus: Labels) -> list[str]:
    """Returns the stations from which these trials start, but for those whose trains do little harm."""
    harm = results.harm[trials]
    return [name for name in set(terminus) if _TERMINUS_PARTS * harm[terminus == name].mean() >= harm.mean()]


def _neighbours_as_harmful(
    results: TrialResults, group: list[int], on_line: Indices, least_harm: float, direction: int
) -> list[int]:
    """Returns the trials that carry a group on in one direction of time, the nearest first."""
    plan = results.plan
    previous = group[-1] if direction == _LATER else group[0]
    in_direction = on_line[::direction]
    after_group = int(np.argmax(in_direction == previous)) + 1
    neighbours = []
    for trial in np.roll(in_direction, -after_group).tolist():
        gap = direction * (results.start_times[trial] - results.start_times[previous]) % plan.period
        if trial in group or results.harm[trial] < least_harm or gap > _LONGEST_GAP * plan.fineness:
            break
        neighbours.append(trial)
        previous = trial
    return neighbours


def worst_trains(results: TrialResults, among: Mask | None = None) -> Iterator[Spot]:
    """Yields the worst trains, each with its neighbours of one cause. `among` chooses the trials.

    Such a neighbour has at least a third of the train's knock-on, mainly at one of the train's main stations.
    """
    harm = results.harm
    main_station = _main_stations(results)
    line, _ = encode(results.start_lines)
    by_time = np.argsort(results.start_times, kind="stable")
    is_left = harm > 0
    if among is not None:
        is_left &= among
    for worst in results.ranking.tolist():
        if not is_left[worst]:
            continue
        causes = [*_causing_stations(results, worst), main_station[worst]]
        is_alike = is_left & (line == line[worst]) & np.isin(main_station, causes)
        is_alike &= _NEIGHBOUR_PARTS * harm >= harm[worst]
        trials = _unbroken_run(results, by_time[is_alike[by_time]], worst)
        is_left[trials] = False
        yield _spot_of(results, trials)._replace(worst=worst)


def _causing_stations(results: TrialResults, trial: int) -> list[int]:
    """Returns the stations at which much of a trial's knock-on arises."""
    hits = results.hits_of(np.array([trial]))
    by_station = Counter[int]()
    for station, delay in zip(results.station_of_hit[hits].tolist(), results.hits.delay[hits].tolist()):
        by_station[station] += delay
    return [station for station, delay in by_station.items() if _CAUSE_PARTS * delay >= results.harm[trial]]


def _unbroken_run(results: TrialResults, trials: Indices, member: int) -> Indices:
    """Returns those of the trials, which are in order of time, that no long gap parts from `member`."""
    times = results.start_times[trials]
    gaps = np.diff(times, prepend=times[-1] - results.plan.period)
    # A run may cross the end of the period, so the count starts after the longest gap.
    longest = int(gaps.argmax())
    trials = np.roll(trials, -longest)
    run = (np.roll(gaps, -longest) > _LONGEST_GAP * results.plan.fineness).cumsum()
    return np.asarray(trials[run == run[trials == member]])


def _main_stations(results: TrialResults) -> Indices:
    """Returns, for each trial, the station where most of its knock-on arises; -1 if it has none."""
    stations = int(results.station_of_hit.max(initial=0)) + 1
    pairs, pair_of_hit = np.unique(
        results.hits.trial * stations + results.station_of_hit, return_inverse=True
    )
    trial, station = np.divmod(pairs, stations)
    order = np.lexsort((-totals(results.hits.delay, pair_of_hit, len(pairs)), trial))
    worst_pairs = order[run_starts(trial[order])]
    main = np.full(len(results.starts), -1)
    main[trial[worst_pairs]] = station[worst_pairs]
    return main


def _spot_of(results: TrialResults, trials: Indices) -> Spot:
    hits = results.hits_of(trials)
    by_station: dict[str, JumpPlace] = {}
    for place in results.places_of(hits):
        if main := by_station.get(place.station):
            by_station[place.station] = main._replace(knock_on=main.knock_on + place.knock_on)
        else:
            by_station[place.station] = place
    harm = results.harm[trials]
    return Spot(
        worst=int(trials[harm.argmax()]),
        trials=trials,
        knock_on=results.in_unit(total(harm)),
        hits=hits,
        places=sorted(by_station.values(), key=lambda place: -place.knock_on),
    )

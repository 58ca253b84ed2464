"""How much of the period the trains need of each track and station, in whatever order they run."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from maxplan.analysis.design.builder import Reason
from maxplan.analysis.design.headways import TrackUse, plain_tracks
from maxplan.analysis.design.requirements import Blame, TaskWords
from maxplan.analysis.design.task import Task
from maxplan.analysis.design.uses import SectionUse, StationUse
from maxplan.errors import count_of
from maxplan.graph.naming import section_name
from maxplan.graph.rules import Rule
from maxplan.timetable.numbering import departure_event
from maxplan.timetable.values import HOUR, SECOND

_FULL_SHARE = 0.5  # a place with less of its time in use is not worth naming
_MOST_NAMED = 3


class _Demand(NamedTuple):
    """What some trains need of one place in a period."""

    place: str
    trains: int
    needed: int  # ticks, at the least
    available: int
    reason: Reason


class _FamilyOnTrack(NamedTuple):
    occupies: int  # the ticks for which each of its trains has the track, at the least
    trains: int  # that are evenly spaced


def overfull_place(task: Task) -> Blame | None:
    """Returns the blame for a place whose trains need more time than it has, if there is one.

    This is tried before the search, because a SAT solver is slow to count.
    """
    words = TaskWords(task)
    for demand in _demands(task):
        if demand.needed > demand.available:
            often = "an hour" if task.period == HOUR else f"every {words.time(task.period)}"
            verb = "needs" if demand.trains == 1 else "need"
            trains = count_of(demand.trains, "train")
            sentence = f"{trains} {often} {verb} {words.time(demand.needed)} of {demand.place}"
            if demand.available != task.period:
                sentence += f", which have {words.time(demand.available)}"
            return Blame(f"{sentence}.", words.requirements([demand.reason]))
    return None


def fullest_places(task: Task) -> list[str]:
    """Returns the places with the least room, each with the share of its time that its trains need."""
    shares = sorted(
        ((demand.needed / demand.available, demand.place) for demand in _demands(task)), reverse=True
    )
    return [f"{place} ({share:.0%})" for share, place in shares[:_MOST_NAMED] if share >= _FULL_SHARE]


def _demands(task: Task) -> Iterator[_Demand]:
    for section in task.sections:
        yield from _section_demands(task, section)
    for track in plain_tracks(task.graph):
        yield _plain_track_demand(task, track)
    for station in task.stations:
        yield _station_demand(task, station)


def _section_demands(task: Task, section: SectionUse) -> Iterator[_Demand]:
    """Yields the demand of both directions together on single track, and that of each direction."""
    name = section_name(task.graph, section.row)
    forwards = [passage for passage in section.passages if not passage.backwards]
    backwards = [passage for passage in section.passages if passage.backwards]
    if section.is_single and forwards and backwards:
        leaders = _leaders(task, (passage.departure for passage in section.passages))
        yield _Demand(
            place=f"the single track {name}",
            trains=len(section.passages),
            needed=_least_time_on_single_track(task, section),
            available=task.period,
            reason=Reason(Rule.SINGLE_TRACK, section.row, leaders),
        )
    for passages in (forwards, backwards):
        leaders = _leaders(task, (passage.departure for passage in passages))
        yield _Demand(
            place=f"the track {name}",
            trains=len(passages),
            needed=sum(passage.headway for passage in passages),
            available=task.period,
            reason=Reason(Rule.FOLLOWING, section.row, leaders),
        )


def _least_time_on_single_track(task: Task, section: SectionUse) -> int:
    """Returns a lower bound on the time for which the section is taken.

    Two evenly spaced families that oppose each other take turns. Every other train adds at least its headway.
    """
    forwards: dict[int, _FamilyOnTrack] = {}  # by leader
    backwards: dict[int, _FamilyOnTrack] = {}
    additions = []
    for passage in section.passages:
        occupies = int(task.activities.lower[passage.arc]) + section.clearance
        additions.append(min(occupies, passage.headway))
        families = backwards if passage.backwards else forwards
        leader = int(task.families.leader[passage.departure])
        if leader not in families or occupies < families[leader].occupies:
            trains = task.period // int(task.families.every[passage.departure])
            families[leader] = _FamilyOnTrack(occupies, trains)

    least_addition = min(additions)
    needed = []
    for there, back in product(forwards.values(), backwards.values()):
        turns = min(there.trains, back.trains)
        other_trains = len(section.passages) - 2 * turns
        needed.append(turns * (there.occupies + back.occupies) + other_trains * least_addition)
    return max(needed)


def _plain_track_demand(task: Task, track: list[TrackUse]) -> _Demand:
    """Returns the sum of the headways on a track that is no declared section."""
    segment = track[0].segment
    leaders = _leaders(task, (departure_event(use.segment) for use in track))
    return _Demand(
        place=f"the track {TaskWords(task).way(segment)}",
        trains=len(track),
        needed=sum(use.headway + task.buffer for use in track if use.headway),
        available=task.period,
        reason=Reason(Rule.HEADWAY, segment, leaders),
    )


def _station_demand(task: Task, station: StationUse) -> _Demand:
    """Returns the sum of the shortest stays at a station, each with its clearance."""
    trains = 0
    needed = 0
    for visit in station.visits:
        repeats = 1
        stay = station.clearance
        if visit.arc is not None:
            repeats = task.period // int(task.families.cycle[visit.arc])
            stay += int(task.activities.lower[visit.arc])
        trains += repeats
        needed += repeats * (stay or SECOND)
    noun = "platforms" if station.platforms > 1 else "platform"
    leaders = _leaders(task, (visit.event for visit in station.visits))
    return _Demand(
        place=f"the {noun} at {TaskWords(task).station(station.row)}",
        trains=trains,
        needed=needed,
        available=task.period * station.platforms,
        reason=Reason(Rule.PLATFORM, station.row, leaders),
    )


def _leaders(task: Task, events: Iterable[int]) -> tuple[int, ...]:
    """Returns the leaders of these events' families, each once."""
    return tuple(dict.fromkeys(task.families.leader[list(events)].tolist()))

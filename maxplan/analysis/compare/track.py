"""The differences in declared sections, platforms and closures."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from maxplan.analysis.compare.difference import ComparedValue, Difference
from maxplan.analysis.compare.matching import Comparison
from maxplan.analysis.compare.side import Side
from maxplan.graph.naming import closure_name, section_name
from maxplan.graph.track.sections import clearances
from maxplan.timetable.network import MISSING, first_given

_Topic = Literal["tracks", "platforms", "clearance", "headway"]


class _TrackKey(NamedTuple):
    topic: _Topic
    stations: tuple[str, ...]  # one; or a section's two, sorted


class _TrackFact(NamedTuple):
    place: str  # in words
    value: int  # a count, or ticks


_NOT_DECLARED = _TrackFact("", MISSING)


def track_differences(comparison: Comparison) -> Iterator[Difference]:
    """Yields each count or time of a section or a station that differs, or that only one network declares."""
    old_facts = _track_facts(comparison.old)
    new_facts = _track_facts(comparison.new)
    for key in old_facts | new_facts:
        before = old_facts.get(key, _NOT_DECLARED)
        after = new_facts.get(key, _NOT_DECLARED)
        if not _mean_the_same(key.topic, before.value, after.value):
            yield Difference(
                what=f"{key.topic} {after.place or before.place}",
                before=_compared_value(comparison.new, key.topic, before.value),
                after=_compared_value(comparison.new, key.topic, after.value),
                kind="track",
            )
    yield from _closure_differences(comparison)


def _closure_differences(comparison: Comparison) -> Iterator[Difference]:
    old_facts = _closure_facts(comparison.old)
    new_facts = _closure_facts(comparison.new)
    for key, fact in (old_facts | new_facts).items():
        before = old_facts[key].state if key in old_facts else "open"
        after = new_facts[key].state if key in new_facts else "open"
        if before != after:
            yield Difference(fact.what, before, after, kind="track")


class _ClosureFact(NamedTuple):
    what: str
    state: str


def _closure_facts(side: Side) -> dict[tuple[str, ...], _ClosureFact]:
    """Returns the closures by their two stations and their time. Of two that are alike, the stricter counts."""
    graph = side.graph
    facts = {}
    for closure in sorted(graph.closures, key=lambda closure: -closure.open_tracks):
        key = (*sorted(map(side.station_key, closure.ends)), closure.when)
        what = f"closure of {closure_name(graph, closure.row)} {closure.when}"
        facts[key] = _ClosureFact(what, "one track open" if closure.open_tracks else "closed")
    return facts


def _track_facts(side: Side) -> dict[_TrackKey, _TrackFact]:
    """Returns all that a network declares about its sections, and about its stations with platforms."""
    graph = side.graph
    network = graph.network
    sections = network.sections
    stations = network.stations
    facts = {}
    tracks = sections["tracks"]
    clearance = clearances(network)
    headway = sections["headway"]
    for row, ids in enumerate(zip(sections["from"], sections["to"])):
        ends = tuple(sorted(map(side.station_key, ids)))
        place = f"on {section_name(graph, row)}"
        facts[_TrackKey("tracks", ends)] = _TrackFact(place, int(tracks[row]))
        facts[_TrackKey("clearance", ends)] = _TrackFact(place, int(clearance[row]))
        facts[_TrackKey("headway", ends)] = _TrackFact(place, int(headway[row]))
    clearance = first_given(stations["clearance"], network.default("clearance"), 0)
    for row in np.flatnonzero(stations.given("platforms")).tolist():
        station = (side.station_key(stations["id"][row]),)
        place = f"at {graph.station_name(stations['id'][row])}"
        facts[_TrackKey("platforms", station)] = _TrackFact(place, int(stations["platforms"][row]))
        facts[_TrackKey("clearance", station)] = _TrackFact(place, int(clearance[row]))
    return facts


def _mean_the_same(topic: _Topic, before: int, after: int) -> bool:
    if topic == "clearance":  # none means 0
        return max(before, 0) == max(after, 0)
    return before == after


def _compared_value(new: Side, topic: _Topic, value: int) -> ComparedValue:
    if value == MISSING:
        return None
    return value if topic in ("tracks", "platforms") else new.length(value)

"""Notices: what is allowed in a file, but is likely a slip or an inexact way to say something."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import chain, islice
from typing import Literal, NamedTuple

import numpy as np

from maxplan.arrays import Indices, Labels
from maxplan.errors import FileLine, count_of, nearest, some_of
from maxplan.files.decoding import folded_name
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import section_name
from maxplan.graph.rules import Rule
from maxplan.timetable.defaults import stale_row_notices
from maxplan.timetable.network import Network, Table

_MOST_OF_ONE_KIND = 5
_MOST_TWINS = 100
_MOST_COMPARED = 2000  # stations that are compared with the ends of the sections, which is slow


class Twins(NamedTuple):
    """Two names that are likely meant to be one."""

    what: Literal["station", "line"]
    first: str
    second: str
    place: FileLine  # where the second is first used

    def __str__(self) -> str:
        if folded_name(self.first) != folded_name(self.second):
            return f"{self.place}: station {self.second} is on no section, so its trains are not checked. Did you mean {self.first}?"
        return f"{self.place}: {self.what} {self.second} differs from {self.first} only in case, spacing or accents, but counts as another {self.what}."


def notices(graph: EventGraph) -> list[str]:
    """Returns all notices about a network. Each starts with its file, and mostly with its line."""
    return [
        *map(str, twins(graph)[:_MOST_OF_ONE_KIND]),
        *_about_hand_made_single_track(graph),
        *_about_ignored_platforms(graph),
        *_about_skipped_stations(graph),
        *_about_unused_sections(graph),
        *stale_row_notices(graph.network),
    ]


@once_per_graph
def twins(graph: EventGraph) -> list[Twins]:
    """Returns the pairs of stations, and of lines, that are likely one. An import's ids are taken as meant."""
    if graph.network.is_imported:
        return []
    return list(islice(chain(_station_twins(graph), _line_twins(graph.network.segments)), _MOST_TWINS))


def hand_made_single_track(graph: EventGraph) -> Indices:
    """Returns the user's constraints that hold a train for an opposing one, where no section is declared."""
    network = graph.network
    if not graph.timed or network.is_imported or graph.row is None:
        return np.zeros(0, dtype=np.int64)
    arcs = np.flatnonzero(graph.rule == Rule.CONSTRAINT)
    first = graph.segment_of[graph.arcs.source[arcs]]
    second = graph.segment_of[graph.arcs.target[arcs]]
    origin = network.segments["from"]
    destination = network.segments["to"]
    fits = (first >= 0) & (second >= 0) & (first != second)
    fits &= (origin[first] == destination[second]) & (destination[first] == origin[second])
    fits &= graph.arcs.target[arcs] == graph.departures[second]
    if graph.passages is not None:
        fits &= ~graph.passages.covered[first]
    labels = network.constraints["kind"][graph.row[arcs]]
    fits &= np.array(list(map(_may_mean_single_track, labels)), dtype=bool)
    return arcs.compress(fits)


def _may_mean_single_track(label: str) -> bool:
    return not label or "single" in label.lower() or "track" in label.lower()


def _about_hand_made_single_track(graph: EventGraph) -> Iterator[str]:
    arcs = hand_made_single_track(graph)
    if len(arcs):
        assert graph.row is not None
        segments = graph.network.segments
        segment = graph.segment_of[graph.arcs.source[arcs[0]]]
        place = graph.network.constraints.place(int(graph.row[arcs[0]]))
        ends = f"from: {segments['from'][segment]}, to: {segments['to'][segment]}"
        yield (
            f"{place}: a constraint cannot keep single track clear: trains that meet head-on may pass the check. "
            f"Declare the track instead: sections: [{{{ends}, tracks: 1}}]"
        )


def _about_ignored_platforms(graph: EventGraph) -> Iterator[str]:
    stations = graph.network.stations
    if not graph.timed and stations.given("platforms").any():
        yield f"{stations.file}: platforms need the timed style, and are ignored."


def _about_skipped_stations(graph: EventGraph) -> Iterator[str]:
    """Yields a notice for each way on which trains pass stations with no time of their own."""
    if graph.passages is None:
        return
    segments = graph.network.segments
    # The two directions of a way get one notice, which names the one that comes first in the file.
    last_to_first = [way for way in reversed(graph.passages.ways.values()) if len(way) > 2]
    one_direction = {min(way, way[::-1]): way for way in last_to_first}
    ways = list(reversed(one_direction.values()))
    for way in ways[:_MOST_OF_ONE_KIND]:
        row = int(((segments["from"] == way[0]) & (segments["to"] == way[-1])).argmax())
        start, *passed, end = map(graph.station_name, way)
        yield (
            f"{segments.place(row)}: trains between {start} and {end} are taken to pass {some_of(passed)}, "
            "and hold any single track on the way for their whole run. A passing time would be more exact."
        )
    if len(ways) > _MOST_OF_ONE_KIND:
        yield f"The same holds for {count_of(len(ways) - _MOST_OF_ONE_KIND, 'other run')}."


def _about_unused_sections(graph: EventGraph) -> Iterator[str]:
    sections = graph.network.sections
    used = set(graph.passages.section.tolist()) if graph.passages else set()
    unused = [section_name(graph, row) for row in range(len(sections)) if row not in used]
    if unused:
        yield f"{sections.file}: no train runs on {some_of(unused)}."


def _station_twins(graph: EventGraph) -> Iterator[Twins]:
    network = graph.network
    keys = ("from", "to")
    cells = np.column_stack([network.segments[key] for key in keys]).ravel()
    ids = dict.fromkeys(cells.tolist())
    if not len(network.sections) and _are_all_different(ids):
        return
    for first, *others in _with_slips_for_section_ends(network, _groups_of_alike(ids)):
        for second in others:
            if not _are_listed_as_different(graph, first, second):
                row, column = divmod(_first_use(cells, second), len(keys))
                yield Twins("station", first, second, network.segments.place(row, keys[column]))


def _line_twins(segments: Table) -> Iterator[Twins]:
    lines = dict.fromkeys(segments["line"].tolist())
    if _are_all_different(lines):
        return
    for first, *others in _groups_of_alike(lines):
        for second in others:
            yield Twins("line", first, second, segments.place(_first_use(segments["line"], second), "line"))


def _first_use(cells: Labels, name: str) -> int:
    return int((cells == name).argmax())


def _are_all_different(names: Collection[str]) -> bool:
    """Returns whether no two names are alike, as is usual. Folding them in one piece is much faster."""
    folded = folded_name("\0".join(names)).split("\0")
    return len(set(folded)) == len(names)


def _groups_of_alike(names: Collection[str]) -> list[list[str]]:
    """Returns the names in groups that differ only in case, spacing or accents."""
    groups = defaultdict(list)
    for name in names:
        groups[folded_name(name)].append(name)
    return list(groups.values())


def _with_slips_for_section_ends(network: Network, groups: list[list[str]]) -> list[list[str]]:
    """Returns the groups, with a section's end put before each lone station that is nearly called like it."""
    if len(network.stations) or not len(network.sections):  # with a list of stations, a slip is an error
        return groups
    ends = dict.fromkeys([*network.sections["from"], *network.sections["to"]])
    groups = list(groups)
    for at, (name, *others) in enumerate(groups[:_MOST_COMPARED]):
        if not others and name not in ends and (meant := nearest(name, ends, cutoff=0.85)):
            groups[at] = [meant, name]
    return groups


def _are_listed_as_different(graph: EventGraph, first: str, second: str) -> bool:
    """Returns whether two stations with alike ids have clearly different names, and so are meant to differ."""
    if second not in graph.station_names:
        return False
    return folded_name(graph.station_name(second)) != folded_name(graph.station_name(first))

"""What is allowed in a file, but is likely a slip or an inexact way to say something."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask
from maxplan.errors import FileLine, count_of, nearest, some_of
from maxplan.files.decoding import folded_name
from maxplan.graph.graph import EventGraph, once_per_graph
from maxplan.graph.naming import section_name
from maxplan.graph.rules import Rule

_MOST = 5  # notices of one kind


class Twins(NamedTuple):
    """Two names that are likely meant to be one."""

    what: str  # station or line
    first: str
    second: str
    place: FileLine  # where the second is first used

    def __str__(self) -> str:
        if folded_name(self.first) != folded_name(self.second):
            return f"{self.place}: station {self.second} is on no section, so its trains are not checked. Did you mean {self.first}?"
        return f"{self.place}: {self.what} {self.second} differs from {self.first} only in case, spacing or accents, but counts as another {self.what}."


def notices(graph: EventGraph) -> list[str]:
    network, found = graph.network, list(map(str, twins(graph)[:_MOST]))
    if len(arcs := hand_made_single_track(graph)):
        assert graph.row is not None
        segment = graph.segment_of[graph.arcs.source[arcs[0]]]
        ends = f"from: {network.segments['from'][segment]}, to: {network.segments['to'][segment]}"
        found.append(
            f"{network.constraints.place(int(graph.row[arcs[0]]))}: a constraint cannot keep single track clear: trains "
            f"that meet head-on may pass the check. Declare the track instead: sections: [{{{ends}, tracks: 1}}]"
        )
    if not graph.timed and network.stations.given("platforms").any():
        found.append(f"{network.stations.file}: platforms need the timed style, and are ignored.")
    ways = graph.passages.ways.values() if graph.passages else ()
    skipping = list({min(way, way[::-1]): way for way in reversed(list(ways)) if len(way) > 2}.values())[::-1]
    for way in skipping[:_MOST]:
        row = int(((network.segments["from"] == way[0]) & (network.segments["to"] == way[-1])).argmax())
        start, *passed, end = map(graph.station_name, way)
        found.append(
            f"{network.segments.place(row)}: trains between {start} and {end} are taken to pass {some_of(passed)}, "
            "and hold any single track on the way for their whole run. A passing time would be more exact."
        )
    if len(skipping) > _MOST:
        found.append(f"The same holds for {count_of(len(skipping) - _MOST, 'other run')}.")
    if unused := [section_name(graph, row) for row in unused_sections(graph)]:
        found.append(f"{network.sections.file}: no train runs on {some_of(unused)}.")
    return found


def unused_sections(graph: EventGraph) -> list[int]:
    used = set(graph.passages.section.tolist()) if graph.passages else set()
    return [row for row in range(len(graph.network.sections)) if row not in used]


@once_per_graph
def twins(graph: EventGraph) -> list[Twins]:
    """Two stations that are listed with clearly different names are meant to differ."""
    segments, found = graph.network.segments, list[Twins]()
    for what, keys in () if graph.network.is_imported else (("station", ("from", "to")), ("line", ("line",))):
        cells, alike = np.column_stack([segments[key] for key in keys]).ravel(), defaultdict(list)
        names = dict.fromkeys(cells.tolist())
        # Folding all names in one piece is much faster, and most often shows that there is nothing to find.
        if not len(graph.network.sections) and len(set(folded_name("\0".join(names)).split("\0"))) == len(
            names
        ):
            continue
        for name in names:
            alike[folded_name(name)].append(name)
        if what == "station" and not len(graph.network.stations):
            on_track = dict.fromkeys([*graph.network.sections["from"], *graph.network.sections["to"]])
            for name, *others in list(alike.values())[:2000] if on_track else ():
                if not others and name not in on_track and (meant := nearest(name, on_track, 0.85)):
                    alike[folded_name(name)] = [meant, name]
        for first, *others in alike.values():
            for name in others if len(found) < 100 else ():
                if (
                    what == "line"
                    or name not in graph.station_names
                    or folded_name(graph.station_name(name)) == folded_name(graph.station_name(first))
                ):
                    row, column = divmod(int((cells == name).argmax()), len(keys))
                    found.append(Twins(what, first, name, segments.place(row, keys[column])))
    return found


def hand_made_single_track(graph: EventGraph) -> Indices:
    """The constraints between opposing trains on a stretch that is not declared."""
    segments, arcs = graph.network.segments, np.flatnonzero(graph.rule == Rule.CONSTRAINT)
    if not graph.timed or graph.network.is_imported or graph.row is None:
        return arcs[:0]
    one, other = graph.segment_of[graph.arcs.source[arcs]], graph.segment_of[graph.arcs.target[arcs]]
    opposing: Mask = (segments["from"][one] == segments["to"][other]) & (
        segments["to"][one] == segments["from"][other]
    )
    opposing &= (
        (one >= 0) & (other >= 0) & (one != other) & (graph.arcs.target[arcs] == graph.departures[other])
    )
    if graph.passages is not None:
        opposing &= ~graph.passages.covered[one]
    kinds = graph.network.constraints["kind"][graph.row[arcs]]
    is_meant = [not kind or "single" in kind.lower() or "track" in kind.lower() for kind in kinds]
    return arcs.compress(opposing & np.array(is_meant, dtype=bool))

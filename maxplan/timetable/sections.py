"""Checks on the declared track."""

from collections import Counter

import numpy as np

from maxplan.errors import Problems, nearest, suggest
from maxplan.timetable.network import Network


def check_sections(network: Network, problems: Problems) -> None:
    sections, segments, stations = network.sections, network.segments, network.stations
    # A CSV file may have had such a column before it meant anything, so there it gets a notice instead.
    if not network.timed and stations.given("platforms").any() and stations.file == network.file:
        problems.add(
            stations.place(int(stations.given("platforms").argmax()), "platforms"),
            "platforms need the timed style: a counted file does not say when, or in what order, trains arrive",
            "Give each segment departs and arrives, or leave platforms out.",
        )
    if not len(sections):
        return
    known = dict.fromkeys(stations["id"] if len(stations) else [*segments["from"], *segments["to"]])
    uses, seen = Counter([*sections["from"], *sections["to"]]), dict[frozenset[str], int]()
    for row in np.flatnonzero(sections.given("from") & sections.given("to")).tolist():
        ends, place = (sections["from"][row], sections["to"][row]), sections.place(row)
        for name in (name for name in ends if name not in known):
            # A junction at which no train stops is known only to the sections that meet there.
            if len(stations) or uses[name] < 2 or nearest(name, known, 0.8):
                hint = f"{suggest(name, known, 'The stations are')} If no train stops there, list it in stations."
                problems.add(place, f"section {ends[0]}–{ends[1]}: there is no station {name}", hint)
        if ends[0] == ends[1]:
            problems.add(place, f"section {ends[0]}–{ends[1]} must lead to another station")
        elif (first := seen.setdefault(frozenset(ends), row)) != row:
            hint = "One row serves both directions."
            problems.add(
                place,
                f"section {ends[0]}–{ends[1]} is declared twice, first at {sections.place(first)}",
                hint,
            )
        if sections["tracks"][row] > 2:
            hint = "Leave a line with more tracks undeclared, and tell them apart by each segment's track."
            problems.add(sections.place(row, "tracks"), "tracks must be 1 or 2", hint)

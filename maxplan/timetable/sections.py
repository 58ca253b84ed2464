"""Checks on the declared track: sections, platforms and closures."""

from collections import Counter

import numpy as np

from maxplan.errors import Problems, nearest, suggest
from maxplan.timetable.network import MISSING, Network
from maxplan.timetable.values import DAY


def check_sections(network: Network, problems: Problems) -> None:
    """Adds to `problems` all that is wrong with the sections, the platforms and the closures."""
    _check_platforms_have_times(network, problems)
    if len(network.sections):
        checker = _SectionChecker(network, problems)
        has_both_ends = network.sections.given("from") & network.sections.given("to")
        for row in np.flatnonzero(has_both_ends).tolist():
            checker.check(row)
    for row in range(len(network.closures)):
        _check_closure(network, row, problems)


def _check_closure(network: Network, row: int, problems: Problems) -> None:
    closures = network.closures
    place = closures.place(row)
    ends = [closures["from"][row], closures["to"][row]]
    name = f"closure {'–'.join(ends)}"
    known = dict.fromkeys(network.stations["id"])
    if not known:
        for table in (network.segments, network.sections):
            known |= dict.fromkeys([*table["from"], *table["to"]])
    for station in ends:
        if station and station not in known:
            hint = (
                f"{suggest(station, known, 'The stations are')} If no train stops there, list it in stations."
            )
            problems.add(place, f"{name}: there is no station {station}", hint)
    if ends[0] == ends[1]:
        problems.add(place, f"{name} must lead to another station")
    if not network.timed:
        problems.add(place, f"{name} needs the timed style, with departs and arrives")
    if closures["tracks"][row] > 1:
        problems.add(closures.place(row, "tracks"), "tracks must be 0 or 1: so many stay open")
    times = [time for time in (closures["starts"][row], closures["ends"][row]) if time != MISSING]
    if len(times) == 1:
        problems.add(place, f"{name} needs both starts and ends, or neither")
    elif times and network.period != DAY:
        problems.add(place, f"{name} has times of day, so it needs a whole day, with a period of 24 h")
    elif times and abs(times[1] - times[0]) > DAY:
        problems.add(place, f"{name} must be at most 24 h long")


def _check_platforms_have_times(network: Network, problems: Problems) -> None:
    stations = network.stations
    # A CSV file may have had such a column before it meant anything, so there it gets a notice instead.
    is_in_csv_file = stations.file != network.file
    if not network.timed and stations.given("platforms").any() and not is_in_csv_file:
        problems.add(
            stations.place(int(stations.given("platforms").argmax()), "platforms"),
            "platforms need the timed style: a counted file does not say when, or in what order, trains arrive",
            "Give each segment departs and arrives, or leave platforms out.",
        )


class _SectionChecker:
    def __init__(self, network: Network, problems: Problems) -> None:
        self._sections = network.sections
        self._problems = problems
        self._lists_stations = len(network.stations) > 0
        if self._lists_stations:
            self._stations = dict.fromkeys(network.stations["id"])
        else:
            self._stations = dict.fromkeys([*network.segments["from"], *network.segments["to"]])
        self._sections_at = Counter([*network.sections["from"], *network.sections["to"]])
        self._first_row: dict[frozenset[str], int] = {}  # by the two ends

    def check(self, row: int) -> None:
        """Reports unknown or equal ends, a second row for the same two, and too many tracks."""
        sections = self._sections
        start = sections["from"][row]
        end = sections["to"][row]
        place = sections.place(row)
        name = f"section {start}–{end}"
        for station in (start, end):
            if station not in self._stations and not self._is_junction(station):
                hint = suggest(station, self._stations, "The stations are")
                hint += " If no train stops there, list it in stations."
                self._problems.add(place, f"{name}: there is no station {station}", hint)

        first_row = self._first_row.setdefault(frozenset((start, end)), row)
        if start == end:
            self._problems.add(place, f"{name} must lead to another station")
        elif first_row != row:
            message = f"{name} is declared twice, first at {sections.place(first_row)}"
            self._problems.add(place, message, "One row serves both directions.")

        if sections["tracks"][row] > 2:
            hint = "Leave a line with more tracks undeclared, and tell them apart by each segment's track."
            self._problems.add(sections.place(row, "tracks"), "tracks must be 1 or 2", hint)

    def _is_junction(self, name: str) -> bool:
        """Returns whether an unknown name is a place where sections meet and no train stops, and not a slip."""
        if self._lists_stations or self._sections_at[name] < 2:
            return False
        return not nearest(name, self._stations, cutoff=0.8)

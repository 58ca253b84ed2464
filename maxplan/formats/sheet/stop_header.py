"""Finding the header of a sheet with one row for each stop."""

from collections.abc import Mapping
from typing import NamedTuple

from maxplan.errors import InputError, option, suggest
from maxplan.files.decoding import folded_name
from maxplan.files.grids import Grid
from maxplan.formats.sheet import words
from maxplan.formats.sheet.words import ARRIVAL, ARRIVAL_AND_DEPARTURE, DEPARTURE

TIME_ROLES = (ARRIVAL, DEPARTURE, "time")

_HEADER_WITHIN = 50  # rows


class StopHeader(NamedTuple):
    row: int
    columns: dict[str, int]  # by role

    def missing_roles(self) -> list[str]:
        """Returns which of train, station and a time no column holds."""
        missing = [role for role in ("train", "station") if role not in self.columns]
        if self.columns.keys().isdisjoint(TIME_ROLES):
            missing.append(DEPARTURE)
        return missing


def find_header(grid: Grid, named: Mapping[str, str], *, needed: bool) -> StopHeader | None:
    """Returns the row that heads the columns of train, station and times, or None if there is none.

    `named` has the headings that the user gave, by role. If a header is `needed`, what it lacks is an error.
    """
    header = _fullest_header(grid, named)
    if grid.rows and (needed or _lacks_only_trains(grid, header)):
        _refuse_gaps(grid, header, named)
    return None if header.missing_roles() else header


def column_options() -> str:
    """Returns an example of how to name the columns, for a hint."""
    return " ".join(option("column", f"{role}=NAME") for role in ("train", "station", DEPARTURE))


def _fullest_header(grid: Grid, named: Mapping[str, str]) -> StopHeader:
    """Returns the first of the early rows that names the most roles."""
    best = StopHeader(0, {})
    for row, headings in enumerate(grid.rows[:_HEADER_WITHIN]):
        header = StopHeader(row, _columns_by_role(headings, named))
        if len(header.columns) <= len(best.columns):
            continue
        # These two head a table with stations along one side and trains along the other.
        if (not named and _repeats_time_roles(headings)) or _has_roles_below_train(grid, header):
            continue
        best = header
    return best


def _columns_by_role(headings: list[str], named: Mapping[str, str]) -> dict[str, int]:
    """Returns the column for each role that the user has named, or that a heading is known to mean."""
    keys = [folded_name(heading) for heading in headings]
    given = {role: keys.index(folded_name(name)) for role, name in named.items() if folded_name(name) in keys}
    known: dict[str, int] = {}
    # "No." may number the rows, so the heading with most letters stands for a role.
    for column in sorted(range(len(headings)), key=lambda column: -len(keys[column])):
        meaning = words.meaning(headings[column])
        if column not in given.values() and meaning not in named:
            known.setdefault(meaning, column)
    if "station code" in known and "station" not in named:
        known.setdefault("station", known["station code"])
    return {role: column for role, column in known.items() if role in words.ROLES} | given


def _repeats_time_roles(headings: list[str]) -> bool:
    meanings = [words.meaning(heading) for heading in headings]
    return any(meanings.count(role) > 1 for role in ARRIVAL_AND_DEPARTURE)


def _has_roles_below_train(grid: Grid, header: StopHeader) -> bool:
    """Returns whether "arr" and "dep" stand where the first trains should. A single letter may be a train's name."""
    if "train" not in header.columns:
        return False
    column = header.columns["train"]
    below = [row[column] for row in grid.rows[header.row + 1 : header.row + 3]]
    first = below[0] if below else grid.rows[header.row][column]
    return len(first) > 1 and all(map(words.is_arrival_or_departure, below))


def _lacks_only_trains(grid: Grid, header: StopHeader) -> bool:
    """Returns whether the rows are the stops of several trains, with no column known to tell those apart.

    Where no station comes again, it is one train's table instead.
    """
    columns = header.columns
    if header.missing_roles() != ["train"] or not {ARRIVAL, DEPARTURE} <= columns.keys():
        return False
    stations = [row[columns["station"]] for row in grid.rows[header.row + 1 :] if row[columns[DEPARTURE]]]
    return len(set(stations)) < len(stations)


def _refuse_gaps(grid: Grid, header: StopHeader, named: Mapping[str, str]) -> None:
    place = grid.cell(header.row, 0)
    for role, name in named.items():
        if role not in header.columns:
            hint = suggest(name, filter(None, grid.rows[header.row]), "The columns are")
            raise InputError(f"{place}: there is no column {name}. {hint}")
    if missing := header.missing_roles():
        raise InputError(
            f"{place}: no column is known to hold the {' or the '.join(missing)}\n"
            f"  Name the columns, as in {column_options()}."
        )

"""The changes that no source can hold, since a source has only trains and their times."""

import numpy as np

from maxplan.timetable.network import Network, Table

_TABLES = {
    "closures": "a closure",
    "sections": "track",
    "stations": "what is said of stations",
    "lines": "what is said of lines",
}


def unwritten_changes(before: Network, after: Network) -> list[str]:
    """Returns in words what `after` has beyond its trains, and `before` has not. A study's own part is in both."""
    old_tables = before.tables()
    new_tables = after.tables()
    kinds = [words for name, words in _TABLES.items() if _gains_rows(old_tables[name], new_tables[name])]
    if _has_other_runs(before, after):
        kinds.append("minimum running times, as of a slower section")
    if _gains_rows(before.defaults, after.defaults):
        kinds.append("new defaults")
    if _pairs(after.transfers) - _pairs(before.transfers):
        kinds.append("new held transfers")
    if after.is_what_if and after.change_log is None and not kinds:
        kinds.append("any setting that moves no train")
    return kinds


def _gains_rows(old: Table, new: Table) -> bool:
    if new is old or not len(new):
        return False
    keys = list(old.columns | new.columns)
    old_rows = set(zip(*(old[key].tolist() for key in keys)))
    return not old_rows.issuperset(zip(*(new[key].tolist() for key in keys)))


def _pairs(transfers: Table) -> set[tuple[str, str]]:
    return set(zip(transfers["from"].tolist(), transfers["to"].tolist()))


def _has_other_runs(before: Network, after: Network) -> bool:
    """Returns whether a run has another minimum, though its planned time is as it was."""
    old = before.segments
    new = after.segments
    if np.array_equal(old["id"], new["id"]):
        old_rows = new_rows = np.arange(len(new))
    else:
        row_of = {key: row for row, key in enumerate(old["id"].tolist())}
        found = np.array([row_of.get(key, -1) for key in new["id"].tolist()], dtype=np.int64)
        new_rows = np.flatnonzero(found >= 0)
        old_rows = found[new_rows]
    is_as_planned = before.planned_runs()[old_rows] == after.planned_runs()[new_rows]
    has_other_minimum = before.shortest_runs()[old_rows] != after.shortest_runs()[new_rows]
    return bool((is_as_planned & has_other_minimum).any())

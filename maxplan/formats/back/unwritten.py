"""The changes that no source can hold, since a source has only trains and their times."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Ticks
from maxplan.timetable.links import link
from maxplan.timetable.network import Network, Table

_TABLES = {
    "closures": "a closure",
    "sections": "track",
    "stations": "what is said of stations",
    "lines": "what is said of lines",
}


def unwritten_changes(before: Network, after: Network) -> list[str]:
    """Returns in words what `after` has beyond its trains, and `before` has not.

    Neither is folded from a day. A study's own part is in both.
    """
    old_tables = before.tables()
    new_tables = after.tables()
    kinds = [words for name, words in _TABLES.items() if _gains_rows(old_tables[name], new_tables[name])]
    if _has_other_runs(before, after):
        kinds.append("minimum running times, as of a slower section")
    if _gains_rows(before.defaults, after.defaults):
        kinds.append("new defaults")
    if _has_new_transfers(before, after):
        kinds.append("new held transfers")
    if after.is_what_if and after.change_log is None and not kinds:
        kinds.append("any setting that moves no train")
    return kinds


def _gains_rows(old: Table, new: Table) -> bool:
    if new is old or not len(new):
        return False
    keys = list(old.columns | new.columns)
    if keys == ["id"]:  # a bare list says nothing of its stations or lines
        return False
    old_rows = set(zip(*(old[key].tolist() for key in keys)))
    return not old_rows.issuperset(zip(*(new[key].tolist() for key in keys)))


def _has_new_transfers(before: Network, after: Network) -> bool:
    """Returns whether one was added. An everyday change adds none, though it may give their runs other ids."""
    log = after.change_log
    if log is None:
        return _gains_transfers(before, after)
    return _gains_transfers(before, log.before) or _gains_transfers(log.after, after)


def _gains_transfers(old: Network, new: Network) -> bool:
    if new.transfers is old.transfers or not len(new.transfers):
        return False
    return not _pairs(old).issuperset(_pairs(new))


def _pairs(network: Network) -> set[tuple[str, str]]:
    """Returns the ids of each transfer's two runs, whether its row names runs, trains or lines."""
    railway = link(network)
    ids = railway.network.segments["id"]
    return set(zip(ids[railway.feeder].tolist(), ids[railway.connection].tolist()))


class _RunGrowth(NamedTuple):
    """How much longer each run has become, of those that two networks share."""

    planned: Ticks
    minimum: Ticks


def _run_growth(before: Network, after: Network) -> _RunGrowth:
    old = before.segments
    new = after.segments
    if np.array_equal(old["id"], new["id"]):
        old_rows = new_rows = np.arange(len(new))
    else:
        row_of = {key: row for row, key in enumerate(old["id"].tolist())}
        row_before = np.array([row_of.get(key, -1) for key in new["id"].tolist()], dtype=np.int64)
        new_rows = np.flatnonzero(row_before >= 0)
        old_rows = row_before[new_rows]
    return _RunGrowth(
        planned=after.planned_runs()[new_rows] - before.planned_runs()[old_rows],
        minimum=after.shortest_runs()[new_rows] - before.shortest_runs()[old_rows],
    )


def _has_other_runs(before: Network, after: Network) -> bool:
    """Returns whether a run has another minimum, though its planned time is as it was."""
    growth = _run_growth(before, after)
    return bool(((growth.planned == 0) & (growth.minimum != 0)).any())


def has_times_for_slow(before: Network, after: Network) -> bool:
    """Returns whether a run that a `slow` reaches is now planned to take longer."""
    log = after.change_log
    if log is None:
        return False
    from maxplan.timetable.changes.records import Slow

    if not any(isinstance(change, Slow) for change in log.changes):
        return False
    growth = _run_growth(before, after)
    return bool(((growth.planned > 0) & (growth.minimum > 0)).any())

"""The whole day of a timetable that was folded into a period.

With its source at hand, the period is unfolded twice: as it was imported, and as it is now. What differs between
the two is then changed in the source's own day. So all that the period does not know stays as the source has it:
a repeat's own times and platforms, its vehicle, and the trains outside the window.
"""

from collections import Counter
from dataclasses import fields, replace
from typing import Any

import numpy as np

from maxplan.arrays import Labels
from maxplan.errors import InputError, option, some_of
from maxplan.timetable.defaults import with_defaults, with_station_times
from maxplan.timetable.edits import DEFAULTS, DropRows, Edit, SetValues, apply_edits, table_named
from maxplan.timetable.links import link
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.origin import ASSUMED_KINDS, Origin
from maxplan.timetable.repeats import is_folded
from maxplan.timetable.unfolding import Way, unfolded, unfolded_as_part, way_of, with_vehicles_ended
from maxplan.timetable.values import DAY

# The keys that tell a row from the others. In any other table, all of its keys do.
_KEYS_OF_ROW = {
    "stations": ("id",),
    "lines": ("id",),
    "segments": ("id",),
    "transfers": ("from", "to"),
    "constraints": ("from", "to", "kind"),
}
_PLANNED_TIMES = ("departs", "arrives")


def whole_day(network: Network) -> Network:
    """Returns the day that a period was folded from, with the period's edits in every repeat.

    Any other network is returned as it is. So is one that has been given another period since.

    Raises:
        InputError: An edit has no place in the day. The message names it.
    """
    if not is_folded(network):
        return network
    source = network.source
    if source is None or source.whole_day is None:
        return unfolded(network)
    imported = source.network
    day = source.whole_day()
    if network.tables() != imported.tables() or network.defaults is not imported.defaults:
        day = _with_edits(day, imported, network)
    return network.with_tables(day.tables())._replace(
        period=DAY,
        defaults=day.defaults,
        notes=(*day.notes, *(note for note in network.notes if note not in imported.notes)),
        origin=_origin_of_day(day.origin, imported.origin, network.origin),
    )


def _with_edits(day: Network, imported: Network, edited: Network) -> Network:
    """Returns the source's day with all that was done to its period."""
    # A new default replaces what the import assumed, and the day's import has assumed in other places.
    day = _with_minimums_of(edited, imported, day)
    imported = _with_minimums_of(edited, imported, imported)
    ids = _ids_by_way(day)
    before = unfolded_as_part(imported, ids)
    after = unfolded_as_part(edited, ids)
    _refuse_edits_to_day_before(day, before, after)
    for name in day.tables():
        day = _with_table_edits(day, name, before.tables()[name], after.tables()[name])
    return _without_loose_links(day, before, after)


def _with_minimums_of(edited: Network, imported: Network, network: Network) -> Network:
    """Returns `network` with the defaults and the stations' minimum times that were set since the import."""
    for key in table_named(edited, DEFAULTS).fields:
        time = edited.default(key)
        if time == imported.default(key):
            continue
        if time == MISSING:
            network = apply_edits(network, [SetValues(DEFAULTS, key, time)])
        else:
            network = with_defaults(network, {key: time})
    row_of = {station: row for row, station in enumerate(network.stations["id"])}
    is_listed = np.array([station in row_of for station in edited.stations["id"]], dtype=bool)
    for key in ASSUMED_KINDS:
        given = edited.stations.take(np.flatnonzero(edited.stations.given(key) & is_listed))
        if len(given):
            rows = np.array([row_of[station] for station in given["id"]])
            network = with_station_times(network, key, given[key], rows)
    return network


def _ids_by_way(day: Network) -> dict[Way, Labels]:
    """Returns the ids of each train's segments."""
    trains = link(day).trains()
    ids = {}
    for number, name in enumerate(trains.names):
        rows = trains.segments(number)
        ids[way_of(name, day.segments, rows)] = day.segments["id"][rows]
    return ids


def _refuse_edits_to_day_before(day: Network, before: Network, after: Network) -> None:
    """Raises InputError if a train has other times that is in the period, but not in the day."""

    def runs(network: Network) -> set[tuple[Any, ...]]:
        return set(zip(*(network.segments[key].tolist() for key in ("train", "from", "to", *_PLANNED_TIMES))))

    changed = {train for train, *_ in runs(before) - runs(after)}
    if names := sorted(changed - set(day.segments["train"])):
        raise InputError(
            f"{day.file}: the change reaches {some_of(names, 5)}, of the night before the service day. "
            f"Read it with a later {option('window')}, or with {option('period', '24h')}."
        )


def _with_table_edits(day: Network, name: str, before: Table, after: Table) -> Network:
    """Returns the day in which one table has the cells, the rows and the gaps that `after` has, and `before` not."""
    if before is after:
        return day
    in_day = _rows_by_key(name, day.tables()[name])
    in_before = _rows_by_key(name, before)
    in_after = _rows_by_key(name, after)
    kept = [key for key in in_after if key in in_before and key in in_day]
    rows = np.array([in_day[key] for key in kept], dtype=np.int64)
    old = before.take(np.array([in_before[key] for key in kept], dtype=np.int64))
    new = after.take(np.array([in_after[key] for key in kept], dtype=np.int64))
    edits: list[Edit] = []
    for key in old.columns | new.columns:
        differs = old[key] != new[key]
        values = new[key]
        if name == "segments" and key in _PLANNED_TIMES:  # each repeat has times of its own
            values = day.segments[key][rows] + new[key] - old[key]
        if differs.any():
            edits.append(SetValues(name, key, values[differs], rows[differs]))
    # A row that is new to the period takes the place of one that the day has already.
    dropped = [row for key, row in in_day.items() if (key in in_before) != (key in in_after)]
    day = apply_edits(day, [*edits, DropRows(name, np.array(dropped, dtype=np.int64))])
    added = after.take(
        np.array([row for key, row in in_after.items() if key not in in_before], dtype=np.int64)
    )
    table = day.tables()[name]
    return day.with_tables({name: table.with_rows_of(added) if len(table) else added})


def _rows_by_key(name: str, table: Table) -> dict[tuple[Any, ...], int]:
    """Returns each row by the cells that tell it from the others, and by how many such rows come before it."""
    columns = [table[key].tolist() for key in _KEYS_OF_ROW.get(name, table.fields)]
    seen = Counter[tuple[Any, ...]]()
    rows = {}
    for row, cells in enumerate(zip(*columns)):
        rows[cells, seen[cells]] = row
        seen[cells] += 1
    return rows


def _without_loose_links(day: Network, before: Network, after: Network) -> Network:
    """Returns the day without its links to trains that are gone, or that have been given another vehicle."""
    segments = day.segments
    ids = set(segments["id"].tolist())
    events = ids | {key + ARRIVAL for key in ids}
    for name in ("transfers", "constraints"):
        table = day.tables()[name]
        is_loose = [not events.issuperset(ends) for ends in zip(table["from"], table["to"])]
        day = apply_edits(day, [DropRows(name, np.flatnonzero(is_loose))])

    new_links = _vehicle_links(after.segments) - _vehicle_links(before.segments)
    newly_served = {onward for _, onward in new_links}

    def has_ended(segment: str, onward: str) -> bool:
        if onward in ("", "none"):
            return False
        return onward not in ids or (onward in newly_served and (segment, onward) not in new_links)

    return with_vehicles_ended(day, np.flatnonzero(list(map(has_ended, segments["id"], segments["next"]))))


def _vehicle_links(segments: Table) -> set[tuple[str, str]]:
    return set(zip(segments["id"].tolist(), segments["next"].tolist()))


def _origin_of_day(day: Origin, imported: Origin, edited: Origin) -> Origin:
    """Returns the day's origin, with what the period has learnt since the import. Each counts what it lowered."""
    names = [field.name for field in fields(Origin) if field.name != "lowered"]
    learnt = {
        name: getattr(edited, name) for name in names if getattr(edited, name) != getattr(imported, name)
    }
    return replace(day, **learnt)

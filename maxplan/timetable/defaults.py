"""New minimum times for a whole network or a station. In an import, they take the place of those that it assumed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks
from maxplan.errors import count_of
from maxplan.timetable.edits import DEFAULTS, Edit, SetValues, apply_edits, table_named
from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.origin import ASSUMED_KINDS, in_minutes
from maxplan.timetable.row_minimums import Layout, MinimumFinder, RowMinimums, station_times
from maxplan.timetable.values import SECOND

# What an import leaves out if it assumes no time of this kind.
_LEFT_OUT = {
    "headway": "told no tracks apart, and did not space the trains that skip stops",
    "turnaround": "linked no trips by their vehicles",
}


def with_defaults(network: Network, times: Mapping[str, int], layout: Layout | None = None) -> Network:
    """Returns the network with these values of `defaults`, which are in ticks.

    In an import, each also holds wherever a minimum time of its kind was assumed, even if the plan gives less.
    What was stated or measured stays. `unreached_sentences` tells what a value does not reach.
    A caller that makes several such edits saves time by giving each the same `layout`.
    """
    layout = layout or Layout(network)
    for key, time in times.items():
        edited = apply_edits(network, [SetValues(DEFAULTS, key, time)])
        if _was_assumed(network, key):
            finder = MinimumFinder(network, layout)
            minimums = finder.find(key)
            edited = _with_stated_times_written(network, edited, key, minimums)
            edited = _with_copies_replaced(network, edited, key, minimums)
            if key == "turnaround" and network.default("dwell") == MISSING:
                edited = apply_edits(edited, [_stops_of_trains_that_run_on(network, finder, time)])
        network = edited
    return network


def with_station_times(
    network: Network, key: str, times: Ticks, stations: Indices, layout: Layout | None = None
) -> Network:
    """Returns the network with a new value for these rows of `stations`. It reaches what a default would there."""
    edited = apply_edits(network, [SetValues("stations", key, times, stations)])
    if not _was_assumed(network, key):
        return edited
    minimums = MinimumFinder(network, layout).find(key)
    edited = _with_stated_times_written(network, edited, key, minimums, stations)
    return _with_copies_replaced(network, edited, key, minimums, stations)


def unreached_sentences(network: Network, key: str, stations: Indices | None = None) -> list[str]:
    """Returns what a value misses that was just set as a default, or for stations. Each sentence lacks its subject."""
    if not _was_assumed(network, key):
        if stations is not None:
            return []
        count = sum(int(table.given(key).sum()) for table in network.tables().values())
        return [f"does not reach the {count_of(count, 'row')} with a {key} of their own."] if count else []

    fixed = 0
    if stations is None:
        fixed = int(network.stations.given(key).sum() + network.sections.given(key).sum())
    unmarked = 0
    for rows in MinimumFinder(network).find(key):
        is_unreached = _has_own_time(network, rows) & ~_default_copies(network, key, rows)
        is_unreached &= _at_stations(rows, stations)
        fixed += int((is_unreached & rows.is_fixed).sum())
        unmarked += int((is_unreached & ~rows.is_fixed).sum())
    sentences = []
    if fixed:
        sentences.append(f"does not reach the {count_of(fixed, 'row')} with a stated or measured {key}.")
    if unmarked:
        sentences.append(
            f"does not reach the {count_of(unmarked, 'row')} with a {key} of their own. "
            f"Unless you wrote those, import again with --{key}."
        )
    if key in _LEFT_OUT and network.assumed_time(key) == MISSING:
        sentences.append(f"needs a fresh import with --{key}: with none, the import {_LEFT_OUT[key]}.")
    return sentences


def count_stale_rows(network: Network, kind: str) -> int:
    """Returns how many rows keep an import's own time, although `defaults` was edited to another."""
    if not _was_assumed(network, kind) or network.default(kind) == network.assumed_time(kind):
        return 0
    count = 0
    for rows in MinimumFinder(network).find(kind):
        differs = _times_before_lowering(network, rows) != _inherited_times(network, kind, rows)
        count += int((_default_copies(network, kind, rows) & differs).sum())
    return count


def count_runs_off_supplement(network: Network) -> int:
    """Returns how many minimum runs are not their planned time less the supplement, where the source stated none."""
    origin = network.origin
    if origin.stated_runs or origin.supplement is None or not network.timed:
        return 0
    by_supplement = network.planned_runs() * float(1 - origin.supplement / 100)
    return int((np.abs(network.shortest_runs() - by_supplement) > SECOND).sum())


def stale_row_notices(network: Network) -> list[str]:
    """Returns a notice for each default that was edited by hand in an import, and so misses some rows."""
    notices = []
    for kind in ASSUMED_KINDS:
        time = network.default(kind)
        if time != MISSING and (count := count_stale_rows(network, kind)):
            notices.append(
                f"{network.file}: the {kind} of {in_minutes(time)} in `defaults` is not that of `origin`, and does "
                f"not reach the {count_of(count, 'row')} in which the import wrote its own. "
                f"To reach them, use --set defaults.{kind}={in_minutes(time).replace(' ', '')}, "
                f"or import again with --{kind}."
            )
    return notices


def with_fewer_lowered(network: Network, count: int) -> Network:
    """Returns the network whose origin counts so many assumed times no longer as lowered."""
    origin = network.origin
    lowered = max(origin.lowered - count, origin.lowered_stated or 0)
    return network._replace(origin=replace(origin, lowered=lowered))


def _was_assumed(network: Network, key: str) -> bool:
    return key in ASSUMED_KINDS and network.is_imported and network.timed


def _has_own_time(network: Network, rows: RowMinimums) -> Mask:
    return rows.applies & table_named(network, rows.table).given(rows.key)


def _inherited_times(network: Network, kind: str, rows: RowMinimums) -> Ticks:
    """Returns the time that each row would have with none of its own."""
    return first_given(station_times(network, kind, rows), network.default(kind))


def _times_before_lowering(network: Network, rows: RowMinimums) -> Ticks:
    table = table_named(network, rows.table)
    times: Ticks = np.maximum(table[rows.key], table[rows.real_key])  # MISSING is below every time
    return times


def _default_copies(network: Network, kind: str, rows: RowMinimums) -> Mask:
    """Returns the rows whose own time only stands for the default. Any other time may be the user's, and stays."""
    if _lacks_marks(network, kind):
        return np.zeros_like(rows.applies)
    before_lowering = _times_before_lowering(network, rows)
    is_assumed = rows.is_as_planned | (before_lowering == network.assumed_time(kind))
    is_assumed |= before_lowering == _inherited_times(network, kind, rows)
    copies: Mask = _has_own_time(network, rows) & ~rows.is_fixed & is_assumed
    return copies


def _lacks_marks(network: Network, kind: str) -> bool:
    """Returns whether the source stated such times, but the file does not say which. Older imports did not."""
    origin = network.origin
    stated = {
        "dwell": origin.stated_dwells,
        "turnaround": origin.stated_turnarounds,
        "headway": origin.stated_headways,
    }
    if not stated.get(kind):
        return False
    as_read = network.as_read.network if network.as_read else network
    has_marks = as_read.segments.given("stated").any() or as_read.constraints.given("stated").any()
    return not has_marks


def _at_stations(rows: RowMinimums, stations: Indices | None) -> Mask:
    return rows.applies if stations is None else rows.applies & np.isin(rows.station, stations)


def _with_stated_times_written(
    old: Network, edited: Network, kind: str, minimums: list[RowMinimums], stations: Indices | None = None
) -> Network:
    """Returns `edited` with a time in each stated row. An import writes none that equals the assumed one."""
    assumed = max(old.assumed_time(kind), 0)
    edits = []
    for rows in minimums:
        is_unwritten = _at_stations(rows, stations) & rows.is_fixed & ~_has_own_time(old, rows)
        times = first_given(station_times(old, kind, rows), assumed)
        edits.append(SetValues(rows.table, rows.key, times[is_unwritten], np.flatnonzero(is_unwritten)))
    return apply_edits(edited, [edit for edit in edits if len(edit.values)])


def _with_copies_replaced(
    old: Network, edited: Network, kind: str, minimums: list[RowMinimums], stations: Indices | None = None
) -> Network:
    """Returns `edited` in which each copy of a default in `old` gives way to the new time."""
    edits: list[Edit] = []
    lowered = 0
    for rows in minimums:
        chosen = np.flatnonzero(_default_copies(old, kind, rows) & _at_stations(rows, stations))
        if not len(chosen):
            continue
        times = np.where(rows.needs_own_time, _inherited_times(edited, kind, rows), MISSING)
        edits.append(SetValues(rows.table, rows.key, times[chosen], chosen))
        edits.append(SetValues(rows.table, rows.real_key, MISSING, chosen))
        lowered += int(table_named(old, rows.table).given(rows.real_key)[chosen].sum())
    return with_fewer_lowered(apply_edits(edited, edits), lowered)


def _stops_of_trains_that_run_on(network: Network, finder: MinimumFinder, turnaround: int) -> Edit:
    """Returns the edit by which a train that runs on stops as planned, but no longer than it needs to turn."""
    runs_on = finder.runs_on(network.default("turnaround")) | finder.runs_on(network.origin.turnaround or 0)
    rows = np.flatnonzero(runs_on & ~finder.is_fixed("stop") & (not _lacks_marks(network, "dwell")))
    return SetValues("segments", "dwell", np.minimum(finder.planned_stops[rows], turnaround), rows)

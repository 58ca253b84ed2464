"""Cancelling a train, or a part of its way."""

import numpy as np

from maxplan.arrays import Indices
from maxplan.timetable.changes import finding
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.records import Cancel


def cancel(draft: Draft, change: Cancel) -> None:
    """Takes a train out. With a part of its way cancelled in the middle, two trains are left."""
    name = finding.train_named(draft, change.train, change.where, "cancel")
    rows = draft.trains.pop(name)
    start, end = _cancelled_calls(draft, name, rows, change)
    head = rows[:start]
    gone = rows[start:end]
    tail = rows[end:]
    draft.is_kept[gone] = False
    if not draft.is_kept.any():
        raise change.where.error("cancel", f"{name} is the last train, and a timetable needs one")
    draft.end_vehicles_at(np.flatnonzero(np.isin(draft.onward, gone) & draft.is_kept))

    if len(head):
        draft.trains[name] = head
        if platform := draft.segments["platform"][gone[0]]:
            draft.put("end_platform", head[-1:], platform)
        draft.clear(head[-1:], "no_drop_off")
    if len(tail):
        _start_train_at(draft, tail, _name_of_second_part(draft, name, tail) if len(head) else name)
        if len(head):
            _mark_name_as_made_up(draft, tail)
        elif draft.segments["trip"][rows[0]]:
            draft.put("trip", tail[:1], draft.segments["trip"][rows[0]])
    if name not in draft.trains:
        draft.cancelled.add(name)


def _cancelled_calls(draft: Draft, name: str, rows: Indices, change: Cancel) -> tuple[int, int]:
    """Returns the numbers of the calls from which, and up to which, the train does not run."""
    stations = draft.stations_of(rows)
    where = change.where

    def call_at(station_name: str, key: str, among: range, verb: str) -> int:
        station = finding.station_on_way(draft, rows, station_name, where, key)
        calls = [call for call in among if stations[call] == station]
        if not calls:
            raise where.error(key, f"{name} does not {verb}", finding.calls_hint(draft, rows))
        if len(calls) > 1:
            raise where.error(key, f"{name} calls at {station_name} more than once", "Name another station.")
        return calls[0]

    start = 0
    end = len(rows)
    if change.start:
        start = call_at(change.start, "from", range(len(rows)), f"leave {change.start}")
    if change.end:
        after = f" after {change.start}" if change.start else ""
        end = call_at(change.end, "to", range(start + 1, len(stations)), f"reach {change.end}{after}")
    return start, end


def _name_of_second_part(draft: Draft, name: str, rows: Indices) -> str:
    (station,) = finding.station_names(draft.network, draft.stations_of(rows)[:1])
    second_name = f"{name} from {station}"
    while second_name in draft.trains:
        second_name += "'"
    return second_name


def _mark_name_as_made_up(draft: Draft, rows: Indices) -> None:
    """Keeps a train's name from passengers in an export. In an import with no such marks, all names are kept so."""
    if not draft.network.is_imported or draft.segments.given("own_name").any():
        draft.put("own_name", rows, 0)


def _start_train_at(draft: Draft, rows: Indices, name: str) -> None:
    draft.trains[name] = rows
    draft.put("train", rows, name)
    draft.clear(rows[:1], "no_pickup")

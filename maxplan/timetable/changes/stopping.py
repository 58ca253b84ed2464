"""Letting a train stop: where it calls or passes already, or between two of its calls."""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices
from maxplan.timetable.adding import unused_ids
from maxplan.timetable.changes import finding
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.records import Stop
from maxplan.timetable.changes.ways import track_label, ways_with_stops
from maxplan.timetable.network import MISSING
from maxplan.timetable.numbering import arrival_event, departure_event
from maxplan.timetable.stretches import StretchFinder
from maxplan.timetable.values import MINUTE, SECOND

_RUN_KEYS = ("run", "real_run", "max_run")  # times that the two parts of a run share


class _Passing(NamedTuple):
    """Where a train runs through a station that it has no time for."""

    leg: int  # counted within the train
    share: Fraction  # of that run, which lies before the station
    platform: str


def add_stop(draft: Draft, change: Stop) -> None:
    """Lets a train stand at a station for the given time. Its later times follow."""
    where = change.where
    name = finding.train_named(draft, change.train, where, "stop")
    rows = draft.trains[name]
    station = finding.station_on_way(draft, rows, change.station, where, "at")
    stations = draft.stations_of(rows)
    legs = [leg for leg, reached in enumerate(stations[1:-1]) if reached == station]
    if not legs and station in stations:
        raise where.error("at", f"{name} starts or ends at {change.station}", "To change its times, move it.")
    passings = [] if legs else _passings(draft, rows, station)
    if len(legs) + len(passings) > 1:
        raise where.error("at", f"{name} comes to {change.station} more than once")
    if not legs and not passings:
        message = f"no other train shows that {change.station} lies on the way of {name}"
        raise where.error("at", message, finding.calls_hint(draft, rows))

    if passings:
        rows = draft.trains[name] = _split_run(draft, rows, passings[0], station)
        draft.put("train", rows, name)  # so that it stays one train, whichever way it goes on
    leg = legs[0] if legs else passings[0].leg
    row = rows[leg : leg + 1]
    old_dwell = int(draft.stops_after(row)[0])
    _set_minimum_stop(draft, row, old_dwell, change.dwell, is_new=bool(passings))
    draft.shift(rows[leg + 1 :], change.dwell - old_dwell)


def _set_minimum_stop(draft: Draft, row: Indices, old_dwell: int, dwell: int, *, is_new: bool) -> None:
    """A new stop has the usual minimum. Where there is none, or an import took the plan for it, it has no slack."""
    network = draft.network
    segments = draft.segments
    at_station = network.stations["dwell"][network.stations["id"] == segments["to"][row[0]]]
    has_usual = network.default("dwell") != MISSING or (at_station != MISSING).any()
    is_fixed = "stop" in f"{segments['stated'][row[0]]} {segments['measured'][row[0]]}".split()
    old_minimum = segments["dwell"][row[0]]
    was_as_planned = network.is_imported and not is_fixed and max(old_minimum, 0) == old_dwell
    if is_new or segments["passes"][row[0]] == 1:
        draft.forget_minimum_stop(row)
        draft.clear(row, "passes", "max_dwell")
        was_as_planned = True
    if was_as_planned and not has_usual:
        draft.put("dwell", row, dwell)


def _passings(draft: Draft, rows: Indices, station: str) -> list[_Passing]:
    """Returns each run of a train on which it passes this station. The quickest train that calls there says where."""
    passings = []
    for leg, row in enumerate(rows.tolist()):
        start = draft.segments["from"][row]
        end = draft.segments["to"][row]
        for is_opposite, ends in ((False, (start, end)), (True, (end, start))):
            ways = [way for way in ways_with_stops(draft, *ends, draft.run[row]) if station in way.stations]
            if ways:
                way = min(ways, key=lambda way: draft.run[way.rows].sum())
                call = way.stations.index(station)
                runs = np.maximum(draft.run[way.rows], 1)
                share = Fraction(int(runs[:call].sum()), int(runs.sum()))
                platform = "" if is_opposite else draft.segments["platform"][way.rows[call]]
                passings.append(_Passing(leg, 1 - share if is_opposite else share, platform))
                break
    return passings or _passings_by_sections(draft, rows, station)


def _passings_by_sections(draft: Draft, rows: Indices, station: str) -> list[_Passing]:
    """Returns each run of a train whose way over the declared sections leads through this station."""
    if not len(draft.network.sections):
        return []
    finder = StretchFinder(draft.railway, only_sure=False)
    passings = []
    for leg, ends in enumerate(pairwise(draft.stations_of(rows))):
        way = finder.declared_way(ends)
        if station in way.stations:
            runs = way.hop_times if all(way.hop_times) else [1] * len(way.hop_times)
            share = Fraction(sum(runs[: way.stations.index(station)]), sum(runs))
            passings.append(_Passing(leg, share, platform=""))
    return passings


def _split_run(draft: Draft, rows: Indices, passing: _Passing, station: str) -> Indices:
    """Cuts a run in two at a station, with no time between them. Returns the train's rows."""
    first = int(rows[passing.leg])
    run = int(draft.run[first])
    departs = int(draft.segments["departs"][first])
    step = MINUTE if not (draft.event_times() % MINUTE).any() and run >= 2 * MINUTE else SECOND
    to_station = round(passing.share * run / step) * step
    if run >= 2 * step:
        to_station = min(max(to_station, step), run - step)

    second = int(draft.add_rows(draft.segments.take(np.array([first])))[0])
    _hand_arrival_over(draft, first, second)
    (new_id,) = unused_ids(draft.network._replace(segments=draft.segments), draft.segments["id"][first], 1)
    draft.put("id", second, new_id)
    draft.put("from", second, station)
    draft.put("departs", second, departs + to_station)
    draft.put("arrives", second, departs + run)
    draft.clear(second, "trip", "no_pickup", "platform")
    if passing.platform:
        draft.put("platform", second, passing.platform)
    draft.put("to", first, station)
    draft.put("arrives", first, departs + to_station)
    draft.end_vehicles_at(np.array([first]))
    draft.clear(first, "next", "no_drop_off", "end_platform")
    draft.onward[first] = second
    draft.run[[first, second]] = [to_station, run - to_station]
    for key in _RUN_KEYS:
        if (whole := int(draft.segments[key][first])) != MISSING:
            before_station = round(Fraction(whole * to_station, max(run, 1)))
            draft.put(key, np.array([first, second]), np.array([before_station, whole - before_station]))
    for row in (first, second):
        if "track" in draft.segments.columns:
            draft.put("track", row, track_label(draft, row))
    return np.insert(rows, passing.leg + 1, second)


def _hand_arrival_over(draft: Draft, first: int, second: int) -> None:
    """Gives the second part of a run all that hung on the arrival of the whole."""
    old = arrival_event(first)
    new = arrival_event(second)
    later_positions = draft.position[draft.position > draft.position[first]]
    draft.position[second] = (draft.position[first] + later_positions.min()) / 2
    for column in (draft.onward, draft.turns, draft.stop):
        column[second] = column[first]
    draft.stop[first] = 0
    draft.moved[new] = draft.moved[old]
    draft.is_new[new] = draft.is_new[old]
    draft.moved[[old, departure_event(second)]] = 0
    draft.is_new[old] = True
    for links in (draft.transfers, draft.constraints):
        links.source[links.source == old] = new
        links.target[links.target == old] = new

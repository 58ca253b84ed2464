"""Faults of vehicles that writing back would hide, since an import links the vehicles anew."""

from typing import NamedTuple

import numpy as np

from maxplan.errors import some_of
from maxplan.timetable.network import first_given
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.train import Trains
from maxplan.timetable.values import DAY

_MOST_NAMED = 5
# The kinds of constraint by which an import hands a vehicle on.
_VEHICLE_KINDS = ("divide", "join", "turnaround", "dwell")


class _Turnaround(NamedTuple):
    planned: int
    minimum: int


def vehicle_notices(before: Timetable, after: Timetable) -> list[str]:
    """Returns a notice if a turnaround is too short or a train has no vehicle. It needs no event graph."""
    old_trains = before.trains
    new_trains = after.trains
    if not (isinstance(old_trains, Trains) and isinstance(new_trains, Trains)):
        return []
    old = _turnarounds(old_trains)
    new = _turnarounds(new_trains)
    faults = []
    if hurried := [name for name, turnaround in new.items() if _is_short(turnaround, old.get(name))]:
        faults.append(f"The turnaround is too short before {some_of(hurried, _MOST_NAMED)}.")
    had_vehicle = old.keys() | _served_by_constraints(old_trains)
    has_vehicle = new.keys() | _served_by_constraints(new_trains)
    always_without = set(old_trains) - had_vehicle
    stranded = [name for name in new_trains if name not in has_vehicle and name not in always_without]
    if had_vehicle and stranded:
        faults.append(f"There is no vehicle for {some_of(stranded, _MOST_NAMED)}.")
    if not faults:
        return []
    return [
        f"{' '.join(faults)} A fresh reading of the written file links the vehicles anew, "
        "so its fleet and its verdict may differ."
    ]


def _turnarounds(trains: Trains) -> dict[str, _Turnaround]:
    """Returns the turnaround before each train that takes over a vehicle, by the name of that train."""
    railway = trains.railway
    network = railway.network
    index = trains.index
    ends = index.last[railway.onward[index.last] >= 0]
    starts = railway.onward[ends]
    departs = network.segments["departs"]
    period = network.period or DAY
    planned = (departs[starts] - departs[ends] - network.planned_runs()[ends]) % period
    planned += period * first_given(network.segments["skip"][ends], 0)
    turnarounds = map(_Turnaround, planned.tolist(), railway.shortest_stops()[ends].tolist())
    return dict(zip(index.names[index.of_segment[starts]].tolist(), turnarounds))


def _is_short(new: _Turnaround, old: _Turnaround | None) -> bool:
    """Returns whether a vehicle has too little time. One that comes too late may seem to wait until tomorrow."""
    return new.planned < new.minimum or (old is not None and new.planned - old.planned > DAY // 2)


def _served_by_constraints(trains: Trains) -> set[str]:
    """Returns the trains that get their vehicle from one that divides or joins."""
    network = trains.railway.network
    links = network.constraints
    served = set(links["to"][np.isin(links["kind"], _VEHICLE_KINDS)].tolist())
    first_ids = network.segments["id"][trains.index.first].tolist()
    return {name for name, first_id in zip(trains.index.names.tolist(), first_ids) if first_id in served}

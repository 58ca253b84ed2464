"""Recorded stops, put in the order of their journeys and cleared of what cannot be true.

A journey is one train on one day.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from maxplan.arrays import Array, Floats, Indices, Mask, run_starts
from maxplan.derive.trips import ImportLog
from maxplan.errors import some_of
from maxplan.formats.observed.cells import SECONDS_A_DAY

_HALF_DAY = SECONDS_A_DAY // 2

# When the recording fails, it gives the plan as the actual times. A day counts as such an outage if:
_OUTAGE_FEWEST_DEPARTURES = 100  # it has so many departures,
_OUTAGE_FEWEST_EXPECTED = 30  # of which a usual day would have so many late,
_OUTAGE_FACTOR = 50  # and it has so many times fewer late ones.
_LATE = 60  # seconds


@dataclass
class Visits:
    """A row for each stop of a train on a day. Times are seconds."""

    day: Array  # its ordinal
    train: Indices
    line: Indices
    station: Indices
    sequence: Array
    arrives: Array  # planned, from midnight. Where the file gives only one of the two times, it is both
    departs: Array
    has_arrival: Mask  # the file gives this planned time
    has_departure: Mask
    arrival_delay: Floats  # NaN where it is not known
    departure_delay: Floats
    is_cancelled: Mask
    is_day_off: Mask  # the date of an actual time is not that of the planned one
    journey: Indices

    def __len__(self) -> int:
        return len(self.day)

    def take(self, rows: Indices | Mask) -> "Visits":
        return Visits(**{name: column[rows] for name, column in vars(self).items()})

    def without(self, is_left_out: Mask) -> "Visits":
        return self.take(~is_left_out) if is_left_out.any() else self


def journey_numbers(day: Array, train: Indices, line: Indices) -> Indices:
    """Returns a number for each row's journey. The numbers rise with the day."""
    train_of_day = (day - day.min()) * (train.max() + 1) + train
    return np.unique(train_of_day * (line.max() + 1) + line, return_inverse=True)[1]


def sort_journeys(visits: Visits, log: ImportLog) -> Visits:
    """Returns the stops journey after journey, each in its order. Journeys that cannot be true are left out."""
    visits = _with_times_past_midnight(visits)
    visits = visits.take(np.lexsort((visits.sequence, visits.departs + visits.arrives, visits.journey)))

    is_repeat = ~(run_starts(visits.journey) | run_starts(visits.station))
    log.left_out["rows that repeat the stop before"] += int(is_repeat.sum())
    visits = visits.without(is_repeat)

    # A journey that now starts before midnight is counted from the midnight before.
    starts_too_early = visits.departs[run_starts(visits.journey)] < 0
    added = SECONDS_A_DAY * starts_too_early[visits.journey]
    visits = replace(visits, arrives=visits.arrives + added, departs=visits.departs + added)

    is_unsound = _unsound_journeys(visits)
    log.left_out["trains with one stop, or planned times that step back"] += int(is_unsound.sum())
    return visits.without(is_unsound[visits.journey])


def _with_times_past_midnight(visits: Visits) -> Visits:
    """Returns the stops with each planned time within half a day of that of its journey's first row."""
    _, first_rows = np.unique(visits.journey, return_index=True)
    earliest = visits.departs[first_rows][visits.journey] - _HALF_DAY
    return replace(
        visits,
        arrives=(visits.arrives - earliest) % SECONDS_A_DAY + earliest,
        departs=(visits.departs - earliest) % SECONDS_A_DAY + earliest,
    )


def _unsound_journeys(visits: Visits) -> Mask:
    """Returns, for each journey, whether it has only one stop, or steps back in time or in its sequence."""
    arrives_too_early = visits.arrives < np.roll(visits.departs, 1)
    is_out_of_sequence = visits.sequence < np.roll(visits.sequence, 1)
    follows_badly = (arrives_too_early | is_out_of_sequence) & ~run_starts(visits.journey)
    steps_back = follows_badly | (visits.departs < visits.arrives)
    return (np.bincount(visits.journey, steps_back) > 0) | (np.bincount(visits.journey) < 2)


def forget_doubtful_delays(visits: Visits, log: ImportLog) -> None:
    """Sets the delays that are not to be trusted to NaN, and counts what is missing. The stops must be sorted."""
    is_first = run_starts(visits.journey)
    is_last = np.roll(is_first, -1)
    visits.arrival_delay[is_first] = np.nan
    visits.departure_delay[is_last] = np.nan

    no_arrival = np.isnan(visits.arrival_delay)
    no_departure = np.isnan(visits.departure_delay)
    has_run = _anywhere_on_journey(visits, ~(no_arrival & no_departure))
    is_day_off = _anywhere_on_journey(visits, visits.is_day_off)
    lacks_arrival = no_arrival & visits.has_arrival & ~is_first
    lacks_departure = no_departure & visits.has_departure & ~is_last
    reasons = {
        "trains that were cancelled, or have no actual times": ~has_run & is_first,
        "stops that were cancelled": has_run & visits.is_cancelled,
        "stops with an actual time missing": has_run
        & (lacks_arrival | lacks_departure)
        & ~visits.is_cancelled,
        "trains with times that are a day off": is_day_off & is_first,
    }
    log.left_out.update({why: int(applies.sum()) for why, applies in reasons.items()})
    _forget_delays(visits, is_day_off)

    outages = _outage_days(visits)
    log.left_out["outage days, with next to no delay"] = len(outages)
    if outages:
        _forget_delays(visits, np.isin(visits.day, outages))
        log.notes.append(f"Outage days, left out: {some_of(map(date.fromordinal, outages), 5)}.")


def _anywhere_on_journey(visits: Visits, is_so: Mask) -> Mask:
    """Returns, for each stop, whether this is so at any stop of its journey."""
    return (np.bincount(visits.journey, is_so) > 0)[visits.journey]


def _forget_delays(visits: Visits, rows: Mask) -> None:
    visits.arrival_delay[rows] = np.nan
    visits.departure_delay[rows] = np.nan


def _outage_days(visits: Visits) -> list[int]:
    """Returns the days on which next to no departure was late, though many usually are."""
    days, day = np.unique(visits.day, return_inverse=True)
    departures = np.bincount(day, ~np.isnan(visits.departure_delay))
    late_share = np.bincount(day, visits.departure_delay >= _LATE) / np.maximum(departures, 1)
    usual_share = np.median(late_share)
    is_outage = (
        (departures >= _OUTAGE_FEWEST_DEPARTURES)
        & (departures * usual_share >= _OUTAGE_FEWEST_EXPECTED)
        & (_OUTAGE_FACTOR * late_share < usual_share)
    )
    outages: list[int] = days[is_outage].tolist()
    return outages

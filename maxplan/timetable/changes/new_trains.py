"""Adding a train: like another, or with its own calls. Its vehicle comes from no other train, and goes to none."""

import numpy as np

from maxplan.arrays import Indices
from maxplan.errors import InputError, error_at
from maxplan.timetable import adding
from maxplan.timetable.changes import finding
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.headways import copy_stated_headways
from maxplan.timetable.changes.records import AddLike, AddWithCalls
from maxplan.timetable.changes.ways import track_label
from maxplan.timetable.network import MISSING, first_given
from maxplan.timetable.values import DAY, say_duration, write_clock


def add_like(draft: Draft, change: AddLike) -> None:
    """Adds a copy of a train at another time. It has the model's minimum times, passes and platforms."""
    _refuse_used_name(draft, change)
    if draft.period == DAY and change.is_bare_number:
        raise change.where.error("departs", "a bare number is ambiguous here: write a time of day as 09:50")
    if draft.period == DAY and not 0 <= change.departs < 2 * DAY:
        raise change.where.error("departs", f"{write_clock(change.departs)} is no time of the day")
    model = draft.trains[finding.train_named(draft, change.model, change.where, "like")]
    ids = adding.unused_ids(draft.network._replace(segments=draft.segments), change.name, len(model))
    rows = draft.add_rows(draft.segments.take(model))
    draft.put("id", rows, np.array(ids, dtype=object))
    draft.put("train", rows, change.name)
    if change.line:
        draft.put("line", rows, change.line)
    draft.clear(rows, "trip", "next")
    draft.onward[rows[:-1]] = rows[1:]
    draft.turns[rows] = draft.turns[model]
    draft.stop[rows[:-1]] = draft.stops_after(model[:-1])
    draft.end_vehicles_at(rows[-1:])
    draft.shift(rows, change.departs - int(draft.segments["departs"][rows[0]]))
    draft.trains[change.name] = rows
    copy_stated_headways(draft, model, rows)


def add_with_calls(draft: Draft, change: AddWithCalls) -> None:
    """Adds a train with the minimum times that `Timetable.add_train` would give it."""
    _refuse_used_name(draft, change)
    calls = [
        call | {"station": finding.station_named(draft.network, call["station"], change.where, "calls")}
        for call in change.calls
    ]
    train = adding.NewTrain(change.name, change.line, calls, every=None, supplement=None)
    try:
        table = adding.segments_of_train(draft.network._replace(segments=draft.segments), train)
    except InputError as error:
        raise error_at(change.where.place_of("calls"), str(error)) from None
    rows = draft.add_rows(table)
    draft.onward[rows[:-1]] = rows[1:]
    draft.turns[rows[:-1]] = table["to"][1:] == table["from"][:-1]
    draft.stop[rows[:-1]] = table["departs"][1:] - table["arrives"][:-1]
    draft.trains[change.name] = rows
    for row in rows.tolist():
        if label := track_label(draft, row):
            draft.put("track", row, label)
    _give_usual_headways(draft, rows)


def too_quick_sentences(draft: Draft, name: str) -> list[str]:
    """Returns a sentence on each run of a train that takes under half the time of the quickest other train."""
    segments = draft.segments
    rows = draft.trains[name]
    is_other = draft.is_kept.copy()
    is_other[rows] = False
    sentences = []
    for row in rows.tolist():
        ends = [segments["from"][row], segments["to"][row]]
        others = draft.run[is_other & np.isin(segments["from"], ends) & np.isin(segments["to"], ends)]
        if len(others) and 2 * draft.run[row] < others.min():
            start, end = finding.station_names(draft.network, ends)
            sentences.append(
                f"{name} takes {say_duration(int(draft.run[row]))} from {start} to {end}, but the quickest "
                f"other train takes {say_duration(int(others.min()))}. Check its times."
            )
    return sentences


def _give_usual_headways(draft: Draft, rows: Indices) -> None:
    """Where `defaults` has no headway, gives each new run the longest that others between its stations have."""
    segments = draft.segments
    if draft.network.default("headway") != MISSING or "headway" not in segments.columns:
        return
    real = first_given(segments["real_headway"], segments["headway"])
    for row in rows.tolist():
        is_alike = (segments["from"] == segments["from"][row]) & (segments["to"] == segments["to"][row])
        draft.put("headway", row, int(real[is_alike].max()))


def _refuse_used_name(draft: Draft, change: AddLike | AddWithCalls) -> None:
    if change.name in draft.trains:
        raise change.where.error("add", f"there is a train {change.name} already", "Give it another name.")

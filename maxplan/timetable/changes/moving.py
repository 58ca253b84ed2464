"""Moving a train, or the trains of a line."""

import numpy as np

from maxplan.errors import suggest
from maxplan.timetable.changes import finding
from maxplan.timetable.changes.draft import Draft
from maxplan.timetable.changes.records import Move
from maxplan.timetable.values import DAY, say_clock


def move(draft: Draft, change: Move) -> None:
    """Makes all times of the trains later, or earlier."""
    if abs(change.by) >= max(DAY, draft.period):
        raise change.where.error("by", "a train can move by less than a day")
    trains = [draft.trains[name] for name in _trains_meant(draft, change)]
    draft.shift(np.concatenate(trains), change.by)
    if draft.period != DAY and change.by < 0:
        # In a period, minute -2 is written as minute 58. That moves nothing.
        for rows in trains:
            laps = min(int(draft.segments["departs"][rows].min()) // draft.period, 0)
            for key in ("departs", "arrives"):
                draft.put(key, rows, draft.segments[key][rows] - laps * draft.period)


def _trains_meant(draft: Draft, change: Move) -> list[str]:
    """Returns the one train of this name, or else those of the line."""
    where = change.where
    train = finding.train_or_none(draft, change.name)
    if train and change.window is None:
        return [train]
    of_line = finding.trains_of_line(draft, change.name)
    if train and not of_line:
        raise where.error("window", f"it picks trains of a line, but {change.name} is one train")
    if change.name in draft.cancelled and not of_line:
        raise where.error("move", f"{change.name} is cancelled by an earlier change")
    if not of_line:
        known = [*sorted(set(draft.segments["line"].tolist()) - {""}), *draft.trains]
        hint = suggest(change.name, known, "The lines and trains are")
        raise where.error("move", f"there is no train or line {change.name}", hint)
    if change.window is None:
        return of_line
    if draft.period != DAY:
        raise where.error("window", "it picks a part of a day, but this timetable's period is not 24 h")
    start, end = change.window
    departs = draft.segments["departs"]
    chosen = [name for name in of_line if (departs[draft.trains[name][0]] - start) % DAY < end - start]
    if not chosen:
        span = f"{say_clock(start)}-{say_clock(end)}"
        raise where.error("window", f"no train of line {change.name} starts in {span}")
    return chosen

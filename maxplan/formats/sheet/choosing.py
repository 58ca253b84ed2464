"""Which of a sheet's trains run on the day that is wanted, and which line each is on."""

import re
from collections import Counter, defaultdict
from pathlib import PurePath

from maxplan.derive.trips import ImportLog
from maxplan.errors import InputError, some_of
from maxplan.files.decoding import folded_name
from maxplan.formats.sheet.runs import SheetTrain
from maxplan.formats.sheet.words import days_meant, line_named

_TUESDAY = 1


def _titles(run: SheetTrain) -> list[str]:
    """From the nearest to the farthest: its block's, its sheet's and its file's."""
    file, _, sheet = run.part.partition(", sheet ")
    return [run.title, sheet, PurePath(file).stem]


def _kind(run: SheetTrain) -> tuple[str, frozenset[int]]:
    """The label for its block's kind of day, and the days of the week that this means."""
    if run.days:
        return run.days, days_meant(run.days)
    return next(
        ((title, days) for title in _titles(run) if (days := days_meant(title, in_title=True))),
        ("", frozenset()),
    )


def of_one_day(runs: list[SheetTrain], wanted: str | None, tally: ImportLog) -> list[SheetTrain]:
    if wanted is not None and folded_name(wanted) == "all":
        tally.add_key_note("Days (--days): all trains are taken, whichever days they run on.")
        return runs
    known: dict[tuple[str, str, str], tuple[str, frozenset[int]]] = {}
    kinds = [
        known.get(key := (run.part, run.title, run.days)) or known.setdefault(key, _kind(run)) for run in runs
    ]
    labels, notes = {label: days for label, days in kinds if label}, {run.note for run in runs} - {""}
    chosen = _chosen(labels, notes, wanted, runs[0].part)
    day = _day(days_meant(wanted or ""))
    kept = [
        run
        for run, (label, _) in zip(runs, kinds)
        if (not label or label in chosen)
        and (wanted is None or not run.note or _runs_on(run.note, wanted, day))
    ]
    if labels or wanted:
        others = f"; the others are {some_of((label[:30] for label in labels if label not in chosen), 6)}" * (
            len(chosen) < len(labels)
        )
        tally.add_key_note(
            f"Days (--days): {some_of((label[:30] for label in chosen), 4) or wanted}{others}."
        )
    if (
        wanted is None
        and any(len(days_meant(note)) < 7 for note in notes)
        and len({run.note for run in runs}) > 1
    ):
        tally.doubts.append(
            f"Trains that run on different days are all taken ({some_of(sorted(notes), 5)}), so some may never meet. "
            "Choose one day, as in --days Tuesday."
        )
    tally.left_out["trains of other days"] = len(runs) - len(kept)
    return kept


def _day(days: frozenset[int]) -> int | None:
    return _TUESDAY if _TUESDAY in days else min(days, default=None)


def _runs_on(note: str, wanted: str, day: int | None) -> bool:
    days = days_meant(note)
    return folded_name(note) == folded_name(wanted) or not days or day is None or day in days


def _chosen(labels: dict[str, frozenset[int]], notes: set[str], wanted: str | None, part: str) -> list[str]:
    listed = some_of((label[:30] for label in [*labels, *sorted(notes)]), 12)
    if wanted is None and len({days or label for label, days in labels.items()}) <= 1:
        return list(labels)
    meant = days_meant(wanted or "weekday")
    day = _day(meant)
    exact = [label for label in labels if wanted and folded_name(label) == folded_name(wanted)]
    fitting = [label for label, days in labels.items() if day in days]
    # A Friday's own timetable stands in place of the weekdays'.
    if len(meant) == 1 and any(len(labels[label]) == 1 for label in fitting):
        fitting = [label for label in fitting if len(labels[label]) in (1, 7)]
    within = [label for label in labels if wanted and folded_name(wanted) in folded_name(label)]
    found = list(dict.fromkeys(exact + fitting)) or within
    if wanted is None and not (found and all(labels.values())):
        raise InputError(
            f"{part}: it has several kinds of day: {listed}\n  Choose one with `maxplan import sheet --days`, or take --days all."
        )
    if not found and (labels or not notes or day is None):
        raise InputError(
            f"{part}: no trains are marked as running on '{wanted}'. "
            + (f"It has: {listed}" if listed else "It names no days.")
        )
    return found


def name_lines(runs: list[SheetTrain], given: str | None, tally: ImportLog) -> list[SheetTrain]:
    """`given` picks one of the lines that a sheet names; where it names none, it is their name."""
    if given is not None and any(run.line for run in runs):
        kept = [
            run
            for run in runs
            if folded_name(given) in (folded_name(run.line), folded_name(f"line {run.line}"))
        ]
        if not kept:
            raise InputError(
                f"--line: no train is on line {given}. The lines are {some_of(dict.fromkeys(run.line for run in runs))}."
            )
        tally.left_out["trains of other lines"] = len(runs) - len(kept)
        return kept
    groups = defaultdict(list)
    for run in runs:
        if not run.line:
            groups[run.part, run.title, run.cell].append(run)
    routes: list[tuple[set[str], str]] = []
    for own in groups.values():
        name = given or next(
            filter(None, map(line_named, _titles(own[0])[::-1][1:] + _titles(own[0])[2:])), ""
        )
        if not name:
            # The two directions of a line have much the same stations.
            stations = {re.sub(r"\s*[(（].*", "", call.station) for run in own for call in run.calls}
            name = next(
                (name for other, name in routes if len(stations & other) >= 0.7 * len(stations | other)), ""
            )
            if not name:
                longest = max(own, key=lambda run: len(run.calls)).calls
                routes.append((stations, name := f"{longest[0].station}–{longest[-1].station}"))
        for run in own:
            run.line = name
    if groups and given is None:
        names = Counter(own[0].line for own in groups.values())
        tally.notes.append(f"Lines (--line), named after their titles or their ends: {some_of(names)}.")
    return runs

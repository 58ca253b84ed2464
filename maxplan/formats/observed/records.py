"""Records, put in order and cleared of what cannot be true."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np

from maxplan import limits
from maxplan.arrays import Array, Mask, run_starts
from maxplan.derive.records import Records
from maxplan.derive.trips import ImportLog
from maxplan.errors import FileLine, InputError, error_at, some_of
from maxplan.files.decoding import Reading
from maxplan.formats.observed.columns import (
    NONE,
    OFFSETS,
    SECONDS_A_DAY,
    TIMES,
    WRONG,
    Codes,
    Selection,
    read_columns,
)

_DATED = 10 * SECONDS_A_DAY  # a time with a date lies beyond this
_FEW_WRONG = 0.01  # of a file's rows; with more, its columns are more likely mistaken


def read_records(paths: Sequence[Path], selection: Selection, reading: Reading) -> Records:
    codes, tally = {role: Codes() for role in ("train", "line", "station")}, ImportLog()
    files: list[dict[str, Array]] = []
    for path in dict.fromkeys(paths):
        values, lines = read_columns(
            path, selection, reading, codes, limits.RECORDS - sum(len(file["date"]) for file in files)
        )
        files.append(_readable(values, lines, str(path), codes, tally))
    rows = (
        files[0]
        if len(files) == 1
        else {role: np.concatenate([file.pop(role) for file in files]) for role in list(files[0])}
    )
    del files, values
    first, last = (bound.toordinal() for bound in (selection.first or date.min, selection.last or date.max))
    source, chosen = (
        some_of((path.name for path in paths), 3),
        (rows["date"] >= first) & (rows["date"] <= last),
    )
    if len(chosen) and not chosen.any():
        ends = (str(date.fromordinal(max(day, 1))) for day in (rows["date"].min(), rows["date"].max()))
        why = "--from is after --until" if first > last else "no day is within --from and --until"
        raise InputError(f"{source}: {why}. Its days are {' to '.join(ends)}.")
    rows = _kept(rows, chosen, "rows outside --from and --until", tally)
    rows = _in_order(_planned(rows, tally), tally) if len(rows["date"]) else rows
    if not len(rows["date"]):
        raise InputError(
            f"{source}: no train is left with planned times at two stations"
            + "".join(f"\n  {count:,} {why}" for why, count in (+tally.left_out).items())
        )
    _clear(rows, tally)
    bounds = np.append(np.flatnonzero(run_starts(rows["journey"])), len(rows["journey"]))
    names = {role: list(own.names) for role, own in codes.items()}
    day, train, line = (rows[role][bounds[:-1]] for role in ("date", "train", "line"))
    arrives, departs, arrival, departure = (rows[role] for role in TIMES)
    records = Records(
        bounds, day, train, line, rows["station"], arrives, departs, arrival, departure, names, tally, source
    )
    if np.isnan(records.departure_delay).all():
        raise InputError(f"{source}: no departure has an actual time")
    if not (departure[~np.isnan(departure)].astype(np.int64) % 60).any():
        tally.doubts.append(
            "The records give whole minutes. If they drop the seconds, more trains count as on time than in records that keep them."
        )
    return _with_lines(records)


def _kept(rows: dict[str, Array], keep: Mask, why: str, tally: ImportLog) -> dict[str, Array]:
    tally.left_out[why] += int((~keep).sum())
    return rows if keep.all() else {role: column[keep] for role, column in rows.items()}


def _readable(
    values: dict[str, Array], lines: Array, file: str, codes: dict[str, Codes], tally: ImportLog
) -> dict[str, Array]:
    blank = {"line": codes["line"][""], "sequence": NONE, "status": 0, **dict.fromkeys(TIMES, NONE)}
    rows = {role: np.full(len(lines), value) for role, value in blank.items() if role not in values} | values
    if "date" not in rows:
        # With no service date, the night's trains up to 03:00 count to the day before.
        planned = np.maximum(rows["planned_arrival"], rows["planned_departure"]) // OFFSETS
        if ((planned >= 0) & (planned < _DATED)).any():
            raise error_at(
                FileLine(file, 1),
                "its times have no dates, and no column is known to hold the date",
                "Name it with --column date=NAME.",
            )
        rows["date"] = (planned - 3 * 3600) // SECONDS_A_DAY
    wrong = {role: rows[role] == WRONG for role in ("date", *TIMES)} | {
        role: rows[role] == codes[role].names.get("", -1) for role in ("train", "station")
    }
    if (unreadable := np.any(list(wrong.values()), axis=0)).any():
        at = int(unreadable.argmax())
        fault = f"{FileLine(file, int(lines[at]))}: the {next(role for role in wrong if wrong[role][at])} cannot be read"
        if unreadable.sum() > max(_FEW_WRONG * len(lines), 1):
            raise InputError(
                f"{fault}, nor can {int(unreadable.sum()) - 1:,} more rows\n  Write dates as 2026-12-31, and times as 08:05 or 2026-12-31T08:05:00."
            )
        tally.doubts += [f"{fault}. Such rows are left out."] * (len(tally.doubts) < 3)
    return _kept(rows, ~unreadable, "rows that cannot be read", tally)


def _planned(rows: dict[str, Array], tally: ImportLog) -> dict[str, Array]:
    """Planned times from the service day's midnight, and delays in place of the actual times."""
    rows = _kept(
        rows,
        (rows["planned_arrival"] >= 0) | (rows["planned_departure"] >= 0),
        "rows with no planned time",
        tally,
    )
    rows["off"] = np.zeros(len(rows["date"]), dtype=bool)
    for event in ("arrival", "departure"):
        planned, actual = rows[f"planned_{event}"], rows[f"actual_{event}"]
        known, dated = (planned >= 0) & (actual >= 0), np.minimum(planned, actual) >= _DATED * OFFSETS
        # Offsets from UTC keep a delay right where summer time begins or ends.
        delay = actual // OFFSETS - planned // OFFSETS - dated * 900 * (actual % OFFSETS - planned % OFFSETS)
        nearest = (delay + SECONDS_A_DAY // 2) % SECONDS_A_DAY - SECONDS_A_DAY // 2
        rows["off"] |= known & dated & (nearest != delay)
        rows[f"actual_{event}"] = np.where(known & (rows["status"] == 0), nearest, np.nan)
        rows[f"planned_{event}"] = np.where(planned < 0, NONE, planned // OFFSETS % SECONDS_A_DAY)
    rows["has"] = (rows["planned_arrival"] >= 0) + 2 * (rows["planned_departure"] >= 0)
    for role, other in (("planned_arrival", "planned_departure"), ("planned_departure", "planned_arrival")):
        rows[role] = np.where(rows[role] < 0, rows[other], rows[role])
    return rows


def _in_order(rows: dict[str, Array], tally: ImportLog) -> dict[str, Array]:
    if not len(rows["date"]):
        return rows
    key = (rows["date"] - rows["date"].min()) * (rows["train"].max() + 1) + rows["train"]
    _, first, journey = np.unique(
        key * (rows["line"].max() + 1) + rows["line"], return_index=True, return_inverse=True
    )
    # A journey's times lie within half a day of its first row's, whichever side of midnight.
    near = rows["planned_departure"][first][journey] - SECONDS_A_DAY // 2
    for role in TIMES[:2]:
        rows[role] = (rows[role] - near) % SECONDS_A_DAY + near
    order = np.lexsort((rows["sequence"], rows["planned_departure"] + rows["planned_arrival"], journey))
    rows = {role: column[order] for role, column in (rows | {"journey": journey}).items()}
    again = ~(run_starts(rows["journey"]) | run_starts(rows["station"]))
    rows = _kept(rows, ~again, "rows that repeat the stop before", tally)
    starts, journey = run_starts(rows["journey"]), rows["journey"]
    arrives, departs = rows["planned_arrival"], rows["planned_departure"]
    back = (departs < arrives) | (
        ~starts & ((arrives < np.roll(departs, 1)) | (rows["sequence"] < np.roll(rows["sequence"], 1)))
    )
    unsound = (np.bincount(journey, back) > 0) | (np.bincount(journey) < 2)
    lap = SECONDS_A_DAY * (departs[starts] < 0)[journey]
    rows["planned_arrival"], rows["planned_departure"] = arrives + lap, departs + lap
    tally.left_out["trains with one stop, or planned times that step back"] += int(unsound.sum())
    return {role: column[~unsound[journey]] for role, column in rows.items()} if unsound.any() else rows


def _clear(rows: dict[str, Array], tally: ImportLog) -> None:
    """Forgets the actual times that are not to be trusted, and counts what is missing."""
    journey, arrival, departure = rows["journey"], rows["actual_arrival"], rows["actual_departure"]
    starts = run_starts(journey)
    arrival[starts], departure[np.roll(starts, -1)] = np.nan, np.nan
    known = ~(np.isnan(arrival) & np.isnan(departure))
    ran = (np.bincount(journey, known) > 0)[journey]
    lacking = (np.isnan(arrival) & (rows["has"] & 1 > 0) & ~starts) | (
        np.isnan(departure) & (rows["has"] > 1) & ~np.roll(starts, -1)
    )
    off = (np.bincount(journey, rows["off"]) > 0)[journey]
    counts = {
        "trains that were cancelled, or have no actual times": ~ran & starts,
        "stops that were cancelled": ran & (rows["status"] > 0),
        "stops with an actual time missing": ran & lacking & (rows["status"] == 0),
        "trains with times that are a day off": off & starts,
    }
    tally.left_out.update({why: int(found.sum()) for why, found in counts.items()})
    arrival[off] = departure[off] = np.nan

    days, day = np.unique(rows["date"], return_inverse=True)
    seen = np.bincount(day, ~np.isnan(departure))
    late = np.bincount(day, departure >= 60) / np.maximum(seen, 1)
    # When the recording fails, it gives the plan.
    outage = (seen >= 100) & (50 * late < np.median(late)) & (seen * np.median(late) >= 30)
    arrival[outage[day]] = departure[outage[day]] = np.nan
    tally.left_out["outage days, with next to no delay"] = int(outage.sum())
    tally.notes += [
        f"Outage days, left out: {some_of(map(date.fromordinal, days[outage].tolist()), 5)}."
    ] * bool(outage.any())


def _with_lines(records: Records) -> Records:
    """Where the records name no line, each direction between two ends is one. A short working joins the line that it is part of."""
    if "" not in records.names["line"] or not len(
        unnamed := np.flatnonzero(records.line == records.names["line"].index(""))
    ):
        return records
    stations, bounds, names = records.station.tolist(), records.bounds.tolist(), records.names["station"]
    ends = [(stations[bounds[at]], stations[bounds[at + 1] - 1]) for at in unnamed.tolist()]
    ways = {
        end: stations[bounds[at] : bounds[at + 1]]
        for end, at in sorted(
            zip(ends, unnamed.tolist()), key=lambda item: bounds[item[1] + 1] - bounds[item[1]]
        )
    }
    main: list[tuple[int, int]] = []
    number = {}
    for end, _ in Counter(ends).most_common():
        within = (
            at
            for at, other in enumerate(main[:200])
            if set(end) <= set(way := ways[other]) and way.index(end[0]) < way.index(end[1])
        )
        if (found := next(within, None)) is None:
            main.append(end)
        number[end] = len(records.names["line"]) + (len(main) - 1 if found is None else found)
    records.line[unnamed] = [number[end] for end in ends]
    records.names["line"].extend(f"{names[start]}–{names[end]}" for start, end in main)
    return records

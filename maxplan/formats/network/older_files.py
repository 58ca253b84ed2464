"""Bringing the files of older releases up to date. Those have no `origin`, and say it in their `assumptions`.

This is the only place that reads facts out of sentences. A user's own note must not pass for one of them, so a
sentence counts only in the very words of a release, and only if the tables look as that release wrote them.
"""

import datetime
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np

from maxplan.timetable.network import MISSING, Network, first_given
from maxplan.timetable.origin import MATRIX, RECORDS, Origin, source_sentences
from maxplan.timetable.values import MINUTE

_FORMATS = {
    "GTFS feed": "gtfs",
    "sheet": "sheet",
    "sheets": "sheet",
    "LinTim data set": "lintim",
    "Netzgrafik": "netzgrafik",
    "records": RECORDS,
}
_COUNT = r"\d[\d,]{0,11}"
_NUMBER = r"\d{1,9}(?:\.\d{1,10})?"
_DATE = r"\d{4}-\d\d-\d\d"
_LOWERED = "Minimum times lowered to the planned time"

_IMPORTED = rf"Imported from (the ({'|'.join(_FORMATS)}) .*)\."
_SERVICE_DAY = rf"Service day \(--date\): \w+ ({_DATE})\b.*"
_RUN = rf"Minimum run \(--supplement\): (the source's lower bound|the planned time) less ({_NUMBER})%\."
_MINIMUM = (
    rf"Minimum (dwell|turnaround|headway) \(--\1\): (?:the source's own in ({_COUNT}) places, else )?"
    rf"(?:({_NUMBER}) min|as planned|none is added|none, so trips are not linked by their vehicles)\."
)
_TRANSFER = rf"Minimum transfer \(--transfer\): (the source's own where it has one, else )?({_NUMBER}) min\."
_HOLD = (
    r"Held transfers \(--hold\): those that the source plans"
    rf"(?:, and each possible one with a buffer of at most ({_NUMBER}) min)?\."
)
_LOWERED_IN_ALL = rf"{_LOWERED}, which undercuts them: ({_COUNT})\."
_LOWERED_BY_WHOSE = rf"{_LOWERED}, which undercuts them: (?:({_COUNT}) of the source's own)?(?: and )?(?:({_COUNT}) assumed)?\."
_MEASURED = (
    rf"Measured from (.*), ({_DATE}) to ({_DATE}): the minimum times of ({_COUNT}) of {_COUNT} runs?, and of the stops "
    r"and turnarounds with enough observations\. The others stay as (?:they were|assumed)\."
)
_LOWERED_MEASURED = rf"{_LOWERED}, though measured as longer: ({_COUNT}) \((.*)\)\. `maxplan import observed --strict` keeps them\."


def with_origin_from_notes(network: Network) -> Network:
    """Returns the network with the facts of its sentences as fields, and without those sentences."""
    notes = _Notes(network.notes)
    origin = Origin()
    if _is_matrix(network, notes):
        origin = Origin(format=MATRIX)
    elif notes.find(_IMPORTED) and _has_made_up_ids(network):
        origin = _import_origin(network, notes)
    if len(network.measured) or len(network.record):
        origin = _with_measurements(origin, notes)
    network = network._replace(origin=origin, notes=tuple(notes.left))
    return _with_real_headways(network) if origin.imported else network


class _Notes:
    """The notes that have not yet been turned into fields."""

    def __init__(self, notes: tuple[str, ...]) -> None:
        self.left = list(notes)

    def find(self, pattern: str) -> re.Match[str] | None:
        """Returns the match of the last note that fits. Users mostly put their own at the top."""
        matches = (re.fullmatch(pattern, note, re.DOTALL) for note in reversed(self.left))
        return next(filter(None, matches), None)

    def take(self, pattern: str) -> re.Match[str] | None:
        """Returns the same as `find`, and removes that note."""
        if match := self.find(pattern):
            self.left.remove(match.string)
        return match


def _is_matrix(network: Network, notes: _Notes) -> bool:
    """Returns whether it was written from a matrix: with one train for each row, from a station of its name."""
    sentence = re.escape(source_sentences(Origin(format=MATRIX))[0])
    segments = network.segments
    if not notes.find(sentence) or not len(segments) or (segments["id"] != segments["from"]).any():
        return False
    return bool(notes.take(sentence))


def _has_made_up_ids(network: Network) -> bool:
    """Returns whether most ids are like an import's, as S1_0805_3 is. A user may have added rows since."""
    sample = network.segments["id"][:1000].tolist()
    made_up = sum(bool(re.fullmatch(r"[\w-]*_\d+", name)) for name in sample)
    return 2 * made_up > len(sample)


def _import_origin(network: Network, notes: _Notes) -> Origin:
    """Returns the origin that the sentences of an import tell, and takes them from the notes."""
    source = notes.take(_IMPORTED)
    assert source
    origin = Origin(format=_FORMATS[source[2]], source=source[1], imported=True)
    if day := notes.find(_SERVICE_DAY):
        origin = replace(origin, date=_date(day[1]))
    if run := notes.take(_RUN):
        stated_runs = 0 if run[1] == "the planned time" else len(network.segments)
        origin = replace(origin, supplement=Fraction(run[2]), stated_runs=stated_runs)
        origin = _with_minimums(origin, network, notes)
    if lowered := notes.take(_LOWERED_IN_ALL):
        origin = replace(origin, lowered=_count(lowered[1]))
    elif lowered := notes.take(_LOWERED_BY_WHOSE):
        stated = _count(lowered[1])
        origin = replace(origin, lowered=stated + _count(lowered[2]), lowered_stated=stated)
    return origin


def _with_minimums(origin: Origin, network: Network, notes: _Notes) -> Origin:
    """Returns the origin with the minimum times that the import assumed."""
    # Where a user has deleted a sentence, the defaults still say what was assumed.
    times: dict[str, int | None] = {}
    for key in ("dwell", "turnaround", "headway", "transfer"):
        times[key] = None if network.default(key) == MISSING else network.default(key)
    stated = {}
    while minimum := notes.take(_MINIMUM):
        stated[minimum[1]] = _count(minimum[2])
        times[minimum[1]] = _ticks(minimum[3])
    if transfer := notes.take(_TRANSFER):
        times["transfer"] = _ticks(transfer[2])
    hold = notes.take(_HOLD)
    return replace(
        origin,
        dwell=times["dwell"],
        turnaround=times["turnaround"],
        headway=times["headway"],
        transfer=times["transfer"],
        hold=_ticks(hold[1]) if hold else None,
        overrides_transfers=bool(transfer and not transfer[1]),
        stated_dwells=stated.get("dwell", 0),
        stated_turnarounds=stated.get("turnaround", 0),
        stated_headways=stated.get("headway", 0),
    )


def _with_measurements(origin: Origin, notes: _Notes) -> Origin:
    """Returns the origin with what the notes say of measured times."""
    if measured := notes.take(_MEASURED):
        origin = replace(
            origin,
            measured_from=measured[1],
            first_day=_date(measured[2]),
            last_day=_date(measured[3]),
            measured_runs=_count(measured[4]),
        )
    if lowered := notes.take(_LOWERED_MEASURED):
        origin = replace(origin, lowered_measured=_count(lowered[1]), lowered_measured_at=lowered[2])
    return origin


def _with_real_headways(network: Network) -> Network:
    """Returns the network with the real headway beside each lowered one, which older imports did not write."""
    usual = max(network.default("headway"), 0)
    lowered = network.lowered.take(np.flatnonzero(network.lowered["kind"] == "headway"))
    stated: dict[str, int] = {}  # by train
    for train, minimum in zip(lowered["train"].tolist(), lowered["minimum"].tolist()):
        stated[train] = max(minimum, stated.get(train, 0))

    segments = network.segments
    real = np.array([stated.get(train, usual) for train in segments["train"].tolist()], dtype=np.int64)
    # A headway that was lowered to just the default was not written.
    real[real <= first_given(segments["headway"], usual)] = MISSING
    if (real != MISSING).any():
        segments = segments.with_columns({"real_headway": real})

    constraints = network.constraints
    is_lowered = (constraints["kind"] == "headway") & (constraints["time"] < usual)
    if is_lowered.any() and network.origin.format != "lintim":  # LinTim states its own
        constraints = constraints.with_columns({"real_time": np.where(is_lowered, usual, MISSING)})
    return network._replace(segments=segments, constraints=constraints)


def _count(text: str | None) -> int:
    return int(text.replace(",", "")) if text else 0


def _ticks(minutes: str | None) -> int | None:
    return None if minutes is None else round(Fraction(minutes) * MINUTE)


def _date(text: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        return None

"""Where a timetable came from, and what was assumed on the way. The sentences about it are made from these fields."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from maxplan.errors import count_of
from maxplan.timetable.values import MINUTE, show

MATRIX = "matrix"
RECORDS = "observed"
# The minimum times that an import may assume. Each is a field of `Origin` and a key of `defaults`.
ASSUMED_KINDS = ("dwell", "turnaround", "headway", "transfer")


@dataclass(frozen=True)
class Origin:
    """The `origin` of a network file, with times in ticks. A file that a person wrote has none of it."""

    format: str = ""  # its name in the registry of formats
    source: str = ""  # in words, such as "the GTFS feed bart.zip"
    date: datetime.date | None = None  # the service day
    # An import made up the ids and worked out the minimum times. Then answers name trains, not ids, and its
    # upper bounds and headways count as fitted to this one timetable.
    imported: bool = False
    folded_at: int | None = None  # the period that the source's day was folded into

    # What a GTFS source said of its routes, for a later export. Empty where the routes differ.
    agency: str = ""  # its name
    url: str = ""
    timezone: str = ""  # such as "Europe/Zurich"
    mode: str = ""  # "tram", "metro", "train", "bus" or "ferry"

    # What the import assumed where its source was silent. None for nothing.
    supplement: Fraction | None = None  # in percent of each run
    dwell: int | None = None
    turnaround: int | None = None
    headway: int | None = None
    transfer: int | None = None
    hold: int | None = None
    overrides_transfers: bool = False  # the assumed transfer time went before the source's own
    # The kinds that a study gave, as in "headway turnaround". They are the user's own, and were never lowered.
    stated_defaults: str = ""

    # How many minimum times the source stated itself.
    stated_runs: int = 0
    stated_dwells: int = 0
    stated_turnarounds: int = 0
    stated_headways: int = 0

    # How many minimum times were lowered, because the plan gives less.
    lowered: int = 0
    lowered_stated: int | None = None  # how many of those were the source's own; None if not known

    # The records that minimum times were measured from.
    measured_from: str = ""
    first_day: datetime.date | None = None
    last_day: datetime.date | None = None
    measured_runs: int = 0
    lowered_measured: int = 0
    lowered_measured_at: str = ""  # the places that lack most, in words


def source_sentences(origin: Origin) -> list[str]:
    """Returns the sentence that says where the timetable came from, if there is one."""
    if origin.format == MATRIX:
        return ["Read as a max-plus matrix: each row is a train that waits for those of its columns."]
    if not origin.source:
        return []
    return [f"Imported from {origin.source}." if origin.imported else f"Read as it is from {origin.source}."]


def assumed_minimums(origin: Origin, edited: Mapping[str, int | None]) -> dict[str, str]:
    """Returns what holds for each kind of minimum time where the source is silent, in words. Empty for no import.

    `edited` has the defaults that are no longer what the import assumed.
    """
    if origin.supplement is None:
        return {}
    basis = "the source's lower bound" if origin.stated_runs else "the planned time"
    transfer = in_minutes(origin.transfer or 0)
    if not origin.overrides_transfers:
        transfer = f"the source's own where it has one, else {transfer}"
    words = {
        "run": f"{basis} less {show(origin.supplement)}%",
        "dwell": _minimum(origin.stated_dwells, origin.dwell, "as planned"),
        "turnaround": _minimum(
            origin.stated_turnarounds, origin.turnaround, "none, so trips are not linked by their vehicles"
        ),
        "headway": _minimum(origin.stated_headways, origin.headway, "none is added"),
        "transfer": transfer,
    }
    for kind, time in edited.items():
        words[kind] = f"{'none' if time is None else in_minutes(time)} where a row has none of its own"
    return words


def setter_of_minimum(kind: str, edited: Mapping[str, int | None]) -> str:
    """Returns what set this kind of minimum time: an option of the import, or `defaults` since then."""
    if kind in edited:
        return "`defaults`"
    return "--supplement" if kind == "run" else f"--{kind}"


def minimum_sentences(origin: Origin, edited: Mapping[str, int | None]) -> list[str]:
    """Returns what is assumed, one sentence for each option of the import."""
    assumed = assumed_minimums(origin, edited)
    if not assumed:
        return []
    sentences = [
        f"Minimum {kind} ({setter_of_minimum(kind, edited)}): {words}." for kind, words in assumed.items()
    ]
    held = "those that the source plans"
    if origin.hold is not None:
        held += f", and each possible one with a buffer of at most {in_minutes(origin.hold)}"
    return [*sentences, f"Held transfers (--hold): {held}."]


def measured_sentences(origin: Origin) -> list[str]:
    if not origin.measured_from:
        return []
    others = "assumed" if origin.format == RECORDS else "they were"
    return [
        f"Measured from {origin.measured_from}, {origin.first_day} to {origin.last_day}: the minimum times of "
        f"{count_of(origin.measured_runs, 'run')}, and of the stops and turnarounds with enough observations. "
        f"The others stay as {others}."
    ]


def lowered_sentences(origin: Origin) -> list[str]:
    """Returns what was lowered to fit the plan. Empty if nothing was."""
    return _lowered_by_import(origin) + lowered_measurement_sentences(origin)


def _lowered_by_import(origin: Origin) -> list[str]:
    if not origin.lowered:
        return []
    whose = "the minimum time"
    if origin.lowered_stated == 0:
        whose = "the assumed minimum"
    elif origin.lowered_stated == origin.lowered:
        whose = "the source's own minimum"
    elif origin.lowered_stated is not None:
        whose = f"the minimum (in {origin.lowered_stated:,} of them, the source's own)"
    return [
        f"In {count_of(origin.lowered, 'place')} the plan is tighter than {whose}, so that was lowered to the planned time."
    ]


def lowered_measurement_sentences(origin: Origin) -> list[str]:
    if not origin.lowered_measured:
        return []
    return [
        f"Minimum times lowered to the planned time, though measured as longer: {origin.lowered_measured:,} "
        f"({origin.lowered_measured_at}). `maxplan import observed --strict` keeps them."
    ]


def _minimum(stated: int, assumed: int | None, otherwise: str) -> str:
    words = otherwise if assumed is None else in_minutes(assumed)
    return f"the source's own in {stated:,} places, else {words}" if stated else words


def in_minutes(ticks: int) -> str:
    return f"{show(ticks / MINUTE)} min"

"""Checks that a network is wholly in the counted style or wholly in the timed one.

A counted network says how many trains are on each segment. A timed one says when each departs and arrives.
"""

import numpy as np

from maxplan.arrays import Mask
from maxplan.errors import FileLine, Problems, command
from maxplan.timetable.cells import UNREADABLE
from maxplan.timetable.network import Network, Table
from maxplan.timetable.values import write_duration

_STYLES = "A counted file gives trains and run; a timed file gives departs, arrives and a period."


def check_style(network: Network, problems: Problems) -> None:
    """Adds to `problems` each value that the network's style lacks or forbids. A brief raises InputError."""
    if not len(network.segments) and not len(network.events):
        problems.add(FileLine(network.file, 1), "the network has no segments and no events")
    if not network.timed:
        _check_skips(network, problems)
    if network.is_brief:
        _report_brief(network, problems)
        problems.raise_any()  # the other checks would take it for a counted file
    elif not network.timed:
        _check_counted(network, problems)
    elif network.segments.given("trains").any():
        _report_mixed_styles(network.segments, problems)
    else:
        _check_timed(network, problems)


def _check_skips(network: Network, problems: Problems) -> None:
    """Reports each negative `skip`. Only planned times can put the later of two events first."""
    for table in (network.segments, network.transfers, network.constraints):
        for row in np.flatnonzero(table.given("skip") & (table["skip"] < 0)).tolist():
            problems.add(
                table.place(row, "skip"), f"skip: {table['skip'][row]} is not a whole number of 0 or more"
            )


def _report_brief(network: Network, problems: Problems) -> None:
    table = network.segments if len(network.segments) else network.events
    missing_key = "trains" if len(network.segments) else "at"
    cure = command(f"schedule {network.file} --reorder -o timetable.yaml", "reorder")
    problems.add(
        table.place(0),
        f"{table['id'][0]} has no {missing_key}, and the file has no times: it is a brief",
        f"{cure} makes a timetable from it.\n  {_STYLES}",
    )


def _report_mixed_styles(segments: Table, problems: Problems) -> None:
    """Blames the key that fewer rows have."""
    rare, common = sorted(("trains", "arrives"), key=lambda key: segments.given(key).sum())

    def first_place(key: str) -> FileLine:
        return segments.place(int(segments.given(key).argmax()), key)

    message = f"{rare} mixes the counted and the timed style: {common} is given at {first_place(common)}"
    problems.add(first_place(rare), message, _STYLES)


def _check_counted(network: Network, problems: Problems) -> None:
    segments = network.segments
    for key in ("trains", "run"):
        _require(segments, key, _STYLES, problems)
    for key in ("every", "track"):
        message = f"has {key}, which needs the timed style"
        _report_rows(segments, segments.given(key), message, problems, key=key, hint=_STYLES)
    if segments.given("departs").any() or network.events.given("at").any():
        hint = "Give a time to all of them, or to none."
        _require(segments, "departs", hint, problems)
        _require(network.events, "at", hint, problems)


def _check_timed(network: Network, problems: Problems) -> None:
    segments = network.segments
    for key in ("departs", "arrives"):
        _require(segments, key, _STYLES, problems)
    hint = "In a timed file every event has a planned time: write {id: NAME, at: TIME}."
    _require(network.events, "at", hint, problems)
    if network.period is None:
        hint = "Add a line such as period: 60, or for a whole day period: 24h"
        problems.add(segments.place(0, "arrives"), "a timed file needs a period", hint)
    elif network.period != UNREADABLE:
        is_uneven = segments.given("every") & (network.period % np.maximum(segments["every"], 1) != 0)
        period = write_duration(network.period, network.unit)
        message = f"has an every that does not divide the period of {period}"
        _report_rows(segments, is_uneven, message, problems, key="every")


def _require(table: Table, key: str, hint: str, problems: Problems) -> None:
    _report_rows(table, ~table.given(key), f"has no {key}", problems, hint=hint)


def _report_rows(
    table: Table, is_wrong: Mask, message: str, problems: Problems, *, key: str = "", hint: str = ""
) -> None:
    for row in np.flatnonzero(is_wrong).tolist():
        problems.add(table.place(row, key), f"{table['id'][row] or 'this row'} {message}", hint)

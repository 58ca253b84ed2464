"""Checks that a network is wholly in the counted style or wholly in the timed one."""

import numpy as np

from maxplan.arrays import Mask
from maxplan.errors import FileLine, Problems
from maxplan.timetable.cells import UNREADABLE
from maxplan.timetable.network import Network, Table
from maxplan.timetable.values import write_duration

_STYLES = "A counted file gives trains and run; a timed file gives departs, arrives and a period."


def check_style(network: Network, problems: Problems) -> None:
    segments, events = network.segments, network.events
    if not len(segments) and not len(events):
        problems.add(FileLine(network.file, 1), "the network has no segments and no events")
    counted, timed = segments.given("trains"), segments.given("arrives")
    if network.is_brief:
        table = segments if len(segments) else events
        problems.add(
            table.place(0),
            f"{table['id'][0]} has no {'trains' if len(segments) else 'at'}, and the file has no times: it is a brief",
            f"`maxplan schedule {network.file} --reorder -o timetable.yaml` makes a timetable from it.\n  {_STYLES}",
        )
        problems.raise_any()  # the other checks would take it for a counted file
    elif counted.any() and timed.any():
        keys = [("trains", int(counted.argmax())), ("arrives", int(timed.argmax()))]
        (key, row), (other, first) = keys if counted.sum() <= timed.sum() else keys[::-1]
        message = (
            f"{key} mixes the counted and the timed style: {other} is given at {segments.place(first, other)}"
        )
        problems.add(segments.place(row, key), message, _STYLES)
    elif timed.any():
        _check_timed(network, problems)
    else:
        for key in ("trains", "run"):
            _report(segments, ~segments.given(key), "", f"has no {key}", _STYLES, problems)
        for key in ("every", "track"):
            _report(
                segments,
                segments.given(key),
                key,
                f"has {key}, which needs the timed style",
                _STYLES,
                problems,
            )
        if segments.given("departs").any() or events.given("at").any():
            hint = "Give a time to all of them, or to none."
            _report(segments, ~segments.given("departs"), "", "has no departs", hint, problems)
            _report(events, ~events.given("at"), "", "has no at", hint, problems)


def _check_timed(network: Network, problems: Problems) -> None:
    segments, events = network.segments, network.events
    for key in ("departs", "arrives"):
        _report(segments, ~segments.given(key), "", f"has no {key}", _STYLES, problems)
    hint = "In a timed file every event has a planned time: write {id: NAME, at: TIME}."
    _report(events, ~events.given("at"), "", "has no at", hint, problems)
    if network.period is None:
        problems.add(
            segments.place(0, "arrives"),
            "a timed file needs a period",
            "Add a line such as period: 60, or for a whole day period: 24h",
        )
    elif network.period != UNREADABLE:
        uneven = segments.given("every") & (network.period % np.maximum(segments["every"], 1) != 0)
        message = (
            f"has an every that does not divide the period of {write_duration(network.period, network.unit)}"
        )
        _report(segments, uneven, "every", message, "", problems)


def _report(table: Table, wrong: Mask, key: str, message: str, hint: str, problems: Problems) -> None:
    for row in np.flatnonzero(wrong).tolist():
        problems.add(table.place(row, key), f"{table['id'][row] or 'this row'} {message}", hint)

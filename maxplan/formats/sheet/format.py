"""Sheets in the registry of formats."""

import re
from pathlib import Path

from maxplan.derive.trips import Assumptions
from maxplan.errors import some_of
from maxplan.files.grids import Grid, read_grids, text_grid
from maxplan.formats.back.request import BackRequest
from maxplan.formats.derive_options import PERIOD_OPTIONS, assumption_options, assumptions_of, repeat_of
from maxplan.formats.export import SPAN_OPTIONS, tell_what_is_left_out, trains_to_export, write_export
from maxplan.formats.format import BackWriter, Format, NotThisFormat, Target, Values, Writer, Written
from maxplan.formats.import_summary import ImportSummary, import_trips
from maxplan.formats.options import Option, heading_of_role
from maxplan.formats.sheet.reader import NoTimes, SheetChoice, read
from maxplan.formats.sheet.reading_again import reading_faults
from maxplan.formats.sheet.words import ROLES
from maxplan.formats.sheet.writer import as_csv, as_workbook, with_one_call_in_a_row
from maxplan.formats.source import Source
from maxplan.graph.build import as_graph
from maxplan.timetable.timetable import Timetable

_HELP = """Import a timetable from CSV files or workbooks.

\b
Example:
  maxplan import sheet up.csv down.csv --days Saturday -o line.yaml
"""
_EXPORT_HELP = """Write a table for each line and direction, with a column for each train.

\b
Example:
  maxplan export sheet junction --from 06:00 --until 10:00 -o morning.xlsx
"""
_OPTIONS = (
    Option("days", "The kind of day, as the sheet or a calendar calls it. Default: a weekday.", "LABEL|all"),
    Option("sheet", "A sheet of the workbook, or a part of its name. Repeatable.", "NAME", kind="list"),
    Option("line", "The line's name; or, if the sheet names lines, the one to take.", "LINE"),
    Option(
        "layout",
        "stops: one row a stop. Default: as the labels show.",
        choices=("stations-down", "trains-down", "stops"),
    ),
    Option(
        "column",
        "With one row a stop: the heading for train, line, station, arrival, departure, time, days, direction or sequence. Repeatable.",
        "ROLE=NAME",
        heading_of_role(ROLES),
        "list",
    ),
    Option("transfers", "A table of walking times between lines, for --hold.", "FILE"),
    *PERIOD_OPTIONS,
    *assumption_options(Assumptions()),
)


def _recognises(source: Source) -> bool:
    if source.bundle:
        return source.bundle.has("workbook.xml", "content.xml")
    if not source.may_be_table():
        return False
    headings = set(re.split(r"[,;\t]", source.text().partition("\n")[0].strip().lower()))
    is_table_of_network = {"id", "from", "to"} <= headings
    return not is_table_of_network and bool(re.search(r"\d", source.text()))


def _grids(source: Source) -> list[Grid]:
    if source.is_guessed and not source.bundle:  # then its text has been read already
        grids = [text_grid(source.text(), str(source.path))]
    else:
        grids = read_grids(Path(source.names[0]), source.reading)
    for name in source.names[1:]:
        grids += read_grids(Path(name), source.reading)
    return grids


def _choice(values: Values) -> SheetChoice:
    return SheetChoice(
        days=values["days"],
        sheets=values["sheet"],
        line=values["line"],
        layout=values["layout"],
        columns=dict(values["column"]),
        same=values["same"],
        repeat=repeat_of(values),
    )


def _read(source: Source, values: Values) -> ImportSummary:
    walk_files = () if values["transfers"] is None else (values["transfers"],)
    walks = [grid for name in walk_files for grid in read_grids(Path(name), source.reading)]
    choice = _choice(values)._replace(transfers=walks[0] if walks else None)
    try:
        trips = read(_grids(source), choice)
    except NoTimes as error:
        is_surely_meant = (
            not source.is_guessed or source.bundle or source.path.suffix.lower() in (".csv", ".tsv")
        )
        if is_surely_meant:
            raise
        raise NotThisFormat(str(error)) from None
    return import_trips(trips, assumptions_of(values, Assumptions()), walk_files)


def _write(timetable: Timetable, target: Target, values: Values) -> Written:
    """Writes a fresh sheet, and returns what was done."""
    graph = as_graph(timetable)
    in_full = trains_to_export(graph, target, values)
    trains = list(map(with_one_call_in_a_row, in_full))
    as_bytes = as_csv if target.path.suffix.lower() == ".csv" else as_workbook
    written = write_export(as_bytes(graph, trains), trains, target)
    tell_what_is_left_out(graph, target, is_feed=False)
    if shortened := [train.name for train, full in zip(trains, in_full) if train is not full]:
        target.notify(f"Two calls in a row at one station are written as one, for {some_of(shortened, 2)}.")
    for notice in reading_faults(trains, target.path):
        target.notify(notice)
    return written


def _contents_with_changes(request: BackRequest) -> list[bytes]:
    from maxplan.formats.sheet.back.contents import new_contents

    return new_contents(request, _choice(request.values))


_BACK_WRITER = BackWriter(lambda path: path.suffix.lower(), _contents_with_changes, may_rename_lines=True)
_WRITER = Writer((".xlsx", ".csv"), _write, SPAN_OPTIONS, _EXPORT_HELP)
FORMAT = Format(
    "sheet",
    _recognises,
    _read,
    _OPTIONS,
    _HELP,
    takes_several_files=True,
    writer=_WRITER,
    back_writer=_BACK_WRITER,
)

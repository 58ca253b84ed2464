"""`maxplan import`: real timetables to network files."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from maxplan.cli import import_options, networks, options, parse, saving
from maxplan.cli.streams import emit, notice, progress
from maxplan.errors import InputError

if TYPE_CHECKING:
    from pathlib import Path

    from maxplan.derive.trips import Assumptions, SourceTrips
    from maxplan.files.decoding import Reading
    from maxplan.timetable.network import Network


@click.group("import")
def group() -> None:
    """Turn a sheet, records, or a GTFS, LinTim, Netzgrafik or PESP file into a network.

    \b
    Example:
      maxplan import gtfs feed.zip -o city.yaml
    """


def _convert(
    read: "Callable[[Path, Reading], SourceTrips]",
    usual: "Assumptions",
    source: str,
    output: str,
    encoding: str | None,
    others: tuple[str, ...] = (),
    **given: Any,
) -> None:
    from pathlib import Path

    from maxplan.analysis.cycle import fleet
    from maxplan.derive.builder import build_network
    from maxplan.files.decoding import Reading
    from maxplan.graph.build import build_graph
    from maxplan.present.imports import trains as presenter
    from maxplan.present.page import RowFilter
    from maxplan.timetable.links import link

    assumptions = import_options.assumptions(given, usual)
    imported = build_network(read(Path(source), Reading(encoding, notice)), assumptions)
    graph = build_graph(link(imported.network))
    # A slip in these must not follow the writing.
    RowFilter(line=given.get("line"), station=given["station"]).events(graph)
    summary = presenter.Summary(
        imported, graph, fleet.lines(graph), fleet.whole_fleet(graph), given.pop("details")
    )
    saving.save(imported.network, output, networks.source_files(Path(source)).union(map(Path, others)))
    emit(presenter, summary, **given)


@group.command()
@click.option("--date", metavar="YYYY-MM-DD", help="The service day. Default: the busiest ordinary weekday.")
@click.option(
    "--route", "routes", metavar="ROUTE", multiple=True, help="A route's id or short name. Repeatable."
)
@click.option(
    "--mode",
    "modes",
    metavar="MODE",
    multiple=True,
    help="rail (default), train, metro, tram, bus, ferry, all, or a route_type.",
)
@import_options.period
@click.option("--ignore-blocks", is_flag=True, help="Match trips at terminals, whatever block_id says.")
@import_options.shared(supplement="5", headway="90s")
def gtfs(
    date: str | None,
    routes: tuple[str, ...],
    modes: tuple[str, ...],
    ignore_blocks: bool,
    **given: Any,
) -> None:
    """Import a GTFS feed: a zip archive or a folder.

    \b
    Example:
      maxplan import gtfs feed.zip --route 11 --route 12 --window 10:00-14:00 -o blue.yaml
    """
    from maxplan.derive.trips import Assumptions
    from maxplan.formats.gtfs.reader import FeedChoice, read

    day = None if date is None else parse.date(date, "--date")
    choice = FeedChoice(
        day,
        import_options.repeat(given),
        routes,
        modes,
        given["hold"] is not None,
        ignore_blocks,
        given["apart"],
    )

    def with_progress(path: "Path", reading: "Reading") -> "SourceTrips":
        with progress("Reading stop times") as report:
            return read(path, reading, choice, report)

    _convert(with_progress, Assumptions(), **given)


@group.command()
@click.option(
    "--time-unit",
    metavar="TIME",
    help="What one unit of its times is, as in 1s. Default: as it says, else guessed.",
)
@click.option(
    "--whole",
    is_flag=True,
    help="For schedule --reorder: keep every activity, and assume nothing. The data set then needs no timetable.",
)
@import_options.shared(supplement="0", headway="none")
def lintim(time_unit: str | None, whole: bool, **given: Any) -> None:
    """Import a LinTim or TimPassLib data set with its timetable.

    The file's own bounds, loads and headways are kept.

    \b
    Example:
      maxplan import lintim Schweiz_Fernverkehr --hold 3 -o swiss.yaml
    """
    from maxplan.formats.lintim.reader import ASSUMPTIONS, read
    from maxplan.formats.lintim.whole import read_whole

    unit = None if time_unit is None else parse.milliseconds(time_unit, "--time-unit")
    if unit == 0:
        raise InputError("--time-unit must be above 0")
    if not whole:
        return _convert(lambda path, reading: read(path, reading, unit), ASSUMPTIONS, **given)
    if import_options.assumptions(given, ASSUMPTIONS)._replace(strict=False) != ASSUMPTIONS:
        raise InputError("--whole takes the data set as it is, so it takes no option that assumes something")
    return _take_over(lambda path, reading: read_whole(path, reading, unit), **given)


@group.command()
@click.argument("source", type=click.Path(readable=False))
@options.output("The brief to write.", required=True)
@click.option("--period", metavar="TIME", help="Default: as the file's first line says, else 60.")
@options.encoding
@options.form
def pesp(period: str | None, **given: Any) -> None:
    """Import a PESPlib instance, as a brief for `schedule --reorder`.

    \b
    Example:
      maxplan import pesp R1L1.txt -o r1l1.yaml
    """
    from maxplan.formats.pesp.reader import read

    length = None if period is None else parse.milliseconds(period, "--period")
    if length == 0:
        raise InputError("--period must be above 0")
    _take_over(lambda path, reading: read(path, reading, length), **given)


def _take_over(
    read: "Callable[[Path, Reading], Network]",
    source: str,
    output: str,
    encoding: str | None,
    format: str,
    **_: Any,
) -> None:
    from pathlib import Path

    from maxplan.files.decoding import Reading
    from maxplan.graph.build import build_graph
    from maxplan.present.imports import brief as presenter
    from maxplan.timetable.links import link

    network = read(Path(source), Reading(encoding, notice))
    if not network.is_brief:
        build_graph(link(network))  # what is written must open
    saving.save(network, output, networks.source_files(Path(source)))
    emit(presenter, presenter.Summary(network, output), format)


@group.command()
@import_options.shared(supplement="5", headway="90s")
def netzgrafik(**given: Any) -> None:
    """Import a JSON export of the Netzgrafik-Editor.

    \b
    Example:
      maxplan import netzgrafik netzgrafik.json -o concept.yaml
    """
    from maxplan.derive.trips import Assumptions
    from maxplan.formats.netzgrafik.reader import read

    _convert(read, Assumptions(), **given)


@group.command()
@click.option(
    "--days",
    metavar="LABEL|all",
    help="The kind of day, as the sheet or a calendar calls it. Default: a weekday.",
)
@click.option(
    "--sheet",
    "sheets",
    metavar="NAME",
    multiple=True,
    help="A sheet of the workbook, or a part of its name. Repeatable.",
)
@click.option(
    "--line", metavar="LINE", help="The line's name; or, if the sheet names lines, the one to take."
)
@click.option(
    "--layout",
    type=click.Choice(["stations-down", "trains-down", "stops"]),
    help="stops: one row a stop. Default: as the labels show.",
)
@click.option(
    "--column",
    "columns",
    metavar="ROLE=NAME",
    multiple=True,
    help="With one row a stop: the heading for train, line, station, arrival, departure, time, days, direction or sequence. Repeatable.",
)
@click.option("--transfers", metavar="FILE", help="A table of walking times between lines, for --hold.")
@import_options.period
@import_options.shared(supplement="5", headway="90s", several=True, own_line=True)
def sheet(source: tuple[str, ...], transfers: str | None, **given: Any) -> None:
    """Import a timetable from CSV files or workbooks.

    \b
    Example:
      maxplan import sheet up.csv down.csv --days Saturday -o line.yaml
    """
    from pathlib import Path

    from maxplan.derive.trips import Assumptions
    from maxplan.files.grids import read_grids
    from maxplan.formats.sheet.reader import SheetChoice, read
    from maxplan.formats.sheet.words import ROLES

    choice = SheetChoice(
        **{key: given.pop(key) for key in ("days", "sheets", "line", "layout")},
        columns=parse.columns(given.pop("columns"), ROLES),
        same=[text.split("=", 1) for text in given["same"]],
        repeat=import_options.repeat(given),
    )

    def all_files(_: Path, reading: "Reading") -> "SourceTrips":
        walks = [] if transfers is None else read_grids(Path(transfers), reading)
        grids = [grid for name in dict.fromkeys(source) for grid in read_grids(Path(name), reading)]
        return read(grids, choice._replace(transfers=next(iter(walks), None)))

    _convert(all_files, Assumptions(), source[0], others=(*source, transfers or source[0]), **given)


@group.command()
@options.records
@click.option(
    "--onto", metavar="NETWORK", help="Put the measurements on this network, not on the records' usual day."
)
@import_options.shared(supplement="5", headway="90s", several=True)
def observed(
    source: tuple[str, ...], output: str, encoding: str | None, onto: str | None, **given: Any
) -> None:
    """Measure minimum times and disturbances from records of when trains really ran.

    The options for minimum times apply where the records say too little.

    \b
    Example:
      maxplan import observed stop_visits.csv.gz -o measured.yaml
    """
    from pathlib import Path

    from maxplan.analysis.calibration.calibrate import calibrate
    from maxplan.derive.trips import Assumptions
    from maxplan.graph.build import build_graph
    from maxplan.present.imports import observed as presenter
    from maxplan.timetable.links import link

    assumptions, target = (
        import_options.assumptions(given, Assumptions()),
        None if onto is None else networks.open_graph(onto, encoding),
    )
    if assumptions.same:
        raise InputError("--same does not apply to records: give each station one name there")
    calibrated = calibrate(networks.open_records(source, encoding, given), assumptions, target)
    summary = presenter.Summary(calibrated, build_graph(link(calibrated.imported.network)))
    inputs = frozenset(map(Path, source)).union(networks.input_files(target) if target else ())
    saving.save(calibrated.imported.network, output, inputs)
    del given["details"]
    emit(presenter, summary, **given)


COMMANDS = [group]

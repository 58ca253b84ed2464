"""A study's defaults, stations, lines, sections and transfers, laid over its source."""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from maxplan.arrays import Indices
from maxplan.errors import Problems
from maxplan.timetable.defaults import unreached_sentences, with_defaults, with_station_times
from maxplan.timetable.edits import DEFAULTS, AddRows, apply_edits, table_named
from maxplan.timetable.links import link
from maxplan.timetable.names import rows_of
from maxplan.timetable.network import Network, Table
from maxplan.timetable.origin import ASSUMED_KINDS
from maxplan.timetable.row_minimums import Layout
from maxplan.timetable.study.fields import Overlay
from maxplan.timetable.study.merging import merge
from maxplan.timetable.study.names import SourceNames
from maxplan.timetable.study.transfers import transfer_rows
from maxplan.timetable.ways import Hop, WayFinder, report_stops_inside

Notify = Callable[[str], None]


def with_overlay(network: Network, overlay: Overlay, notify: Notify) -> Network:
    """Returns the source's network with all that a study adds. Raises InputError for the names that it lacks."""
    problems = Problems()
    station_names = SourceNames.of_stations(network)
    stations = _with_ids(overlay.stations, ("id",), station_names, problems)
    sections = _with_ids(overlay.sections, ("from", "to"), station_names, problems)
    lines = overlay.lines
    if len(lines):
        lines = _with_ids(lines, ("id",), SourceNames.of_lines(network), problems)
    network, transfers = transfer_rows(network, overlay.transfers, stations, problems)
    problems.raise_any()

    if len(stations) and not len(network.stations):
        network = apply_edits(network, [AddRows("stations", {"id": list(station_names.names)})])
    layout = Layout(network)
    network = _with_defaults(network, overlay.defaults, layout, notify)
    network = _with_station_times(network, stations, layout, notify)
    network = network._replace(
        file=overlay.file,
        name=overlay.name or network.name,
        notes=(*network.notes, *overlay.notes),
        stations=merge(network.stations, stations, _ids, named_by=("id",)),
        lines=merge(network.lines, lines, _ids, named_by=("id",)),
        sections=merge(network.sections, sections, _ends_in_any_order, named_by=("from", "to")),
        transfers=merge(network.transfers, transfers, _ends, named_by=("from", "to")),
    )
    _refuse_overlapping_sections(network, sections)
    return network


def _refuse_overlapping_sections(network: Network, sections: Table) -> None:
    """Raises InputError for those of the study's `sections` that have another section, and so a stop, inside them."""
    if not len(sections) or not network.timed:
        return
    railway = link(network)
    segments = railway.network.segments
    hops = zip(segments["from"].tolist(), segments["to"].tolist())
    quickest_runs: dict[Hop, int] = {}
    for hop, run in zip(hops, railway.network.shortest_runs().tolist()):
        quickest_runs[hop] = min(run, quickest_runs.get(hop, run))
    finder = WayFinder(railway, quickest_runs)
    problems = Problems()
    for row, ends in enumerate(zip(sections["from"], sections["to"])):
        if way := finder.way_that_doubles_back(ends):
            report_stops_inside(way, sections.place(row), problems)
    problems.raise_any()


def _ids(table: Table) -> list[Hashable]:
    return list(table["id"])


def _ends(table: Table) -> list[Hashable]:
    return list(zip(table["from"], table["to"]))


def _ends_in_any_order(table: Table) -> list[Hashable]:
    return list(map(frozenset, zip(table["from"], table["to"])))


def _with_ids(table: Table, keys: tuple[str, ...], names: SourceNames, problems: Problems) -> Table:
    """Returns the table with the source's ids under these keys. Two rows about the same thing are reported."""
    rows = range(len(table))
    ids = {key: [names.find(table, row, key, problems) for row in rows] for key in keys}
    first_rows: dict[frozenset[str], int] = {}
    for row, ids_of_row in enumerate(zip(*ids.values())):
        first_row = first_rows.setdefault(frozenset(ids_of_row), row)
        if first_row != row and all(ids_of_row):
            what = "–".join(table[key][row] for key in keys)
            problems.add(table.place(row), f"{what} is given twice, first at {table.place(first_row)}")
    return table.with_columns({key: np.array(ids[key], dtype=object) for key in keys})


def _with_defaults(network: Network, defaults: Table, layout: Layout, notify: Notify) -> Network:
    """Returns the network in which the study's defaults hold, even where the plan gives less."""
    times = {key: int(defaults[key][0]) for key in defaults.columns if defaults.given(key).any()}
    if not times:
        return network
    network = with_defaults(network, times, layout)
    for key in times:
        for sentence in _unreached_sentences(network, key):
            notify(f"{defaults.place(0, key)}: the {key} {sentence}")
    merged = merge(table_named(network, DEFAULTS), defaults, lambda table: [DEFAULTS], named_by=())
    if not network.is_imported:
        return network._replace(defaults=merged)
    stated = {*network.origin.stated_defaults.split(), *times}
    origin = replace(
        network.origin, stated_defaults=" ".join(kind for kind in ASSUMED_KINDS if kind in stated)
    )
    return network._replace(defaults=merged, origin=origin)


def _with_station_times(network: Network, stations: Table, layout: Layout, notify: Notify) -> Network:
    """Returns the network in which the study's minimum times at stations take the place of assumed ones."""
    rows = rows_of(stations["id"], {key: row for row, key in enumerate(network.stations["id"])})
    for key in ASSUMED_KINDS:
        is_given = stations.given(key)
        if not is_given.any():
            continue
        network = with_station_times(network, key, stations[key][is_given], rows[is_given], layout)
        for sentence in _unreached_sentences(network, key, rows[is_given]):
            notify(f"{stations.place(int(is_given.argmax()), key)}: a station's {key} {sentence}")
    return network


def _unreached_sentences(network: Network, key: str, stations: Indices | None = None) -> list[str]:
    """Returns what a value misses in a network file. Any other source says itself that its own times go first."""
    return unreached_sentences(network, key, stations) if network.as_read else []

"""A network with a few values changed, as if its file had been edited."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from maxplan.arrays import Indices, Ticks
from maxplan.errors import InputError, count_of, suggest
from maxplan.files.decoding import folded_name, tidy_name
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable import cells, schema
from maxplan.timetable.links import link
from maxplan.timetable.network import MISSING, Network, Table, first_given
from maxplan.timetable.schema import Kind

_SIGNED = (Kind.OFFSET, Kind.MOMENT, Kind.COORDINATE)


def changed(
    graph: EventGraph, settings: Iterable[str], notify: Callable[[str], None] = lambda _: None
) -> EventGraph:
    """The network with each `ID.KEY=VALUE` applied. The graph that is given stays as it is.

    Args:
        graph: A network from `load`.
        settings: ID is a segment, a station, a train (for all its segments) or `defaults`. A VALUE that starts with
            + or - is relative to the one that applied so far: `"E1.run=+3"`, `"defaults.headway=2"`.
        notify: Takes the notices, such as of rows that a new default does not reach.

    Raises:
        InputError: The ID or the KEY is unknown, the VALUE does not fit, or the changed network is not sound.
    """
    if graph.railway is None:
        raise InputError("only a network that was read from a file can be changed")
    written = network = graph.railway.written or graph.network
    for setting in settings:
        try:
            network = _applied(graph, written, network, setting, notify)
        except ValueError as error:
            raise InputError(f"--set {setting}: {error}") from None
    try:
        return build_graph(link(network._replace(text="")))
    except InputError as error:
        raise InputError(f"With --set, the network is not sound:\n{error}") from None


def _applied(
    graph: EventGraph, written: Network, network: Network, setting: str, notify: Callable[[str], None]
) -> Network:
    left, equals, text = (part.strip() for part in setting.rpartition("="))
    owner, dot, key = left.rpartition(".")
    if not (equals and dot and owner and text):
        raise ValueError(f"write ID.KEY=VALUE, as in {graph.events[0]}.run=+2 or defaults.headway=2")
    name, rows = _rows(graph, written, tidy_name(owner), key := key.lower())
    table: Table = getattr(network, name)
    if name == "defaults" and not len(table):
        table = Table.of(schema.DEFAULTS, {key: [MISSING]})
    if name == "stations" and not len(table):
        table = Table.of(schema.TABLES[name], {"id": _stations(written)})
    field, column = table.fields[key], table[key].copy()
    if field.kind in schema.TEXTS:
        column[rows] = tidy_name(text)
    else:
        sign = {"+": 1, "-": -1}.get(text[0], 0)
        kind = (
            Kind.DURATION
            if sign and field.kind in schema.TIMES
            else Kind.COUNT
            if sign and field.kind is Kind.PLACES
            else field.kind
        )
        try:
            value = cells.parse(text[1:].strip() if sign else text, kind, network.unit)
        except ValueError as error:
            raise ValueError(f"'{text}' {error}") from None
        column[rows] = _so_far(network, name, table, key, rows) + sign * value if sign else value
        if field.kind not in _SIGNED and column[rows].min() < (field.kind in (Kind.PLACES, Kind.INTERVAL)):
            raise ValueError(
                f"that leaves {key} too small: it cannot be below {'1' if field.kind is Kind.PLACES else '0'}"
            )
    if name == "defaults" and (
        own := sum(int(other.given(key).sum()) for other in network.tables().values() if key in other.fields)
    ):
        notify(f"--set {setting} does not reach the {count_of(own, 'row')} with a {key} of their own.")
    on_clock = table.on_clock or (field.kind is Kind.MOMENT and ":" in text and text[0] not in "+-")
    return network._replace(**{name: replace(table.changed({key: column}), on_clock=on_clock)})  # type: ignore[arg-type]


def _stations(network: Network) -> list[str]:
    return network.stations["id"].tolist() or list(
        dict.fromkeys([*network.segments["from"], *network.segments["to"]])
    )


def _rows(graph: EventGraph, network: Network, owner: str, key: str) -> tuple[str, Indices]:
    """The table that an ID is in, and its rows there. Where it names several things, the KEY decides."""
    ids, stations = network.segments["id"], _stations(network)
    on_train = graph.network.segments["id"][
        np.isin(graph.trains.of_segment, np.flatnonzero(graph.trains.names == owner))
    ]
    found = [
        ("defaults", np.arange(int(owner.lower() == "defaults"))),
        ("segments", np.flatnonzero(ids == owner)),
        ("stations", np.flatnonzero([station == owner for station in stations])),
        (
            "stations",
            np.flatnonzero(
                [folded_name(graph.station_name(station)) == folded_name(owner) for station in stations]
            ),
        ),
        ("segments", np.flatnonzero(np.isin(ids, on_train)) if len(on_train) else np.arange(0)),
    ]
    found = [(name, rows) for name, rows in found if len(rows)]
    if (
        not found
        and (stem := owner.partition("@")[0]) != owner
        and (stem in ids or stem in graph.trains.names)
    ):
        raise ValueError(f"{owner} is a copy, made by every. Name {stem}, which changes them all.")
    if not found:
        known = [*ids, *map(graph.station_name, stations), *graph.trains.names, "defaults"]
        raise ValueError(
            f"there is no segment, station or train {owner}. {suggest(owner, known, 'There are')}"
        )
    keys = {
        name: [key for key in schema.TABLES.get(name, schema.DEFAULTS) if key != "id"] for name, _ in found
    }
    if not (fitting := [(name, rows) for name, rows in found if key in keys[name]]):
        raise ValueError(f"{owner} has no key {key}. {suggest(key, keys[found[0][0]], 'Its keys are')}")
    return fitting[0]


def _so_far(network: Network, name: str, table: Table, key: str, rows: Indices) -> Ticks:
    """What applies to these rows now, wherever it is written."""
    if key == "run":
        return np.asarray(network.shortest_runs()[rows])
    levels = [table]
    if name == "segments" and key in ("dwell", "turnaround") and len(network.stations):
        place = {station: row for row, station in enumerate(network.stations["id"])}
        levels.append(network.stations.take(np.array([place.get(station, 0) for station in table["to"]])))
    choices: list[Ticks | int] = []
    for level in levels:
        choices += [level[own][rows] for own in (key, *["dwell"] * (key == "turnaround"))]
    choices += [
        network.default(own) for own in (key, *["dwell"] * (key == "turnaround")) if own in schema.DEFAULTS
    ]
    now = first_given(*choices, 0 if table.fields[key].kind in (Kind.DURATION, Kind.COUNT) else MISSING)
    if (now == MISSING).any():
        raise ValueError(f"it has no {key} yet to add to. Give the value itself, with no sign.")
    return now

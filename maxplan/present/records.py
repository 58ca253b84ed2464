"""Events and constraints as columns for programs: for JSON, CSV and frames."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from maxplan.arrays import Indices, Labels
from maxplan.graph.constraints import Constraints, constraint_kinds, constraint_locations
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import to_floats
from maxplan.present.tables import Column, ResultTable


def event_columns(graph: EventGraph, *more: Column, key: str = "event") -> list[Column]:
    """Returns the columns of a table with a row for each event. `more` stand before the train."""
    return [
        Column(key, values=lambda: graph.events),
        Column("station", values=lambda: _null_if_empty(graph.stations)),
        Column("line", values=lambda: _null_if_empty(graph.lines)),
        *more,
        Column("train", values=lambda: _null_if_empty(graph.train_names)),
    ]


def constraint_columns(constraints: Constraints, *, located: bool = True) -> list[Column]:
    """Returns the columns of a table with a row for each of these constraints.

    With `located`, they also tell where each is written, and which trains it links.
    """
    graph = constraints.graph
    arcs = constraints.arcs
    slack = constraints.slack

    def event_names(ends: Indices) -> list[str]:
        return list(np.array(graph.events, dtype=object)[ends[arcs]].tolist())

    columns = [
        Column("from", values=lambda: event_names(graph.arcs.source)),
        Column("to", values=lambda: event_names(graph.arcs.target)),
        Column("time", values=lambda: to_floats(graph.arcs.time[arcs], graph.scale).tolist()),
        Column("periods", values=lambda: graph.arcs.periods[arcs].tolist()),
        Column("kind", values=lambda: constraint_kinds(graph, arcs)),
    ]
    if slack is not None:
        columns.append(Column("slack", values=lambda: to_floats(slack[arcs], constraints.scale).tolist()))
    if located:
        columns += _location_columns(graph, arcs)
    return columns


def _location_columns(graph: EventGraph, arcs: Indices) -> list[Column]:
    @cache
    def locations() -> dict[str, list[str | None]]:
        """Returns two columns at once, since finding them is slow."""
        of_minimums: list[str | None] = []
        of_rows: list[str | None] = []
        for arc in arcs.tolist():
            of_minimum, of_row = constraint_locations(graph, arc) or (None, None)
            of_minimums.append(of_minimum and str(of_minimum))
            of_rows.append(of_row and str(of_row))
        return {"location": of_minimums, "row_location": of_rows}

    return [
        Column("location", values=lambda: locations()["location"]),
        Column("row_location", values=lambda: locations()["row_location"]),
        Column("from_train", values=lambda: _null_if_empty(graph.train_names[graph.arcs.source[arcs]])),
        Column("to_train", values=lambda: _null_if_empty(graph.train_names[graph.arcs.target[arcs]])),
    ]


def with_more_records(columns: list[Column], records: Callable[[], list[dict[str, Any]]]) -> list[Column]:
    """Returns these columns of `values`, with more records at their end. A key that a record lacks is null."""
    records = cache(records)

    def values(column: Column) -> list[Any]:
        assert column.values is not None
        return [*column.values(), *(record.get(column.key) for record in records())]

    return [Column(column.key, values=partial(values, column)) for column in columns]


def constraint_records(constraints: Constraints, *, located: bool = True) -> list[dict[str, Any]]:
    """Returns a dictionary for each of these constraints, with the keys of `constraint_columns`."""
    columns = ResultTable(
        "", "", constraints, constraint_columns(constraints, located=located)
    ).json_records()
    return [dict(zip(columns, values)) for values in zip(*columns.values())]


def _null_if_empty(labels: Labels) -> list[str | None]:
    return [label or None for label in labels.tolist()]

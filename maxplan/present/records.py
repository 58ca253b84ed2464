"""Events, constraints, circuits and components as records for JSON and CSV."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from maxplan.analysis.cycle.components import Component
from maxplan.graph.constraints import Circuit, Constraints, constraint_kinds, constraint_locations
from maxplan.graph.graph import EventGraph
from maxplan.graph.times import to_floats
from maxplan.present.page import Sheet
from maxplan.present.tables import Column


def event_columns(graph: EventGraph, *own: Column, key: str = "event") -> list[Column]:
    """Returns the columns, for programs, of a table with a row for each event. `own` stand before the train."""
    return [
        Column(key, values=lambda: graph.events),
        Column("station", values=lambda: _or_null(graph.stations)),
        Column("line", values=lambda: _or_null(graph.lines)),
        *own,
        Column("train", values=lambda: _or_null(graph.train_names)),
    ]


def constraint_columns(constraints: Constraints, *, located: bool = True) -> list[Column]:
    """Returns the columns, for programs, of a table with a row for each of these constraints."""
    keys = ["from", "to", "time", "periods", "kind"]
    if constraints.slack is not None:
        keys.append("slack")
    if located:
        keys += ["location", "row_location", "from_train", "to_train"]
    sheet = cache(lambda: constraint_sheet(constraints, located=located))
    return [Column(key, values=partial(lambda key: sheet()[key], key)) for key in keys]


def event_sheet(graph: EventGraph, key: str = "event", **columns: Sequence[Any]) -> Sheet:
    return Sheet(
        {
            key: graph.events,
            "station": _or_null(graph.stations),
            "line": _or_null(graph.lines),
            **columns,
            "train": _or_null(graph.train_names),
        }
    )


def constraint_sheet(constraints: Constraints, *, located: bool = True) -> Sheet:
    graph, arcs = constraints.graph, constraints.arcs
    names, chosen = np.array(graph.events, dtype=object), graph.arcs.take(arcs)
    sheet = Sheet({"from": names[chosen.source].tolist(), "to": names[chosen.target].tolist()})
    sheet.update(
        time=to_floats(chosen.time, graph.scale).tolist(),
        periods=chosen.periods.tolist(),
        kind=constraint_kinds(graph, arcs),
    )
    if constraints.slack is not None:
        sheet["slack"] = to_floats(constraints.slack[arcs], constraints.scale).tolist()
    if located:
        found = [constraint_locations(graph, arc) for arc in arcs.tolist()]
        sheet["location"], sheet["row_location"] = (
            [pair and str(pair[at]) for pair in found] for at in (0, 1)
        )
        sheet["from_train"], sheet["to_train"] = (
            _or_null(graph.train_names[end]) for end in (chosen.source, chosen.target)
        )
    return sheet


def circuit_facts(circuits: list[Circuit]) -> tuple[Sheet, dict[str, Sheet]]:
    """For JSON, and for CSV, where each step is a record."""
    whole = Sheet.of(["events", "time", "trains"], (circuit[:3] for circuit in circuits))
    numbers = range(1, len(circuits) + 1)
    flat = {"critical_circuit": Sheet(circuit=numbers, time=whole["time"], trains=whole["trains"])}
    if circuits:
        steps = Constraints(
            circuits[0].steps.graph, np.concatenate([circuit.steps.arcs for circuit in circuits])
        )
        of = [number for number, circuit in zip(numbers, circuits) for _ in circuit.events]
        sheet = constraint_sheet(steps, located=False)
        flat["critical_step"] = Sheet(circuit=of, **sheet)
        records = (dict(zip(sheet, values)) for values in zip(*sheet.values()))
        whole["steps"] = [[next(records) for _ in circuit.events] for circuit in circuits]
    return whole, flat


def component_facts(graph: EventGraph, components: list[Component]) -> tuple[Sheet, Sheet, list[int | None]]:
    """For JSON; for CSV; and each event's component, which CSV has in place of their lists."""
    whole = Sheet.of(Component._fields, components)
    number = {event: at for at, part in enumerate(components, 1) for event in part.events}
    flat = Sheet(
        {"component": range(1, len(components) + 1), **whole, "events": list(map(len, whole["events"]))}
    )
    return whole, flat, list(map(number.get, graph.events))


def _or_null(labels: Any) -> list[str | None]:
    return [label or None for label in labels.tolist()]

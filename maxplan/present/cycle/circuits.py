"""Critical circuits and components, as sentences and tables."""

from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from maxplan.analysis.cycle.components import Component
from maxplan.arrays import Indices, total
from maxplan.errors import count_of, some_of
from maxplan.graph.constraints import Circuit, Constraints
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.present.events import STEP_HEADER, step_cells
from maxplan.present.page import (
    Cell,
    RowFilter,
    TextTable,
    capital,
    length,
    length_heading,
    more_left_out,
    percent,
)
from maxplan.present.records import constraint_columns, constraint_records
from maxplan.present.style import cycle_words
from maxplan.present.tables import Column, ResultTable

_MOST_CIRCUITS = 3  # on a page, unless all rows are asked for
_MOST_NAMES = 4  # of the lines of a component


def limit_sentence(circuits: list[Circuit]) -> str:
    """Returns such as "Line 1's loop sets the limit: 60 min with 8 trains."."""
    first, *others = circuits
    sentence = f"{capital(first.title())} sets the limit: {first.load()}."
    if others:
        sentence += f" It is tied with {count_of(len(others), 'other circuit')}."
    return sentence


def circuit_blocks(circuits: list[Circuit], shown: RowFilter) -> list[str | TextTable]:
    """Returns a table of steps for each of the first circuits."""
    most = len(circuits) if shown.top == 0 else _MOST_CIRCUITS
    blocks: list[str | TextTable] = [_circuit_grid(circuit, shown) for circuit in circuits[:most]]
    if len(circuits) > most:
        blocks.append(more_left_out(len(circuits) - most, "critical circuit"))
    return blocks


def legs_of(circuit: Circuit, *, merged: bool) -> list[Indices]:
    """Returns a circuit's constraints, one in each leg.

    If `merged`, one train's trip is one leg, and so is a row of other constraints of one kind.
    """
    graph = circuit.steps.graph
    arcs = circuit.steps.arcs
    if not merged:
        return np.split(arcs, len(arcs))
    is_vehicle = graph.is_vehicle[arcs]
    line = graph.lines[graph.arcs.source[arcs]]
    rule = graph.rule[arcs]
    # For each constraint but the first: whether it belongs to the leg of the one before.
    goes_on = np.where(is_vehicle[1:], is_vehicle[:-1] & (line[1:] == line[:-1]), rule[1:] == rule[:-1])
    goes_on &= (rule[1:] != Rule.TURNAROUND) & (rule[:-1] != Rule.TURNAROUND)
    return np.split(arcs, np.flatnonzero(~goes_on) + 1)


def _circuit_grid(circuit: Circuit, shown: RowFilter) -> TextTable:
    graph = circuit.steps.graph
    words = cycle_words(graph)

    def row(leg: Indices) -> list[Cell]:
        time = Fraction(total(graph.arcs.time[leg]), graph.scale)
        periods = total(graph.arcs.periods[leg]) if words.periods_heading else ""
        return [*step_cells(graph, leg), length(graph, time), periods]

    is_too_long = shown.cut(len(circuit.steps)) < len(circuit.steps)
    return shown.grid(
        f"Critical circuit: {circuit.title()}, {circuit.load()}",
        [*STEP_HEADER, length_heading(graph, words.minimum_heading), words.periods_heading],
        legs_of(circuit, merged=is_too_long),
        row,
    )


def circuit_tables(graph: EventGraph, circuits: list[Circuit]) -> list[ResultTable]:
    """Returns the circuits and their steps, for programs. JSON has the steps inside each circuit."""
    numbers = np.arange(1, len(circuits) + 1)
    lengths = np.array([len(circuit.steps) for circuit in circuits], dtype=np.int64)
    no_arcs = np.zeros(0, dtype=np.int64)
    steps = Constraints(graph, np.concatenate([no_arcs, *(circuit.steps.arcs for circuit in circuits)]))

    def steps_by_circuit() -> list[list[dict[str, Any]]]:
        records = iter(constraint_records(steps, located=False))
        return [list(islice(records, count)) for count in lengths.tolist()]

    circuit_columns = [
        Column("circuit", values=lambda: numbers.tolist(), in_json=False),
        Column("events", in_csv=False),
        Column("time"),
        Column("trains"),
        Column("steps", values=steps_by_circuit, in_csv=False),
    ]
    step_columns = [
        Column("circuit", values=lambda: numbers.repeat(lengths).tolist()),
        *constraint_columns(steps, located=False),
    ]
    return [
        ResultTable("critical_circuits", "critical_circuit", circuits, circuit_columns),
        # With no circuit, CSV does not get the columns of the steps.
        ResultTable(
            "critical_steps", "critical_step" if circuits else "", steps, step_columns, in_json=False
        ),
    ]


def component_table(
    graph: EventGraph, components: list[Component], tau: Fraction | None = None
) -> ResultTable:
    """Returns the table of the components. With a period `tau`, it also has their utilisation."""
    columns = [
        # CSV numbers the components, and counts their events instead of listing them.
        Column("component", values=lambda: range(1, len(components) + 1), in_json=False),
        Column("events", in_csv=False),
        Column("events", value=lambda part: len(part.events), in_json=False),
        Column("lines", "Lines", text=lambda part: some_of(part.lines or part.events, _MOST_NAMES)),
        Column(heading="Events", text=lambda part: len(part.events)),
        Column(heading="Trains", text=lambda part: part.fleet if part.lines else ""),
        Column(
            "own_cycle_time",
            length_heading(graph, "Own cycle time"),
            text=lambda part: length(graph, part.own_cycle_time),
        ),
        Column("cycle_time", "With its feeders", text=lambda part: length(graph, part.cycle_time)),
        Column("fleet"),
    ]
    if tau is not None:
        columns.append(
            Column(
                "utilisation",
                "Utilisation",
                value=lambda part: part.own_cycle_time / tau,
                text=lambda part: percent(part.own_cycle_time / tau),
            )
        )
    title = "Components: the parts in which everything waits for everything"
    return ResultTable("components", "component", components, columns, title)


def component_blocks(components: ResultTable, shown: RowFilter) -> list[str | TextTable]:
    """Returns the table of the components for a page; nothing if there is only one."""
    return [components.text_table(shown)] if len(components.rows) > 1 else []

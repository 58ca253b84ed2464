"""The cycle time and its critical circuits."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.eigen import Eigen
from maxplan.analysis.cycle.powers import Powers
from maxplan.graph.times import Times
from maxplan.present.cycle.circuits import (
    circuit_blocks,
    circuit_tables,
    component_blocks,
    component_table,
    limit_sentence,
)
from maxplan.present.events import event_text_columns
from maxplan.present.page import (
    Cell,
    NumericCell,
    Page,
    RowFilter,
    TextTable,
    exact_text,
    length,
    length_heading,
)
from maxplan.present.records import event_columns
from maxplan.present.style import cycle_words
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.timetable.values import show


def page(result: Eigen, shown: RowFilter) -> Page:
    graph = result.graph
    words = cycle_words(graph)
    events = np.flatnonzero(shown.events(graph))
    if (
        words.says_little_below is not None
        and (result.cycle_time or 0) * graph.scale < words.says_little_below
    ):
        return _day_page(result, shown)
    if result.cycle_time is None:
        return Page(
            "Nothing limits how often trains can run: the network has no circuit.",
            ["No train comes back and no chain of waiting closes, so there is no cycle time."],
        )
    if graph.network.is_matrix and result.powers:
        return _matrix_page(result, result.cycle_time, result.powers, shown)
    blocks = [
        *circuit_blocks(result.critical_circuits, shown),
        *component_blocks(component_table(graph, result.components), shown),
        _event_table(result).text_table(shown, events),
        words.eigenvector_note,
    ]
    if not _reaches_all_events(result):
        blocks.append(
            "An event that no critical circuit reaches has no time here (-); `maxplan schedule` gives it one."
        )
    answer = f"{words.can_repeat} every {exact_text(graph, result.cycle_time)} at best."
    return Page(f"{answer} {limit_sentence(result.critical_circuits)}", blocks)


def _reaches_all_events(result: Eigen) -> bool:
    """Returns whether the critical circuits reach every event. Then all have the same cycle time."""
    return bool(result.eigenvector.known.all())


def _day_page(result: Eigen, shown: RowFilter) -> Page:
    """Returns the day's hotspots, with a word on its cycle time."""
    # Imported here, so that the answer for a small network comes quickly.
    from maxplan.analysis.delay.hotspots import hotspots_if_cheap
    from maxplan.present.delay import day

    graph = result.graph
    reason = "no circuit closes"
    if result.cycle_time is not None:
        reason = (
            f"it is {graph.text(result.cycle_time)} of the 24 h, "
            "since trains have the night and every long gap to catch up in"
        )
    bare_page = Page(f"The cycle time says little about a day: {reason}.", [])
    return day.with_day_summary(bare_page, hotspots_if_cheap(graph, None), graph, shown)


def _matrix_page(result: Eigen, eigenvalue: Fraction, powers: Powers, shown: RowFilter) -> Page:
    has_three_decimals = 1000 % eigenvalue.denominator == 0
    exact = show(eigenvalue) if has_three_decimals else f"{eigenvalue} ({show(eigenvalue)})"
    if powers.transient is None:
        transient = f"There is no transient to give: {powers.why_no_transient}."
    else:
        transient = (
            f"The transient is {powers.transient}: from that k on, "
            f"A^(k+{powers.cyclicity}) = {show(powers.cyclicity * eigenvalue)} ⊗ A^k."
        )
    basis = powers.eigenvectors
    if len(basis) == 1:
        title = "Eigenvector"
        vectors = [result.eigenvector]  # this one follows the anchor
    else:
        title = f"A basis of {len(basis)} eigenvectors, one for each critical component"
        vectors = basis[: shown.brief().cut(len(basis))]
    circuits = [
        f"Critical circuit: {circuit.route()}, of weight {show(circuit.time)}."
        for circuit in result.critical_circuits[: len(vectors)]
    ]
    return Page(
        f"The eigenvalue is {exact}, and the cyclicity is {powers.cyclicity}.",
        [transient, "\n".join(circuits), _vector_grid(title, result, vectors, shown)],
    )


def _vector_grid(title: str, result: Eigen, vectors: list[Times], shown: RowFilter) -> TextTable:
    is_uniform = _reaches_all_events(result)

    def row(event: int) -> list[Cell]:
        entries = [vector.at(event) for vector in vectors]
        return [
            result.graph.events[event],
            *(NumericCell("ε") if entry is None else entry for entry in entries),
            "" if is_uniform else result.cycle_times.at(event),
        ]

    header = ["Row", *(f"v{number}" for number in range(1, len(vectors) + 1)), "Cycle time"]
    return shown.grid(title, header, range(result.graph.arcs.size), row)


def facts(result: Eigen, shown: RowFilter) -> Facts:
    graph = result.graph
    basis = result.eigenvectors

    def by_event(times: Times) -> dict[str, float | None]:
        return dict(zip(graph.events, times.floats()))

    return Facts(
        summary={
            "cycle_time": result.cycle_time,
            "cycle_time_exact": None if result.cycle_time is None else str(result.cycle_time),
            "unit": graph.unit,
            "cyclicity": result.cyclicity,
            "transient": result.transient,
        },
        tables=[
            _event_table(result),
            *circuit_tables(graph, result.critical_circuits),
            _basis_table(basis or []),
            component_table(graph, result.components),
        ],
        nested={
            "eigenvector": lambda: by_event(result.eigenvector),
            "cycle_times": lambda: by_event(result.cycle_times),
            "eigenvectors": lambda: None if basis is None else list(map(by_event, basis)),
        },
    )


def _event_table(result: Eigen) -> ResultTable:
    graph = result.graph

    def component_numbers() -> list[int | None]:
        number_of = {
            event: number for number, part in enumerate(result.components, 1) for event in part.events
        }
        return list(map(number_of.get, graph.events))

    eigenvector = Column(
        "eigenvector",
        length_heading(graph, cycle_words(graph).eigenvector_heading),
        values=result.eigenvector.floats,
        text=lambda event: length(graph, result.eigenvector.at(event)),
    )
    cycle_time = Column(
        "cycle_time",
        "" if _reaches_all_events(result) else length_heading(graph, "Cycle time"),
        values=result.cycle_times.floats,
        text=lambda event: length(graph, result.cycle_times.at(event)),
    )
    component = Column("component", values=component_numbers)
    columns = [*event_text_columns(graph), *event_columns(graph, eigenvector, cycle_time, component)]
    title = "Eigenvector: the times in one period that achieve this"
    return ResultTable("events", "event", range(graph.arcs.size), columns, title, in_json=False)


def _basis_table(basis: list[Times]) -> ResultTable:
    """Returns a table with a row for each entry of each vector."""
    columns = [
        Column("vector", values=lambda: [number for number, vector in enumerate(basis, 1) for _ in vector]),
        Column("event", values=lambda: [event for vector in basis for event in vector]),
        Column("eigenvector", values=lambda: [entry for vector in basis for entry in vector.floats()]),
    ]
    return ResultTable("basis", "basis", range(sum(map(len, basis))), columns, in_json=False)

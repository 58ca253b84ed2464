"""The tables and records that several results share."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from maxplan.analysis.cycle.components import Component
from maxplan.arrays import Array, encode, total
from maxplan.errors import count_of, some_of
from maxplan.model.constraints import Circuit, Constraints, kinds, places
from maxplan.model.graph import EventGraph, Rule
from maxplan.model.times import to_floats
from maxplan.present.page import Cell, Grid, Sheet, Shown, capital, in_unit, percent

if TYPE_CHECKING:
    from maxplan.analysis.delay.simulate import Simulation

EVENT_HEADER = ["Event", "Line", "Station"]
STEP_HEADER = ["From", "To", "Kind", "Line", "Station"]
FEW_EVENTS = 6  # that fit side by side, as in the paper's tables
_PERIODS_ABREAST = 7


def event_cells(graph: EventGraph, event: int) -> list[Cell]:
    return [graph.events[event], graph.lines[event], graph.station_name(graph.stations[event])]


def step_cells(graph: EventGraph, arc: int) -> list[Cell]:
    ends = [int(graph.arcs.source[arc]), int(graph.arcs.target[arc])]
    lines, stations = (filter(None, dict.fromkeys(labels[ends])) for labels in (graph.lines, graph.stations))
    kind = kinds(graph, np.array([arc]))[0]
    return [
        *(graph.events[end] for end in ends),
        kind,
        " → ".join(lines),
        " → ".join(map(graph.station_name, stations)),
    ]


def touching(constraints: Constraints, shown: Shown) -> Constraints:
    """Those with an end on the chosen line or at the chosen station."""
    arcs, chosen = constraints.graph.arcs, shown.events(constraints.graph)
    return constraints[chosen[arcs.source[constraints.arcs]] | chosen[arcs.target[constraints.arcs]]]


def limit_sentence(circuits: list[Circuit]) -> str:
    tied = f" It is tied with {count_of(len(circuits) - 1, 'other circuit')}." if len(circuits) > 1 else ""
    return f"{capital(circuits[0].title())} sets the limit: {circuits[0].load()}.{tied}"


def circuit_blocks(circuits: list[Circuit], shown: Shown) -> list[str | Grid]:
    most = len(circuits) if shown.top == 0 else 3
    blocks: list[str | Grid] = [_circuit_grid(circuit, shown) for circuit in circuits[:most]]
    if len(circuits) > most:
        blocks.append(
            f"{count_of(len(circuits) - most, 'more critical circuit')} left out; --top 0 shows all."
        )
    return blocks


def legs_of(circuit: Circuit, *, merged: bool) -> list[Array]:
    """A circuit's constraints one by one, or `merged`: one train's trip is then one leg."""
    graph, arcs = circuit.steps.graph, circuit.steps.arcs
    vehicle, line, rule = graph.is_vehicle[arcs], graph.lines[graph.arcs.source[arcs]], graph.rule[arcs]
    alike = np.where(vehicle[1:], vehicle[:-1] & (line[1:] == line[:-1]), rule[1:] == rule[:-1])
    alike &= (rule[1:] != Rule.TURNAROUND) & (rule[:-1] != Rule.TURNAROUND)
    return np.split(arcs, np.flatnonzero(~(alike & merged)) + 1)


def lines_by_interest(graph: EventGraph, circuits: list[Circuit], run: "Simulation | None") -> list[str]:
    """The lines that a delay hits, then those of the critical circuits, then the others by size."""
    delayed = [cell.event for cell in run.cells if cell.primary] if run else []
    late = [cell.event for cell in run.cells if cell.delay != cell.structural] if run else []
    critical = [event for circuit in circuits for event in graph.arcs.source[circuit.steps.arcs].tolist()]
    known = dict(Counter(graph.lines[graph.departures].tolist()).most_common())
    first = (
        line
        for events in (delayed, late, critical)
        for line, _ in Counter(graph.lines[events].tolist()).most_common()
    )
    return [line for line in dict.fromkeys([*first, *known]) if line in known]


def all_names(graph: EventGraph) -> list[str]:
    """Every text of the network that a figure might show."""
    name = graph.railway.network.name if graph.railway else ""
    return [
        name,
        *graph.events,
        *graph.lines.tolist(),
        *graph.stations.tolist(),
        *graph.station_names.values(),
    ]


def _circuit_grid(circuit: Circuit, shown: Shown) -> Grid:
    graph, steps = circuit.steps.graph, len(circuit.steps)

    def row(leg: Array) -> list[Cell]:
        cells, last = step_cells(graph, leg[0]), graph.arcs.target[leg[-1]]
        if len(leg) > 1:
            stations = dict.fromkeys(filter(None, graph.stations[[graph.arcs.source[leg[0]], last]]))
            kind = f"{len(leg)} runs and stops" if graph.is_vehicle[leg[0]] else f"{len(leg)} x {cells[2]}"
            cells = [
                cells[0],
                graph.events[last],
                kind,
                cells[3],
                " → ".join(map(graph.station_name, stations)),
            ]
        return [
            *cells,
            Fraction(total(graph.arcs.time[leg]), graph.scale),
            total(graph.arcs.periods[leg]),
        ]

    legs = legs_of(circuit, merged=shown.cut(steps) < steps)
    header = [*STEP_HEADER, in_unit(graph, "Time"), "Periods" if graph.timed else "Trains"]
    return shown.grid(f"Critical circuit: {circuit.title()}, {circuit.load()}", header, legs, row)


def period_grids(
    title: str, graph: EventGraph, periods: range, cell: Callable[[int, int], Cell], shown: Shown
) -> list[str | Grid]:
    """A value for each period and event: periods down the page for a few events, else across it."""
    if graph.arcs.size <= FEW_EVENTS:
        events = np.flatnonzero(shown.events(graph)).tolist()
        places = (" ".join(filter(None, map(str, event_cells(graph, event)[1:]))) for event in events)
        header = [
            f"{graph.events[event]}{f' ({place})' if place else ''}" for event, place in zip(events, places)
        ]
        return [
            shown.grid(
                title, ["Period", *header], periods, lambda k: [k, *(cell(k, event) for event in events)]
            )
        ]
    return event_grids(title, graph, periods, cell, shown)


def event_grids(
    title: str, graph: EventGraph, periods: range, cell: Callable[[int, int], Cell], shown: Shown
) -> list[str | Grid]:
    """A value for each event, by line and station, with the periods across the page."""
    events = np.flatnonzero(shown.events(graph))
    events = events[np.argsort(encode(graph.lines[events].tolist())[0], kind="stable")]

    def grid(part: range) -> Grid:
        header = [*EVENT_HEADER, *(f"k={k}" for k in part)]
        return shown.grid(
            title, header, events, lambda e: [*event_cells(graph, e), *(cell(k, e) for k in part)]
        )

    first = periods[: shown.cut(len(periods))]
    grids = [grid(first[at : at + _PERIODS_ABREAST]) for at in range(0, len(first), _PERIODS_ABREAST)]
    more = len(periods) - len(first)
    return [*grids, f"{count_of(more, 'more period')} left out; --top 0 shows all." if more else ""]


def component_grid(
    graph: EventGraph, components: list[Component], shown: Shown, tau: Fraction | None = None
) -> Grid:
    def row(part: Component) -> list[Cell]:
        load = "" if tau is None else percent(part.own_cycle_time / tau)
        name = some_of(part.lines or part.events, 4)
        return [
            name,
            len(part.events),
            part.fleet if graph.railway and part.lines else "",
            part.own_cycle_time,
            part.cycle_time,
            load,
        ]

    header = [
        "Lines",
        "Events",
        "Trains",
        in_unit(graph, "Own cycle time"),
        "With its feeders",
        "Utilisation",
    ]
    return shown.grid(
        "Components: the parts in which everything waits for everything", header, components, row
    )


def event_sheet(graph: EventGraph, key: str = "event", **columns: Sequence[Any]) -> Sheet:
    return Sheet(
        {key: graph.events, "station": _or_null(graph.stations), "line": _or_null(graph.lines), **columns}
    )


def constraint_sheet(constraints: Constraints, *, located: bool = True) -> Sheet:
    graph, arcs = constraints.graph, constraints.arcs
    names, chosen = np.array(graph.events, dtype=object), graph.arcs.take(arcs)
    sheet = Sheet({"from": names[chosen.source].tolist(), "to": names[chosen.target].tolist()})
    sheet.update(
        time=to_floats(chosen.time, graph.scale).tolist(),
        periods=chosen.periods.tolist(),
        kind=kinds(graph, arcs),
    )
    if constraints.slack is not None:
        sheet["slack"] = to_floats(constraints.slack[arcs], constraints.scale).tolist()
    if located:
        found = [places(graph, arc) for arc in arcs.tolist()]
        sheet["location"], sheet["row_location"] = (
            [pair and str(pair[at]) for pair in found] for at in (0, 1)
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

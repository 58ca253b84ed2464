"""Recovery times."""

from typing import Any

import numpy as np

from maxplan.analysis.delay.recovery import TEST_DELAY, Recovery
from maxplan.errors import count_of
from maxplan.model.graph import Rule
from maxplan.network.values import MINUTE
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import Cell, Facts, Grid, Page, Sheet, Shown, in_unit
from maxplan.present.records import constraint_sheet, event_sheet
from maxplan.present.stability import constraint_grid

REACH = f"Events hit by {TEST_DELAY // MINUTE} min"
_WIDEST_MATRIX = 20  # events


def ranking_grid(result: Recovery, shown: Shown) -> Grid:
    graph = result.graph

    def row(event: int) -> list[Cell]:
        path = result.path(event)
        names = [path[0].source, *(graph.events[at] for at in graph.arcs.target[path.arcs].tolist())]
        names = names if len(names) <= 5 else [*names[:2], f"({len(names) - 4} more)", *names[-2:]]
        return [
            *event_cells(graph, event),
            result.recovery.at(event),
            result.reach.get(event, ""),
            " → ".join(names),
            "turnaround" if graph.rule[path.arcs[-1]] == Rule.TURNAROUND else path[-1].kind,
        ]

    title = "The most fragile events: the largest delay that stays with the train's own trip"
    if result.source is not None:
        title = f"Whom a delay at {result.source} reaches, once it is above the recovery time"
    elif result.target is not None:
        title = f"Whose delays reach {result.target}, once they are above the recovery time"
    header = [*EVENT_HEADER, in_unit(graph, "Recovery"), REACH, "Path", "Last step"]
    return shown.grid(title, header, result.ranking[shown.events(graph)[result.ranking]], row)


def page(result: Recovery, shown: Shown) -> Page:
    graph, source, target = result.graph, result.source, result.target
    if source is not None and target is not None:
        time = result.recovery.at(graph.find(target))
        if time is None:
            return Page(f"No delay at {source} can reach {target}.", [])
        path = constraint_grid("The path with the least slack", result.path(graph.find(target)), shown)
        return Page(f"A delay at {source} reaches {target} when it is above {graph.text(time)}.", [path])

    blocks: list[str | Grid] = [ranking_grid(result, shown), _matrix(result, shown)]
    ranked = result.ranking
    if not len(ranked):
        none = (
            f"A delay at {source} reaches nothing."
            if source
            else f"No delay can reach {target or 'another trip'}."
        )
        return Page(none, blocks)
    first, time = graph.events[ranked[0]], result.recovery.at(ranked[0])
    size = f"above {graph.text(time)}" if time else "of any size"
    if source is not None:
        return Page(
            f"A delay at {source} can reach {count_of(len(ranked), 'event')}; one {size} reaches {first}.",
            blocks,
        )
    if target is not None:
        return Page(
            f"Delays at {count_of(len(ranked), 'event')} can reach {target}; at {first}, one {size} does.",
            blocks,
        )
    tied = int((result.recovery.ticks[ranked] == result.recovery.ticks[ranked[0]]).sum()) - 1
    others = f" The same holds for {count_of(tied, 'other event')}." if tied else ""
    return Page(
        f"{first} is the most fragile event: a delay {size} passes on to another trip.{others}", blocks
    )


def _matrix(result: Recovery, shown: Shown) -> str | Grid:
    graph, matrix = result.graph, result.matrix
    events = np.flatnonzero(shown.events(graph)).tolist()
    if matrix is None:
        return ""
    if shown.top != 0 and len(events) > _WIDEST_MATRIX:
        return "The matrix of all recovery times is too wide to show; --top 0 or --format csv gives it."
    names = [graph.events[event] for event in events]
    rows: list[list[Cell]] = [[name, *map(matrix[name].at, events)] for name in names]
    return Grid(in_unit(graph, "Recovery times from each row to each column"), ["", *names], rows)


def facts(result: Recovery, shown: Shown) -> Facts:
    graph, times = result.graph, result.recovery.floats()
    far_end = graph.arcs.target if result.source is None else graph.arcs.source
    neighbours = np.append(far_end, -1)[result.step]
    via = np.array([*graph.events, None], dtype=object)[neighbours].tolist()
    json: dict[str, Any] = {"recovery": dict(zip(graph.events, times)), "via": dict(zip(graph.events, via))}
    sheets = {"event": event_sheet(graph, recovery=times, via=via)}
    if result.source is None and result.target is None:
        ranked = result.ranking.tolist()
        json["fragile"] = sheets["fragile"] = Sheet(
            event=[graph.events[event] for event in ranked],
            recovery=[times[event] for event in ranked],
            reach=list(map(result.reach.get, ranked)),
        )
    if result.source is not None and result.target is not None:
        json["path"] = sheets["path"] = constraint_sheet(result.path(graph.find(result.target)))
    if result.matrix is not None:
        json["matrix"] = {name: dict(zip(graph.events, row.floats())) for name, row in result.matrix.items()}
        pairs = ((name, *entry) for name, row in json["matrix"].items() for entry in row.items())
        sheets["pair"] = Sheet.of(["from", "to", "recovery"], pairs)
    return Facts(
        {"tau": result.tau, "from": result.source, "to": result.target, "unit": graph.unit}, json, sheets
    )

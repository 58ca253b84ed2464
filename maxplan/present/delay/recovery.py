"""Recovery times."""

from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.recovery import TEST_DELAY, Recovery
from maxplan.arrays import Indices, first_of_each, total
from maxplan.errors import count_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event, planned_time, train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.present.delay import day
from maxplan.present.delay.hotspots import amount
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import (
    Cell,
    Facts,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    in_unit,
    length,
    length_heading,
)
from maxplan.present.records import constraint_sheet, event_sheet
from maxplan.present.timetable.faults import constraint_grid
from maxplan.timetable.values import MINUTE

REACH = f"Events hit by {TEST_DELAY // MINUTE} min"
_WIDEST_MATRIX = 20  # events


class Asked(NamedTuple):
    result: Recovery
    time: int | None = None  # of day, if the source was picked by one


def ranking_grid(asked: Asked, shown: RowFilter, found: Hotspots | None = None) -> TextTable:
    result, graph, (source, target) = asked.result, asked.result.graph, _ends(asked)

    def row(event: int) -> list[Cell]:
        path = result.path(event)
        events = [graph.arcs.source[path.arcs[0]], *graph.arcs.target[path.arcs]]
        names = [train_or_event_name(graph, at) if graph.timed else graph.events[at] for at in events]
        if graph.timed:  # trains' names are long: the one next to this row's tells most
            names = [name for name, _ in groupby(names)]
            names = names[-2:-1] if source else names[1:2]
        elif len(names) > 5:
            names = [*names[:2], f"({len(names) - 4} more)", *names[-2:]]
        return [
            *event_cells(graph, event, _repeat_meant(asked, event)),
            length(graph, result.recovery.at(event)),
            amount(graph, found.in_unit(harm[graph.train_of[event]]))
            if found
            else result.reach.get(event, ""),
            " → ".join(names),
            "turnaround" if graph.rule[path.arcs[-1]] == Rule.TURNAROUND else path[-1].kind,
        ]

    title = "The most fragile events: the largest delay that stays with the train's own trip"
    if result.source is not None:
        title = f"Whom a delay of {source} reaches, once it is above the recovery time"
    elif result.target is not None:
        title = f"Whose delays reach {target}, once they are above the recovery time"
    events = result.ranking[shown.events(graph)[result.ranking]]
    if graph.timed:
        events, title = one_a_train(result, events), f"{title}; one row a train"
    harm = np.zeros(len(graph.trains.names) + 1, dtype=object)
    if found:  # on a day, hundreds of trains tie
        harm[graph.train_of[found.starts]] = found.harm
        events = events[np.lexsort((-harm[graph.train_of[events]], result.recovery.ticks[events]))]
        title += ", and of equals the most harmful first"
    header = [
        *EVENT_HEADER,
        length_heading(graph, "Recovery"),
        "Its knock-on" if found else REACH,
        ("Held by" if source else "Passes to") if graph.timed else "Path",
        "Last step",
    ]
    return shown.grid(title, header, events, row)


def one_a_train(result: Recovery, ranked: Indices) -> Indices:
    """Of each train, the event that ranks first. An event on no train stands for itself."""
    graph = result.graph
    owner = np.where(graph.train_of[ranked] >= 0, graph.train_of[ranked], len(graph.trains.names) + ranked)
    first = first_of_each(owner, len(graph.trains.names) + graph.arcs.size)
    return ranked.take(np.sort(first[first >= 0]))


def _repeat_meant(asked: Asked, event: int | None = None) -> str | None:
    """On the clock: when an event is planned, counted along its path from the source or back from the target.

    With no `event`, when that source or target is.
    """
    result, graph = asked.result, asked.result.graph
    end = result.source or result.target
    if end is None or not graph.timed or (asked.time is None and not graph.clock.on_clock):
        return None
    time = Fraction(planned_time(graph, graph.index[end]) if asked.time is None else asked.time)
    if event is not None:
        span = (
            total(graph.arcs.time[result.path(event).arcs]) + (result.recovery.at(event) or 0) * graph.scale
        )
        time += span if result.source else -span
    return graph.clock._replace(on_clock=True).cell(time)


def _ends(asked: Asked) -> tuple[str | None, str | None]:
    """The source and the target, in words."""
    result, graph = asked.result, asked.result.graph
    source, target = (None if name is None else graph.index[name] for name in (result.source, result.target))
    return (
        None if source is None else describe_event(graph, source, _repeat_meant(asked)),
        None
        if target is None
        else describe_event(graph, target, _repeat_meant(asked, None if source is None else target)),
    )


def page(asked: Asked, shown: RowFilter, found: Hotspots | None = None) -> Page:
    result, graph, (source, target) = asked.result, asked.result.graph, _ends(asked)
    if result.source is not None and result.target is not None:
        time = result.recovery.at(graph.find(result.target))
        if time is None:
            return Page(f"No delay of {source} can reach {target}.", [])
        path = constraint_grid("The path with the least slack", result.path(graph.find(result.target)), shown)
        return Page(f"A delay of {source} reaches {target} when it is above {graph.text(time)}.", [path])
    if found and len(result.ranking):
        times = result.recovery.ticks[one_a_train(result, result.ranking)]
        least = result.recovery.at(result.ranking[0])
        size = f"above {graph.text(least)}" if least else "of any size"
        own = f"Recovery is shortest for {count_of(int((times == times[0]).sum()), 'train')}: somewhere on the way, a delay {size} passes to another trip."
        return day.with_day_summary(
            Page(own, [ranking_grid(asked, shown.brief(), found)]), found, graph, shown
        )
    scope = f"Only events in {result.window} are counted." if result.window else ""
    return Page(_answer(asked, source, target), [scope, ranking_grid(asked, shown), _matrix(result, shown)])


def _answer(asked: Asked, source: str | None, target: str | None) -> str:
    result, graph, ranked = asked.result, asked.result.graph, asked.result.ranking
    other = "other train" if graph.timed else "event"
    if graph.timed:
        ranked = one_a_train(result, ranked)
        if own := result.source or result.target:
            train = graph.train_of[graph.find(own)]
            ranked = ranked[(graph.train_of[ranked] != train) | (train < 0)]
    if not len(ranked):
        if source or target:
            return f"A delay of {source} reaches no {other}." if source else f"No {other} can delay {target}."
        return "No delay can reach another trip."
    first, time = (
        describe_event(graph, ranked[0], _repeat_meant(asked, int(ranked[0]))),
        result.recovery.at(ranked[0]),
    )
    size, many = f"above {graph.text(time)}" if time else "of any size", count_of(len(ranked), other)
    if source:
        return f"A delay {size} of {source} passes to {first}. A large enough one can reach {many}."
    if target:
        return f"A delay {size} of {first} passes to {target}. Large enough delays of {many} can reach it."
    tied = int((result.recovery.ticks[ranked] == result.recovery.ticks[ranked[0]]).sum()) - 1
    others = (
        f" The same holds for {count_of(tied, 'other train' if graph.timed else 'other event')}."
        if tied
        else ""
    )
    return f"{first} is the most fragile event: a delay {size} passes on to another trip.{others}"


def _matrix(result: Recovery, shown: RowFilter) -> str | TextTable:
    graph, matrix = result.graph, result.matrix
    events = np.flatnonzero(shown.events(graph)).tolist()
    if matrix is None or graph.network.is_imported or (graph.timed and shown.top != 0):
        return ""
    if shown.top != 0 and len(events) > _WIDEST_MATRIX:
        return "The matrix of all recovery times is too wide to show; --top 0 or --format csv gives it."
    names = [graph.events[event] for event in events]
    rows: list[list[Cell]] = [
        [name, *(_short(graph, matrix[name].at(at)) for at in events)] for name in names
    ]
    return TextTable(in_unit(graph, "Recovery times from each row to each column"), ["", *names], rows)


def _short(graph: EventGraph, time: Fraction | None) -> Cell:
    """Words would make the matrix too wide."""
    return round(time, 1) if graph.timed and time and time >= 1 else time


def facts(asked: Asked, shown: RowFilter) -> Facts:
    result = asked.result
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
            train=[name or None for name in graph.train_names[ranked].tolist()],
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

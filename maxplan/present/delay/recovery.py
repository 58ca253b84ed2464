"""Recovery times."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.recovery import TEST_DELAY, Recovery
from maxplan.arrays import Indices, total
from maxplan.errors import count_of
from maxplan.graph.naming import describe_event, planned_time, train_name_at
from maxplan.graph.picking import RepeatEvent
from maxplan.graph.rules import Rule
from maxplan.present.delay import day
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import amount
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import Cell, Page, RowFilter, TextTable, in_unit, length, length_heading
from maxplan.present.records import constraint_columns, event_columns
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.present.timetable.faults import constraint_grid
from maxplan.timetable.values import MINUTE

REACH = f"Events hit by {TEST_DELAY // MINUTE} min"
_WIDEST_MATRIX = 20  # events


class Asked(NamedTuple):
    """Recovery times, with the repeat of a periodic timetable that the user asked about."""

    result: Recovery
    time: int | None = None  # of day, if the source was picked by one

    @property
    def end(self) -> int | None:
        """The event that all paths share: the source, or else the target."""
        name = self.result.source or self.result.target
        return None if name is None else self.result.graph.index[name]

    def time_of(self, event: int | None = None) -> str | None:
        """Returns when an event is planned, counted along its path from the source or back from the target.

        With no `event`, returns when that source or target is. None where there is no clock to tell it on.
        """
        time = self._ticks_of(event)
        return None if time is None else self.result.graph.clock._replace(on_clock=True).cell(time)

    def train_of(self, event: int, *, is_end: bool = False) -> str:
        """Returns the name that an event's train has at `time_of`. In a folded day, each repeat has its own."""
        graph = self.result.graph
        time = self._ticks_of(None if is_end else event) if graph.is_folded else None
        return train_name_at(graph, event, None if time is None else round(time))

    def _ticks_of(self, event: int | None) -> Fraction | None:
        result = self.result
        graph = result.graph
        if self.end is None or graph.planned is None or (self.time is None and not graph.clock.on_clock):
            return None
        name = result.source or result.target
        time = Fraction(name.on_clock if isinstance(name, RepeatEvent) else planned_time(graph, self.end))
        if self.time is not None:
            time = Fraction(self.time)
        if event is not None:
            slack = (result.recovery.at(event) or 0) * graph.scale
            span = total(graph.arcs.time[result.path(event).arcs]) + slack
            time += span if result.source else -span
        return time

    def describe_end(self) -> str:
        """Returns `end` in words, or "" if there is none."""
        if self.end is None:
            return ""
        train = self.train_of(self.end, is_end=True)
        return describe_event(self.result.graph, self.end, self.time_of(), train)

    def describe(self, event: int) -> str:
        """Returns the event at the other end of a path, in words."""
        return describe_event(self.result.graph, event, self.time_of(event), self.train_of(event))


def page(result: Recovery | Asked, shown: RowFilter) -> Page:
    view = result if isinstance(result, Asked) else Asked(result)
    recovery = view.result
    if recovery.source is not None and recovery.target is not None:
        return _path_page(view, recovery.graph.index[recovery.target], shown)
    is_overview = view.end is None and len(recovery.ranking)
    if is_overview and (hotspots := day.leading_hotspots(recovery.plan, recovery.window)):
        return _day_page(view, hotspots, shown)
    scope = f"Only events in {recovery.window} are counted." if recovery.window else ""
    return Page(_answer(view), [scope, ranking_grid(view, shown), _matrix_block(recovery, shown)])


def one_a_train(result: Recovery, ranked: Indices) -> Indices:
    """Returns those of the ranked events that get a row: where there are trains, the first of each."""
    return style_of(result.plan).listed_events(ranked)


def _path_page(view: Asked, target: int, shown: RowFilter) -> Page:
    result = view.result
    time = result.recovery.at(target)
    if time is None:
        return Page(f"No delay of {view.describe_end()} can reach {view.describe(target)}.", [])
    return Page(
        f"A delay of {view.describe_end()} reaches {view.describe(target)} when it is above {result.graph.text(time)}.",
        [constraint_grid("The path with the least slack", result.path(target), shown)],
    )


def _day_page(view: Asked, hotspots: Hotspots, shown: RowFilter) -> Page:
    result = view.result
    trains = count_of(_count_shortest(result, one_a_train(result, result.ranking)), "train")
    answer = (
        f"Recovery is shortest for {trains}: "
        f"somewhere on the way, a delay {_passing_size(result, result.ranking[0])} passes to another trip."
    )
    ranking = ranking_grid(view, shown.brief(), hotspots)
    return day.with_day_summary(Page(answer, [ranking]), hotspots, result.graph, shown)


def _answer(view: Asked) -> str:
    result = view.result
    style = style_of(result.plan)
    ranked = style.listed_events(result.ranking)
    if view.end is None:
        return _most_fragile_sentence(view, ranked)
    ranked = style.other_events(ranked, view.end)
    end = view.describe_end()
    if not len(ranked):
        if result.source:
            return f"A delay of {end} reaches no {style.reached_noun}."
        return f"No {style.reached_noun} can delay {end}."
    nearest = view.describe(int(ranked[0]))
    size = _passing_size(result, ranked[0])
    many = count_of(len(ranked), style.reached_noun)
    if result.source:
        return f"A delay {size} of {end} passes to {nearest}. A large enough one can reach {many}."
    return f"A delay {size} of {nearest} passes to {end}. Large enough delays of {many} can reach it."


def _most_fragile_sentence(view: Asked, ranked: Indices) -> str:
    if not len(ranked):
        return "No delay can reach another trip."
    result = view.result
    size = _passing_size(result, ranked[0])
    text = f"{view.describe(int(ranked[0]))} is the most fragile event: a delay {size} passes on to another trip."
    if tied := _count_shortest(result, ranked) - 1:
        text += f" The same holds for {count_of(tied, style_of(result.plan).tied_noun)}."
    return text


def _count_shortest(result: Recovery, ranked: Indices) -> int:
    """Returns how many of the ranked events have the time of the first."""
    times = result.recovery.ticks[ranked]
    return int((times == times[0]).sum())


def _passing_size(result: Recovery, event: int) -> str:
    time = result.recovery.at(event)
    return f"above {result.graph.text(time)}" if time else "of any size"


def ranking_grid(view: Asked, shown: RowFilter, hotspots: Hotspots | None = None) -> TextTable:
    """Returns the chosen events, shortest recovery time first. On a day hundreds tie, so `hotspots` order those."""
    result = view.result
    graph = result.graph
    style = style_of(result.plan)
    title = _ranking_title(view) + style.ranking_note
    events = style.listed_events(result.ranking[shown.events(graph)[result.ranking]])
    harm = np.zeros(len(graph.trains.names) + 1, dtype=object)  # by train; the last is for no train
    if hotspots:
        harm[graph.train_of[hotspots.starts]] = hotspots.harm
        events = events[np.lexsort((-harm[graph.train_of[events]], result.recovery.ticks[events]))]
        title += ", and of equals the most harmful first"

    def harm_cell(event: int) -> Cell:
        if hotspots:
            return amount(graph, hotspots.in_unit(harm[graph.train_of[event]]))
        return result.reach.get(event, "")

    def row(event: int) -> list[Cell]:
        path = result.path(event)
        on_path = [graph.arcs.source[path.arcs[0]], *graph.arcs.target[path.arcs]]
        place_of_end = 0 if result.source else len(on_path) - 1

        def train_on_path(place: int) -> str:
            return view.train_of(on_path[place], is_end=place == place_of_end)

        return [
            *event_cells(graph, event, view.time_of(event), view.train_of(event)),
            length(graph, result.recovery.at(event)),
            harm_cell(event),
            style.path_cell(on_path, train_on_path, from_source=result.source is not None),
            "turnaround" if graph.rule[path.arcs[-1]] == Rule.TURNAROUND else path[-1].kind,
        ]

    header = [
        *EVENT_HEADER,
        length_heading(graph, "Recovery"),
        "Its knock-on" if hotspots else REACH,
        style.path_to_heading if result.source is None else style.path_from_heading,
        "Last step",
    ]
    return shown.grid(title, header, events, row)


def _ranking_title(view: Asked) -> str:
    if view.result.source is not None:
        return f"Whom a delay of {view.describe_end()} reaches, once it is above the recovery time"
    if view.result.target is not None:
        return f"Whose delays reach {view.describe_end()}, once they are above the recovery time"
    return "The most fragile events: the largest delay that stays with the train's own trip"


def _matrix_block(result: Recovery, shown: RowFilter) -> str | TextTable:
    graph = result.graph
    style = style_of(result.plan)
    if result.matrix is None or graph.network.is_imported or not style.shows_matrix(shown):
        return ""
    events = np.flatnonzero(shown.events(graph)).tolist()
    if shown.top != 0 and len(events) > _WIDEST_MATRIX:
        return "The matrix of all recovery times is too wide to show; --top 0 or --format csv gives it."
    names = [graph.events[event] for event in events]
    rows: list[list[Cell]] = []
    for name in names:
        times = result.matrix[name]
        rows.append([name, *(style.matrix_cell(times.at(event)) for event in events)])
    return TextTable(in_unit(graph, "Recovery times from each row to each column"), ["", *names], rows)


class _Pair(NamedTuple):
    source: str
    target: str
    recovery: float | None


def facts(result: Recovery | Asked, shown: RowFilter) -> Facts:
    recovery = result.result if isinstance(result, Asked) else result
    graph = recovery.graph
    times = recovery.recovery.floats()
    via = np.array([*graph.events, None], dtype=object)[recovery.next_on_path].tolist()
    columns = event_columns(
        graph, Column("recovery", values=lambda: times), Column("via", values=lambda: via)
    )
    tables = [ResultTable("events", "event", range(graph.arcs.size), columns, in_json=False)]
    nested: dict[str, Any] = {"recovery": dict(zip(graph.events, times)), "via": dict(zip(graph.events, via))}

    if recovery.source is None and recovery.target is None:
        tables.append(_fragile_table(recovery, times))
    if recovery.source is not None and recovery.target is not None:
        path = recovery.path(recovery.target)
        tables.append(ResultTable("path", "path", path, constraint_columns(path)))
    if recovery.matrix is not None:
        matrix = {name: dict(zip(graph.events, row.floats())) for name, row in recovery.matrix.items()}
        nested["matrix"] = matrix
        tables.append(_pair_table(matrix))
    summary = {"tau": recovery.tau, "from": recovery.source, "to": recovery.target, "unit": graph.unit}
    return Facts(summary, tables, nested)


def _fragile_table(result: Recovery, times: Sequence[float | None]) -> ResultTable:
    """Returns all ranked events for programs. The page lists only one of each train."""
    graph = result.graph
    ranked = result.ranking.tolist()
    columns = [
        Column("event", values=lambda: [graph.events[event] for event in ranked]),
        Column("recovery", values=lambda: [times[event] for event in ranked]),
        Column("reach", values=lambda: [result.reach.get(event) for event in ranked]),
        Column("train", values=lambda: [name or None for name in graph.train_names[ranked].tolist()]),
    ]
    return ResultTable("fragile", "fragile", ranked, columns)


def _pair_table(matrix: dict[str, dict[str, Any]]) -> ResultTable:
    pairs = [_Pair(source, target, time) for source, row in matrix.items() for target, time in row.items()]
    columns = [
        Column("from", value=lambda pair: pair.source),
        Column("to", value=lambda pair: pair.target),
        Column("recovery"),
    ]
    return ResultTable("matrix", "pair", pairs, columns)

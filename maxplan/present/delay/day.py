"""What the answers about a whole day lead with, since its cycle time mostly measures the night."""

from itertools import islice

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import weak_places, worst_trains
from maxplan.errors import count_of
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.present.delay import hotspots
from maxplan.present.page import Page, RowFilter, TextTable

_ROWS = 5


def conflict_sentence(graph: EventGraph) -> str:
    found = conflicts(graph)
    if not found:
        return ""
    return f"The timetable has {count_of(len(found), 'conflict')}, which `maxplan stability` lists. The first: {found[0].sentence}."


def weakest_sentence(found: Hotspots | None, shown: RowFilter) -> str:
    if found is None:
        return ""
    return hotspots.answer(found, next(weak_places(found, hotspots.chosen_trials(found, shown)), None), shown)


def lead(found: Hotspots | None, shown: RowFilter) -> tuple[str, list[str | TextTable]]:
    """A sentence on the weakest place, and the tables that go with it."""
    if found is None:
        return "", []
    graph, chosen = found.graph, hotspots.chosen_trials(found, shown)
    spot = next(weak_places(found, chosen), None)
    if spot is None:
        return hotspots.answer(found, None, shown), []
    groups, lines = (
        list(islice(worst_trains(found, chosen), _ROWS)),
        set(graph.lines[found.starts[chosen]].tolist()),
    )
    hours = RowFilter(0).grid(
        "The tightest hours",
        ["Line", "Hour", "Trains", "Mean knock-on"],
        [hour for hour in found.hours if hour.line in lines and hour.knock_on][:_ROWS],
        lambda hour: [
            hour.line,
            hour_name(hour.hour),
            hour.trains,
            hotspots.amount(graph, hour.knock_on / hour.trains),
        ],
    )
    return hotspots.answer(found, spot, shown), [
        hotspots.explanation(found, spot, groups[0]),
        hours,
        hotspots.spot_grid(found, groups),
        "`maxplan hotspots` tells more, and `maxplan improve` finds the cure.",
    ]


def with_day_summary(page: Page, found: Hotspots | None, graph: EventGraph, shown: RowFilter) -> Page:
    """The page with the day's conflicts and hotspots first, and its own answer after them."""
    sentence, blocks = lead(found, shown)
    opening = " ".join(filter(None, [conflict_sentence(graph), sentence]))
    return Page(opening, [*blocks, page.answer, *page.blocks]) if opening else page


def hour_name(hour: int) -> str:
    return f"{hour:02}:00-{hour + 1:02}:00"

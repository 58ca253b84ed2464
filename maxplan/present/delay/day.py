"""What the answers about a whole day lead with, since its cycle time mostly measures the night."""

from itertools import islice

from maxplan.analysis.delay.hotspots import Hotspots, hotspots_if_cheap
from maxplan.analysis.delay.spots import chosen_trials, weak_places, weakest_spot, worst_trains
from maxplan.analysis.timetable.plan import Plan
from maxplan.errors import count_of
from maxplan.graph.conflicts import conflicts
from maxplan.graph.graph import EventGraph
from maxplan.graph.window import Window
from maxplan.present.delay import hotspot_sentences, hotspot_tables
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import join_given
from maxplan.present.page import Page, RowFilter, TextTable

_ROWS = 5


def leading_hotspots(plan: Plan, window: Window | None) -> Hotspots | None:
    """Returns the hotspots that a page on this plan leads with. None if it is no day, or they take much work."""
    return hotspots_if_cheap(plan.graph, window) if style_of(plan).leads_with_hotspots else None


def conflict_sentence(graph: EventGraph) -> str:
    """Returns how many conflicts there are, and the first; or "" with none."""
    all_conflicts = conflicts(graph)
    if not all_conflicts:
        return ""
    return (
        f"The timetable has {count_of(len(all_conflicts), 'conflict')}, which `maxplan stability` lists. "
        f"The first: {all_conflicts[0].sentence}."
    )


def weakest_sentence(hotspots: Hotspots | None, shown: RowFilter) -> str:
    if hotspots is None:
        return ""
    spot = weakest_spot(hotspots, line=shown.line, station=shown.station)
    return hotspot_sentences.answer(hotspots, spot, shown)


def lead(hotspots: Hotspots | None, shown: RowFilter) -> tuple[str, list[str | TextTable]]:
    """Returns a sentence on the weakest place, and the blocks that go with it."""
    if hotspots is None:
        return "", []
    chosen = chosen_trials(hotspots, line=shown.line, station=shown.station)
    spot = next(weak_places(hotspots, chosen), None)
    sentence = hotspot_sentences.answer(hotspots, spot, shown)
    if spot is None:
        return sentence, []
    worst = list(islice(worst_trains(hotspots, chosen), _ROWS))
    lines = set(hotspots.graph.lines[hotspots.starts[chosen]].tolist())
    hours = [hour for hour in hotspots.hours if hour.line in lines and hour.knock_on]
    return sentence, [
        hotspot_sentences.explanation(hotspots, spot, worst[0]),
        hotspot_tables.hour_table(hotspots).text_table(RowFilter(0), hours[:_ROWS]),
        hotspot_tables.spot_grid(hotspots, worst),
        "`maxplan hotspots` tells more, and `maxplan improve` finds the cure.",
    ]


def with_day_summary(page: Page, hotspots: Hotspots | None, graph: EventGraph, shown: RowFilter) -> Page:
    """Returns the page with the day's conflicts and hotspots first, and its own answer after them."""
    sentence, blocks = lead(hotspots, shown)
    opening = join_given(" ", [conflict_sentence(graph), sentence])
    return Page(opening, [*blocks, page.answer, *page.blocks]) if opening else page

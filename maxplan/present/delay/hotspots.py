"""Where and when a late train does most harm."""

from itertools import islice
from typing import Any

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import chosen_trials, weak_places, worst_trains
from maxplan.analysis.delay.weak_place import WeakPlace
from maxplan.present.delay import assumed
from maxplan.present.delay.hotspot_sentences import (
    answer,
    beyond_shifts,
    cause_sentence,
    explanation,
    gate_sentence,
    harm_sentence,
    method_sentence,
    title,
)
from maxplan.present.delay.hotspot_tables import (
    by_line,
    hour_table,
    line_grid,
    place_grid,
    place_table,
    spot_grid,
    train_table,
)
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import amount, join_given, line_name
from maxplan.present.page import Page, RowFilter
from maxplan.present.tables import Facts

# With the parts that the figures, the report and other pages take from here.
__all__ = [
    "amount",
    "answer",
    "beyond_shifts",
    "by_line",
    "cause_sentence",
    "facts",
    "harm_sentence",
    "line_name",
    "method_sentence",
    "page",
    "place_grid",
    "spot_grid",
    "title",
]


def page(result: Hotspots, shown: RowFilter) -> Page:
    chosen = chosen_trials(result, line=shown.line, station=shown.station)
    spot = next(weak_places(result, chosen), None)
    opening = join_given(" ", [gate_sentence(result), answer(result, spot, shown)])
    if spot is None:
        return Page(opening, [assumed.caveats(result), method_sentence(result)])

    brief = shown.brief()
    groups = worst_trains(result, chosen)
    worst = list(islice(groups, brief.top or None))
    has_more = next(groups, None) is not None
    return Page(
        opening,
        [
            explanation(result, spot, worst[0]),
            spot_grid(result, worst, has_more=has_more),
            place_grid(result, brief),
            line_grid(result, shown),
            join_given(" ", [method_sentence(result), style_of(result.plan).cure_hint]),
        ],
    )


def facts(result: Hotspots, shown: RowFilter) -> Facts:
    summary = {
        "late": result.late,
        "knock_on": result.knock_on,
        "median": result.median,
        "passed": result.passed,
        "max_knock_on": result.max_knock_on,
        "tau": result.tau,
        "unit": result.graph.unit,
        "window": str(result.window) if result.window else None,
        "assumed": assumed.minimums(result.graph, result.places),
    }
    return Facts(
        summary,
        [train_table(result), hour_table(result), place_table(result)],
        {"weakest_place": lambda: _place_record(result.weakest_place)},
    )


def _place_record(place: WeakPlace | None) -> dict[str, Any] | None:
    if place is None:
        return None
    return {key.removesuffix("_"): value for key, value in place._asdict().items()}

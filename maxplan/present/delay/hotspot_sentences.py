"""Hotspots in sentences: the weakest place, its harm, its cause, and what to try."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.delay.spots import Spot
from maxplan.analysis.delay.trial_results import JumpPlace
from maxplan.analysis.delay.weak_place import describe_spot
from maxplan.errors import count_of
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.present.delay import assumed
from maxplan.present.delay.style import style_of
from maxplan.present.delay.words import amount, join_given, line_name
from maxplan.present.page import RowFilter

_STANDS_OUT = 1.15  # times the median
_WHOLE_TRAINS_FROM = 10  # a smaller mean of trains keeps a decimal
_BEYOND_SHIFTS = {
    "headway": "widen the gaps between trains at {}, by starting some elsewhere or with a shorter minimum headway",
    "turnaround": "plan longer turnarounds at {}, which may need another train",
    "dwell": "plan a longer stop at {}, where trains run on as their next trip",
    "transfer": "limit how long trains wait at {}, or allow more time for that transfer",
    "single track": "cross elsewhere than at {}, or plan a longer stop for that crossing",
    "platform": "free the platform at {} sooner",
}
_HOW_DELAY_JUMPS = {
    "headway": "to the train behind",
    "turnaround": "through the turnaround",
    "transfer": "through a held transfer",
    "single track": "to an opposing train on single track",
    "platform": "to a train that needs the platform",
    "dwell": "to the trip that the train goes on as",
    "run": "to the train's next run",
}


def answer(result: Hotspots, spot: Spot | None, shown: RowFilter) -> str:
    """Returns which place is the weakest and how much harm it does, or with no `spot` that there is none."""
    scope = f" in {result.window}" if result.window else ""
    if shown.line or shown.station:
        scope += " of those chosen"
    if spot is None:
        return f"No train{scope} {_that_is_late(result)} makes another late."
    return f"The weakest place{scope} is {title(result, spot)}. {harm_sentence(result, spot)}"


def title(result: Hotspots, spot: Spot) -> str:
    """Returns such as "line 2, 07:00-09:00, at Sindorim and Seongsu"."""
    place = describe_spot(result, spot)
    hours = join_given("-", dict.fromkeys([place.from_, place.until]))
    return join_given(", ", [line_name(place.line), hours, f"at {' and '.join(place.station_names)}"])


def harm_sentence(result: Hotspots, spot: Spot) -> str:
    """Returns what one late train of the spot costs the others, beside the median train."""
    mean_hit = len(spot.hits) / len(spot.trials)
    if mean_hit % 1 == 0 or mean_hit >= _WHOLE_TRAINS_FROM:
        others = count_of(round(mean_hit), "other")
    else:
        others = f"{mean_hit:.1f} others"
    if len(spot.trials) > 1:
        others += " on average"
    return (
        f"{style_of(result.plan).at_weak_place}, a train {_that_is_late(result)} delays {others}, "
        f"by {amount(result.graph, spot.mean_knock_on)} in all. {_beside_median(result, spot.mean_knock_on)}"
    )


def _that_is_late(result: Hotspots) -> str:
    starts = f"leaves {result.graph.station_of(result.starts[0])}" if result.at else "starts"
    return f"that {starts} {result.graph.text(result.late)} late"


def _beside_median(result: Hotspots, knock_on: Fraction) -> str:
    median = result.median
    if not median:
        return "Most of the network's trains would delay none."
    usual = f"the {amount(result.graph, median)} of the network's median train"
    if knock_on <= median:
        return f"That is no more than {usual}."
    if knock_on < _STANDS_OUT * median:
        return f"That is little more than {usual}."
    return f"That is {float(knock_on / median):.1f} times {usual}."


def explanation(result: Hotspots, spot: Spot, worst: Spot) -> str:
    """Returns the lines that follow the answer: the cause, the `worst` single train, and the caveats."""
    lines = [
        cause_sentence(result, spot),
        _other_main_place(result, spot),
        _worst_train_sentence(result, worst.worst),
        assumed.caveats(result, spot.hits),
    ]
    return join_given("\n", lines)


def cause_sentence(result: Hotspots, spot: Spot) -> str:
    ways = (
        f"{float(place.knock_on / spot.knock_on):.0%} {_where_and_how(result.graph, place)}"
        for place in spot.main_places
    )
    return f"Where that delay jumps to other trains: {'; '.join(ways)}."


def _where_and_how(graph: EventGraph, place: JumpPlace) -> str:
    """Returns such as "at Birk, mainly to the train behind"."""
    how = _HOW_DELAY_JUMPS.get(place.kind, f"through a {place.kind}")
    return f"at {graph.station_name(place.station)}, mainly {how}"


def _other_main_place(result: Hotspots, spot: Spot) -> str:
    """Returns where most delay jumps in the whole network, or "" if the spot has that station already."""
    worst = result.places[0]
    if any(place.station == worst.station for place in spot.main_places):
        return ""
    on_line = f", on {line_name(worst.line)}" if worst.line else ""
    return (
        f"In the whole network, the largest share jumps {_where_and_how(result.graph, worst)}{on_line}. "
        f"That is {float(worst.knock_on / result.knock_on):.0%} of all knock-on."
    )


def _worst_train_sentence(result: Hotspots, trial: int) -> str:
    graph = result.graph
    event = int(result.starts[trial])
    train = graph.train_names[event]
    name_tells_start = f" from {graph.station_of(event)}" in train
    if result.at or not name_tells_start:
        train = describe_event(graph, event)
    others = count_of(int(result.hit_counts[trial]), "other")
    harm = amount(graph, result.in_unit(result.harm[trial]))
    return f"The worst single train is {train}: it makes {others} late, by {harm} in all."


def beyond_shifts(result: Hotspots, spot: Spot) -> str:
    """Returns what else to try at a spot's main place."""
    graph = result.graph
    place = spot.places[0]
    arcs = np.unique(result.hits.arc[spot.hits])
    arcs = arcs[graph.stations[graph.arcs.target[arcs]] == place.station]
    arcs = arcs[np.array(constraint_kinds(graph, arcs)) == place.kind]
    spare = result.in_unit(max(result.plan.slack[arcs].min(), 0))
    advice = _BEYOND_SHIFTS.get(place.kind, "plan more slack at {}").format(graph.station_name(place.station))
    return f"{advice} (the tightest has {graph.text(spare) if spare else 'no time'} to spare)"


def gate_sentence(result: Hotspots) -> str:
    """Returns whether every train keeps within `max_knock_on`, or "" if there is no such limit."""
    if result.max_knock_on is None:
        return ""
    graph = result.graph
    limit = graph.text(result.max_knock_on)
    if result.passed:
        return f"PASS: no train's knock-on is above {limit}."
    worst = result.ranking[0]
    return (
        f"FAIL: the knock-on of {count_of(result.above_limit, 'train')} is above {limit}, "
        f"at worst {amount(graph, result.in_unit(result.harm[worst]))} for {graph.train_names[result.starts[worst]]}."
    )


def method_sentence(result: Hotspots) -> str:
    return (
        f"Each of {count_of(len(result.starts), 'train')} was delayed in turn. "
        f"Knock-on is the sum of the other trains' worst delays: {amount(result.graph, result.knock_on)} over all trials. "
        "That is a score for comparing timetables, not a forecast."
    )

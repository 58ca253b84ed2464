"""Where and when a late train does most harm."""

from fractions import Fraction
from itertools import islice

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots, Hour, JumpPlace, Trial
from maxplan.analysis.delay.spots import Spot, weak_places, worst_trains
from maxplan.analysis.delay.trials import NEVER
from maxplan.arrays import Mask
from maxplan.errors import count_of
from maxplan.graph.constraints import constraint_kinds
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.graph.picking import line_called, stations_called
from maxplan.present.delay import assumed
from maxplan.present.page import (
    Cell,
    Facts,
    LateCell,
    NumericCell,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    percent,
)
from maxplan.timetable.values import DAY, HOUR, MINUTE, say_clock

_STANDS_OUT = 1.15  # times the median
_BEYOND_SHIFTS = {
    "headway": "widen the gaps between trains at {}, by starting some elsewhere or with a shorter minimum headway",
    "turnaround": "plan longer turnarounds at {}, which may need another train",
    "dwell": "plan a longer stop at {}, where trains run on as their next trip",
    "transfer": "limit how long trains wait at {}, or allow more time for that transfer",
    "single track": "cross elsewhere than at {}, or plan a longer stop for that crossing",
    "platform": "free the platform at {} sooner",
}
_HOW = {
    "headway": "to the train behind",
    "turnaround": "through the turnaround",
    "transfer": "through a held transfer",
    "single track": "to an opposing train on single track",
    "platform": "to a train that needs the platform",
    "dwell": "to the trip that the train goes on as",
    "run": "to the train's next run",
}


def amount(graph: EventGraph, value: Fraction | float) -> NumericCell:
    """A sum of delays: in minutes however large, and to the second only while it is small."""
    minutes = float(value) * graph.scale / MINUTE
    return NumericCell(
        f"{round(minutes):,} min" if graph.unit == "min" and abs(minutes) >= 10 else graph.text(value)
    )


def line_name(line: str) -> str:
    return line if not line or "line" in line.lower() else f"line {line}"


def kind_word(place: JumpPlace) -> str:
    return "running on" if place.kind == "dwell" else place.kind


def jump(graph: EventGraph, place: JumpPlace) -> str:
    """Such as "at Birk, mainly to the train behind"."""
    return f"at {graph.station_name(place.station)}, mainly {_HOW.get(place.kind, f'through a {place.kind}')}"


def when(found: Hotspots, spot: Spot, *, rounded: bool = False) -> str:
    """When its trains leave, as "08:05-08:40"; or rounded outwards, "08:00-09:00". It is "" unless in a day."""
    step = HOUR // 2 if rounded else MINUTE
    first, last = (int(time) // (step * found.plan.fineness) for time in found.times[spot.trials[[0, -1]]])
    start, end = first * step, (last + rounded) * step
    if rounded and found.window:
        start = found.window.start if 0 < (found.window.start - start) % DAY < step else start
        end = found.window.end if 0 < (end - found.window.end) % DAY < step else end
    times = (say_clock(time if time <= DAY else time % DAY) for time in (start, end))
    return "-".join(dict.fromkeys(times)) if found.plan.is_day else ""


def main_places(spot: Spot) -> list[JumpPlace]:
    return [spot.places[0], *(place for place in spot.places[1:3] if 6 * place.knock_on >= spot.knock_on)]


def title(found: Hotspots, spot: Spot) -> str:
    """Such as "line 2, 07:00-09:00, at Sindorim and Seongsu"."""
    graph, line = found.graph, found.graph.lines[found.starts[spot.worst]]
    main, *others = main_places(spot)
    places = [main, *(place for place in others if place.line == line)][:2]
    stations = " and ".join(graph.station_name(place.station) for place in places)
    return ", ".join(filter(None, [line_name(line), when(found, spot, rounded=True), f"at {stations}"]))


def _late_train(found: Hotspots) -> str:
    start = f"leaves {found.graph.station_of(found.starts[0])}" if found.at else "starts"
    return f"that {start} {found.graph.text(found.late)} late"


def harm_sentence(found: Hotspots, spot: Spot) -> str:
    graph, mean, hit = found.graph, spot.knock_on / len(spot.trials), len(spot.hits) / len(spot.trials)
    others = count_of(round(hit), "other") if hit % 1 == 0 or hit >= 10 else f"{hit:.1f} others"
    usual = f"the {amount(graph, found.median)} of the network's median train"
    if not found.median:
        median = "Most of the network's trains would delay none."
    elif mean < _STANDS_OUT * found.median:
        median = f"That is {'little' if mean > found.median else 'no'} more than {usual}."
    else:
        median = f"That is {float(mean / found.median):.1f} times {usual}."
    opening, average = (
        "In those hours, a" if found.plan.is_day else "There, a",
        " on average" * (len(spot.trials) > 1),
    )
    return f"{opening} train {_late_train(found)} delays {others}{average}, by {amount(graph, mean)} in all. {median}"


def worst_sentence(found: Hotspots, trial: int) -> str:
    graph, event = found.graph, int(found.starts[trial])
    train = (
        describe_event(graph, event)
        if found.at or f" from {graph.station_of(event)}" not in graph.train_names[event]
        else graph.train_names[event]
    )
    harm = amount(graph, found.in_unit(found.harm[trial]))
    return f"The worst single train is {train}: it makes {count_of(int(found.hit[trial]), 'other')} late, by {harm} in all."


def cause_sentence(found: Hotspots, spot: Spot) -> str:
    ways = (
        f"{float(place.knock_on / spot.knock_on):.0%} {jump(found.graph, place)}"
        for place in main_places(spot)
    )
    return f"Where that delay jumps to other trains: {'; '.join(ways)}."


def answer(found: Hotspots, spot: Spot | None, shown: RowFilter) -> str:
    scope = (f" in {found.window}" if found.window else "") + " of those chosen" * bool(
        shown.line or shown.station
    )
    if spot is None:
        return f"No train{scope} {_late_train(found)} makes another late."
    return f"The weakest place{scope} is {title(found, spot)}. {harm_sentence(found, spot)}"


def explanation(found: Hotspots, spot: Spot, worst: Spot) -> str:
    caveats = assumed.caveats(found, spot.hits)
    top = found.places[0]
    lines = [cause_sentence(found, spot), worst_sentence(found, worst.worst), caveats]
    if all(place.station != top.station for place in main_places(spot)):
        share = float(top.knock_on / found.knock_on)
        lines.insert(
            1,
            f"Over all trains, the most jumps {jump(found.graph, top)}: {share:.0%}, on {line_name(top.line) or 'no line'}.",
        )
    return "\n".join(lines)


def chosen_trials(found: Hotspots, shown: RowFilter) -> Mask:
    """Those on the chosen line; and those that start, or pass their delay on, at the chosen station."""
    graph = found.graph
    chosen = shown.events(graph)[found.starts]
    if shown.station is not None:
        there = shown._replace(line=None).events(graph)[graph.arcs.target[found.hits.arc]]
        chosen[found.hits.trial[there]] = True
        chosen &= shown._replace(station=None).events(graph)[found.starts]
    return chosen


def spot_grid(found: Hotspots, groups: list[Spot], left_out: bool = False) -> TextTable:
    graph, worst = found.graph, np.array([spot.worst for spot in groups], dtype=np.int64)

    def row(item: tuple[Spot, int]) -> list[Cell]:
        (spot, over), event = item, found.starts[item[0].worst]
        return [
            graph.lines[event],
            when(found, spot),
            len(spot.trials),
            f"{graph.station_name(spot.places[0].station)} ({kind_word(spot.places[0])})",
            graph.train_names[event],
            int(found.hit[spot.worst]),
            amount(graph, found.in_unit(found.harm[spot.worst])),
            LateCell("never") if over == NEVER else None if over < 0 else amount(graph, found.in_unit(over)),
        ]

    header = [
        "Line",
        "Leaving",
        "Trains",
        "Passes on at",
        "Worst train",
        "Trains hit",
        "Knock-on",
        "Clears after",
    ]
    name = "The worst trains, with neighbours of one cause as one row" + "; --top 0 shows all" * left_out
    return RowFilter(0).grid(name, header, list(zip(groups, found.clearing(worst))), row)


def place_grid(found: Hotspots, shown: RowFilter) -> TextTable:
    graph, whole = found.graph, found.knock_on
    line = None if shown.line is None else line_called(graph, shown.line)
    stations = None if shown.station is None else set(stations_called(graph, shown.station))
    places = [
        place
        for place in found.places
        if line in (None, place.line) and (stations is None or place.station in stations)
    ]
    return shown.grid(
        "Where delay jumps from one train to another",
        ["Station", "Line", "By", "Knock-on", "Share"],
        places,
        lambda place: [
            graph.station_name(place.station),
            place.line,
            kind_word(place),
            amount(graph, place.knock_on),
            percent(place.knock_on / whole),
        ],
    )


def by_line(found: Hotspots) -> tuple[list[int], dict[str, dict[int | None, Hour]]]:
    """The hours of service from the morning on, and each line's figures. The line with the worst hour is first."""
    lines: dict[str, dict[int | None, Hour]] = {}
    trains = np.zeros(24, dtype=int)
    for hour in found.hours:
        lines.setdefault(hour.line, {})[hour.hour] = hour
        trains[hour.hour or 0] += hour.trains
    first = found.window.start // HOUR if found.window else 1 + int(np.argmin(trains[1:6]))
    return [hour % 24 for hour in range(first, first + 24) if trains[hour % 24]], lines


def hour_grid(found: Hotspots, shown: RowFilter) -> TextTable:
    graph, (hours, lines) = found.graph, by_line(found)
    names = [name for name in lines if shown.line is None or name == line_called(graph, shown.line)]
    if not found.plan.is_day:
        means = (
            [name, (own := lines[name][None]).trains, amount(graph, own.knock_on / own.trains)]
            for name in names
        )
        return shown.grid("Lines", ["Line", "Trains", "Mean knock-on"], list(means), list)
    highest = found.hours[0].knock_on / found.hours[0].trains

    def cell(hour: Hour | None) -> Cell:
        if hour is None:
            return NumericCell("")
        mean = hour.knock_on / hour.trains
        minutes = float(mean * graph.scale / MINUTE)
        return (LateCell if 4 * mean >= 3 * highest else NumericCell)(
            f"{minutes:.0f}" if highest * graph.scale >= 3 * MINUTE else f"{minutes:.1f}"
        )

    return shown.grid(
        "Line by hour: the mean knock-on, in minutes, of a train that leaves then",
        ["Line", *(f"{hour:02}" for hour in hours)],
        names,
        lambda name: [name, *(cell(lines[name].get(hour)) for hour in hours)],
    )


def beyond_shifts(found: Hotspots, spot: Spot) -> str:
    """What else to try at a spot's main place."""
    graph, place, arcs = found.graph, spot.places[0], np.unique(found.hits.arc[spot.hits])
    arcs = arcs[graph.stations[graph.arcs.target[arcs]] == place.station]
    spare = found.in_unit(
        max(found.plan.slack[arcs[np.array(constraint_kinds(graph, arcs)) == place.kind]].min(), 0)
    )
    advice = _BEYOND_SHIFTS.get(place.kind, "plan more slack at {}").format(graph.station_name(place.station))
    return f"{advice} (the tightest has {graph.text(spare) if spare else 'no time'} to spare)"


def gate_sentence(found: Hotspots) -> str:
    if found.max_knock_on is None:
        return ""
    limit, worst = found.graph.text(found.max_knock_on), found.ranking[0]
    if found.passed:
        return f"PASS: no train's knock-on is above {limit}. "
    return f"FAIL: the knock-on of {count_of(found.above_limit, 'train')} is above {limit}, at worst {amount(found.graph, found.in_unit(found.harm[worst]))} for {found.graph.train_names[found.starts[worst]]}. "


def method_sentence(found: Hotspots) -> str:
    graph = found.graph
    return (
        f"Each of {count_of(len(found.starts), 'train')} was delayed in turn. Knock-on is the sum of the other trains' worst delays: "
        f"{amount(graph, found.knock_on)} over all trials. That is a score for comparing timetables, not a forecast."
    )


def page(found: Hotspots, shown: RowFilter) -> Page:
    graph, brief, chosen = found.graph, shown.brief(), chosen_trials(found, shown)
    spot = next(weak_places(found, chosen), None)
    opening = gate_sentence(found) + answer(found, spot, shown)
    if spot is None:
        return Page(opening, [assumed.caveats(found), method_sentence(found)])
    groups = list(islice(worst_trains(found, chosen), brief.top + 1 if brief.top else None))
    head = groups[: brief.top or None]
    cure = (
        f"`maxplan improve{' --by shifting' * (not graph.is_day)}` finds the small shifts that cut it most."
    )
    return Page(
        opening,
        [
            explanation(found, spot, groups[0]),
            spot_grid(found, head, len(head) < len(groups)),
            place_grid(found, brief),
            hour_grid(found, shown),
            f"{method_sentence(found)} {cure * graph.timed}",
        ],
    )


def facts(found: Hotspots, shown: RowFilter) -> Facts:
    graph = found.graph
    sheets = {
        "train": Sheet.of(Trial._fields, found.trains),
        "hour": Sheet.of(
            [*Hour._fields, "mean"], ((*hour, hour.knock_on / hour.trains) for hour in found.hours)
        ),
        "place": Sheet.of(JumpPlace._fields, found.places),
    }
    for name in ("train", "place"):
        sheets[name]["station_name"] = list(map(graph.station_name, sheets[name]["station"]))
    sheets["train"]["time"] = [
        graph.clock.cell(trial.planned * graph.scale) if graph.clock.on_clock else None
        for trial in found.trains
    ]
    keys = ("late", "knock_on", "median", "passed", "max_knock_on", "tau")
    return Facts(
        {key: getattr(found, key) for key in keys}
        | {
            "unit": graph.unit,
            "window": found.window and str(found.window),
            "assumed": assumed.minimums(graph, found.places),
        },
        {f"{name}s": sheet for name, sheet in sheets.items()},
        sheets,
    )

"""Hotspots in tables: the trains, the hours of each line, and the places where delay jumps."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan.analysis.delay.hotspots import Hotspots, Hour, Trial
from maxplan.analysis.delay.planned_times import HOURS_A_DAY
from maxplan.analysis.delay.spots import Spot
from maxplan.analysis.delay.trials import NEVER, UNKNOWN
from maxplan.analysis.delay.weak_place import leaving_times
from maxplan.graph.picking import line_called, stations_called
from maxplan.present.delay.words import amount, hour_name, kind_word, table_for_people
from maxplan.present.page import Cell, LateCell, NumericCell, RowFilter, TextTable, percent
from maxplan.present.tables import Column, ResultTable
from maxplan.timetable.values import HOUR, MINUTE

_NIGHT_HOURS = range(1, 6)  # the quietest of these starts the day of service
_MARKED = Fraction(3, 4)  # of the worst hour's mean, from which an hour stands out
_WHOLE_MINUTES_FROM = 3 * MINUTE  # as the worst hour's mean


def train_table(result: Hotspots) -> ResultTable:
    graph = result.graph

    def time_of_day(trial: Trial) -> str | None:
        return graph.clock.cell(trial.planned * graph.scale) if graph.clock.on_clock else None

    columns = [
        *map(Column, Trial._fields),
        Column("station_name", value=lambda trial: graph.station_name(trial.station)),
        Column("time", value=time_of_day),
    ]
    return ResultTable("trains", "train", result.trains, columns)


def hour_table(result: Hotspots) -> ResultTable:
    """Returns each line's hours. In a network that is no day, a line has one row, with no hour."""
    columns = [
        Column("line", "Line"),
        Column("hour", "Hour", text=lambda row: "" if row.hour is None else hour_name(row.hour)),
        Column("knock_on"),
        Column("trains", "Trains"),
        Column("mean", "Mean knock-on", text=lambda row: amount(result.graph, row.mean)),
    ]
    return ResultTable("hours", "hour", result.hours, columns, "The tightest hours")


def place_table(result: Hotspots) -> ResultTable:
    graph = result.graph
    all_knock_on = result.knock_on
    columns = [
        Column("station", "Station", text=lambda place: graph.station_name(place.station)),
        Column("line", "Line"),
        Column("kind", "By", text=lambda place: kind_word(place.kind)),
        Column("knock_on", "Knock-on", text=lambda place: amount(graph, place.knock_on)),
        Column("station_name", value=lambda place: graph.station_name(place.station)),
        Column(heading="Share", text=lambda place: percent(place.knock_on / all_knock_on)),
    ]
    title = "Where delay jumps from one train to another"
    return ResultTable("places", "place", result.places, columns, title)


def place_grid(result: Hotspots, shown: RowFilter) -> TextTable:
    """Returns the places on the chosen line and at the chosen station."""
    places = result.places
    if shown.line is not None:
        line = line_called(result.graph, shown.line)
        places = [place for place in places if place.line == line]
    if shown.station is not None:
        stations = set(stations_called(result.graph, shown.station))
        places = [place for place in places if place.station in stations]
    return place_table(result).text_table(shown, places)


def spot_grid(result: Hotspots, spots: list[Spot], *, has_more: bool = False) -> TextTable:
    """Returns a row for each group of the worst trains."""
    graph = result.graph
    worst = [spot.worst for spot in spots]
    clearing_times = dict(zip(worst, result.clearing_times(np.array(worst, dtype=np.int64))))

    def leaving(spot: Spot) -> str:
        return "-".join(dict.fromkeys(leaving_times(result, spot) or ()))

    def main_place(spot: Spot) -> str:
        place = spot.places[0]
        return f"{graph.station_name(place.station)} ({kind_word(place.kind)})"

    def clears_after(spot: Spot) -> Cell:
        steps = clearing_times[spot.worst]
        if steps == NEVER:
            return LateCell("never")
        return None if steps == UNKNOWN else amount(graph, result.in_unit(steps))

    columns = [
        Column(heading="Line", text=lambda spot: result.start_lines[spot.worst]),
        Column(heading="Leaving", text=leaving),
        Column(heading="Trains", text=lambda spot: len(spot.trials)),
        Column(heading="Passes on at", text=main_place),
        Column(heading="Worst train", text=lambda spot: graph.train_names[result.starts[spot.worst]]),
        Column(heading="Trains hit", text=lambda spot: int(result.hit_counts[spot.worst])),
        Column(heading="Knock-on", text=lambda spot: amount(graph, result.in_unit(result.harm[spot.worst]))),
        Column(heading="Clears after", text=clears_after),
    ]
    title = "The worst trains; --top 0 shows all" if has_more else "The worst trains"
    return table_for_people(title, spots, columns, RowFilter(0))


class HoursByLine(NamedTuple):
    hours: list[int]  # those of service, from the morning on
    lines: dict[str, dict[int | None, Hour]]  # the line with the worst hour is first


def by_line(result: Hotspots) -> HoursByLine:
    """Returns the hours, arranged for a grid with a row for each line."""
    lines: dict[str, dict[int | None, Hour]] = {}
    trains = [0] * HOURS_A_DAY
    for row in result.hours:
        lines.setdefault(row.line, {})[row.hour] = row
        trains[row.hour or 0] += row.trains
    first = result.window.start // HOUR if result.window else min(_NIGHT_HOURS, key=trains.__getitem__)
    whole_day = [(first + later) % HOURS_A_DAY for later in range(HOURS_A_DAY)]
    return HoursByLine([hour for hour in whole_day if trains[hour]], lines)


def line_grid(result: Hotspots, shown: RowFilter) -> TextTable:
    """Returns each line's mean knock-on: by hour, where the trials have hours."""
    graph = result.graph
    hours, lines = by_line(result)
    names = list(lines)
    if shown.line is not None:
        chosen = line_called(graph, shown.line)
        names = [name for name in names if name == chosen]
    if result.start_hours is None:
        rows = [lines[name][None] for name in names]
        return hour_table(result).text_table(shown, rows)._replace(title="Lines")

    highest = result.hours[0].mean
    decimals = 0 if highest * graph.scale >= _WHOLE_MINUTES_FROM else 1

    def cell(hour: Hour | None) -> Cell:
        if hour is None:
            return NumericCell("")
        minutes = f"{float(hour.mean * graph.scale / MINUTE):.{decimals}f}"
        return LateCell(minutes) if hour.mean >= _MARKED * highest else NumericCell(minutes)

    return shown.grid(
        "Line by hour: the mean knock-on, in minutes, of a train that leaves then",
        ["Line", *(f"{hour:02}" for hour in hours)],
        names,
        lambda name: [name, *(cell(lines[name].get(hour)) for hour in hours)],
    )

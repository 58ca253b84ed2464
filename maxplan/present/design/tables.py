"""The tables of a new timetable, other than its times."""

from fractions import Fraction

from maxplan.analysis.design.measures import JourneyTimes, Measures, SlackPart
from maxplan.analysis.design.orders import OrderChange
from maxplan.analysis.design.requirements import Requirement
from maxplan.analysis.design.result import Design
from maxplan.errors import some_of
from maxplan.graph.graph import EventGraph
from maxplan.present.design.sentences import has_fleet, weighted_time
from maxplan.present.page import Cell, NumericCell, TextTable
from maxplan.present.tables import Column, ResultTable

_SLACK_NAMES: dict[SlackPart, str] = {
    "transfers": "Transfer waiting",
    "runs": "Slack in runs",
    "stops": "Slack in stops",
    "turnarounds": "Slack in turnarounds",
    "constraints": "Slack in constraints",
}


def conflict_table(design: Design) -> ResultTable:
    return ResultTable("conflict", "conflict", design.conflict, [Column(key) for key in Requirement._fields])


def order_table(design: Design) -> ResultTable:
    """Returns the changes of order. With no timetable before, those are the places where trains meet."""

    def before(change: OrderChange) -> str:
        return some_of(change.before) or "none"

    def after(change: OrderChange) -> str:
        return some_of(change.after) or "none"

    columns = [Column("place", "Place"), Column("kind", "What")]
    if design.before:
        title = "Changes of order"
        columns += [Column("before", "Before", text=before), Column("after", "Now", text=after)]
    else:
        title = "Where trains meet"
        columns += [Column("before"), Column("after", "Trains", text=after)]
    return ResultTable("order_changes", "order_change", design.order_changes, columns, title)


def journey_table(design: Design, graph: EventGraph) -> ResultTable:
    """Returns the journey times of each line, with its fleet."""

    def way(journey: JourneyTimes) -> str:
        return f"{graph.station_name(journey.origin)} to {graph.station_name(journey.destination)}"

    def fleet(journey: JourneyTimes) -> NumericCell:
        """Returns such as "3 → 4"; one number if it stays."""
        counts = [
            str(measures.fleet_by_line.get(journey.line, "")) for measures in _compared_measures(design)
        ]
        return NumericCell(" → ".join(dict.fromkeys(counts)))

    columns = [
        Column("line", "Line"),
        Column("from", value=lambda journey: journey.origin),
        Column("to", value=lambda journey: journey.destination),
        Column(heading="Journey", text=way),
        _time_column(graph, "shortest", "Shortest"),
        _time_column(graph, "before", "Before"),
        _time_column(graph, "after", "Now"),
        Column(heading="Line's fleet" if has_fleet(graph) else "Under way", text=fleet),
    ]
    return ResultTable("journeys", "journey", design.journeys, columns, "Journey times")


def connection_table(design: Design, graph: EventGraph) -> ResultTable:
    columns = [
        Column("from_train", "From"),
        Column("to_train", "To"),
        Column("station", "At"),
        Column("passengers", "Passengers"),
        _time_column(graph, "minimum", "Shortest"),
        _time_column(graph, "before", "Before"),
        _time_column(graph, "after", "Now"),
    ]
    title = "Connections, those with most waiting first"
    return ResultTable("connections", "connection", design.connections, columns, title)


def measure_table(design: Design, graph: EventGraph, more_rows: list[list[Cell]]) -> TextTable:
    """Returns the weighted slack by its parts, before and now, followed by `more_rows`."""
    assert design.after is not None
    compared = _compared_measures(design)

    def row(name: str, values: list[Fraction]) -> list[Cell]:
        return [name, *(NumericCell(weighted_time(graph, value)) for value in values)]

    rows = [
        row(name, [measures.slack[part] for measures in compared])
        for part, name in _SLACK_NAMES.items()
        if part in design.after.slack
    ]
    rows.append(row("Weighted slack, in all", [measures.weighted_slack for measures in compared]))
    header = ["Measure", "Before", "Now"] if design.before else ["Measure", "Now"]
    return TextTable("A period's slack and waiting, weighted by passengers", header, rows + more_rows)


def train_measure_rows(design: Design, graph: EventGraph) -> list[list[Cell]]:
    """Returns the rows of `measure_table` that only a network with trains has."""
    compared = _compared_measures(design)
    journey_times = [NumericCell(graph.text(measures.journey_time)) for measures in compared]
    fleets = [measures.fleet for measures in compared]
    return [
        ["Journey time of all trains", *journey_times],
        ["Fleet" if has_fleet(graph) else "Most trains under way", *fleets],
    ]


def _compared_measures(design: Design) -> list[Measures]:
    """Returns the measures of the given timetable, if there is one, and those of the new one."""
    return [measures for measures in (design.before, design.after) if measures]


def _time_column(graph: EventGraph, key: str, heading: str) -> Column:
    def text(row: object) -> Cell:
        time = getattr(row, key)
        return "" if time is None else NumericCell(graph.text(time))

    return Column(key, heading, text=text)

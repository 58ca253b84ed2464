"""The summary of an import of trains."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction

from maxplan.derive.builder import OpenEnd
from maxplan.derive.minimums import Undercut
from maxplan.errors import count_of, option, some_of
from maxplan.formats.import_summary import ImportSummary
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.present.events import EVENT_HEADER, event_cells, time_cell
from maxplan.present.imports.counts import bullets, count_table
from maxplan.present.page import Page, RowFilter, TextTable, length
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.values import DAY, write_duration

_COUNT_TITLES = {"kept": "Kept", "left_out": "Left out", "repaired": "Read with a repair"}
_MORE = "--details lists each line's fleet, the open ends, the lowered times and all that was left out."


def page(summary: ImportSummary, shown: RowFilter) -> Page:
    """Returns the short summary; with any choice of rows, even of all, the details too."""
    trains = count_of(summary.imported.trip_count, "train")
    lines = count_of(summary.imported.line_count, "line")
    span = "in a whole day"
    if summary.network.period != DAY:
        span = f"with a period of {summary.graph.text(summary.period)}"
    answer = f"Imported {trains} on {lines}, {span}."
    if shown == RowFilter():
        return Page(answer, [bullets(_findings(summary, most_places=3)), _MORE])
    return Page(answer, [bullets(_findings(summary, most_places=20)), *_details(summary, shown)])


def _details(summary: ImportSummary, shown: RowFilter) -> Iterator[str | TextTable]:
    """Yields the assumptions, and the tables that the short summary leaves out."""
    graph = summary.graph
    is_chosen = shown.events(graph)
    yield "Assumptions, which drive every result:\n" + bullets(summary.network.assumptions)
    for name, title in _COUNT_TITLES.items():
        yield count_table(name, _counts(summary)[name], title).text_table(RowFilter(top=0))
    yield _dropped_table(summary).text_table(shown)

    lowered = [undercut for undercut in summary.imported.lowered if is_chosen[undercut.then]]
    lowered.sort(key=lambda undercut: (not undercut.is_stated, undercut.planned - undercut.minimum))
    title = f"Minimum times lowered to the planned time: {len(lowered):,}, the source's own first"
    yield _lowered_table(summary).text_table(shown.brief(), lowered)._replace(title=title)
    yield _line_table(summary).text_table(shown)

    ends = [_event_of(graph, end) for end in summary.imported.open_ends]
    ends = [event for event in ends if is_chosen[event]]
    title = f"Ends left open: {len(ends):,} arrivals with no next trip, or departures with none before"
    yield shown.grid(title, EVENT_HEADER, ends, lambda event: event_cells(graph, event))


def _event_of(graph: EventGraph, end: OpenEnd) -> int:
    return graph.index[end.segment + ARRIVAL if end.end == "arrival" else end.segment]


def _findings(summary: ImportSummary, most_places: int) -> Iterator[str]:
    """Yields the sentences that say how far to trust the result."""
    imported = summary.imported
    trust = imported.trust
    yield _fleet_sentence(summary)
    duties = f", of which {trust.duty_ends:,} start or end a block" if trust.duty_ends else ""
    yield (
        f"Ends left open: {len(trust.open_ends):,}, or {_open_share(summary):.0%}{duties}. "
        f"Held transfers: {imported.held_transfer_count:,}."
    )
    yield from imported.tally.notes
    yield f"Assumed, where the source does not say: {imported.assumed}."
    for is_stated in (True, False):
        if lowered := [undercut for undercut in imported.lowered if undercut.is_stated == is_stated]:
            yield _lowered_sentence(summary.graph, lowered)
    for what, count in imported.tally.guessed.items():
        places = dict.fromkeys(place[:40] for place in imported.tally.guessed_at[what])
        yield f"Guessed: {what}: {count:,}, at {some_of(places, most_places)}."
    for doubt in imported.doubts:
        yield f"Check: {doubt}"


def _fleet_sentence(summary: ImportSummary) -> str:
    """Returns the size of the fleet, with what may make it too high or too low."""
    trust = summary.imported.trust
    sentence = f"Fleet: {summary.fleet:,}, with at most {trust.under_way:,} under way at once."
    if trust.shorter_turnaround:
        turnaround, saved = trust.shorter_turnaround
        shorter = option("turnaround", write_duration(turnaround, "min"))
        sentence += f" The assumed turnaround adds to that: with {shorter} it is {summary.fleet - saved:,}."
    if summary.imported.has_coupled_portions:
        sentence += " Portions that run coupled count as one train."
    return sentence


def _lowered_sentence(graph: EventGraph, lowered: list[Undercut]) -> str:
    """Returns the sentence on some minimum times that are all the source's own, or all assumed."""
    worst = max(lowered, key=lambda undercut: undercut.minimum - undercut.planned)
    subject = describe_event(graph, worst.then)
    if ahead := _other_train(graph, worst):
        subject += f" after {ahead}"
    minimum = graph.text(Fraction(worst.minimum, graph.scale))
    planned = graph.text(Fraction(worst.planned, graph.scale))
    whose = "the source's own" if worst.is_stated else "the assumed"
    cure = f" {option('strict', True)} keeps these." if worst.is_stated else ""
    return (
        f"Lowered to the plan: {len(lowered):,} of {whose} minimum times. "
        f"The most: the {worst.kind} of {subject}, from {minimum} to {planned}.{cure}"
    )


def _other_train(graph: EventGraph, undercut: Undercut) -> str:
    """Returns the train that comes first, or "" if the minimum lies within one train."""
    first: str = graph.train_names[undercut.first]
    return "" if first == graph.train_names[undercut.then] else first


def _open_share(summary: ImportSummary) -> float:
    return len(summary.imported.open_ends) / (2 * summary.imported.trip_count)


def _counts(summary: ImportSummary) -> dict[str, Mapping[str, int]]:
    imported = summary.imported
    return {
        "kept": imported.kept,
        "left_out": +imported.tally.left_out,
        "repaired": +imported.tally.repaired,
        "lowered": Counter(undercut.kind for undercut in imported.lowered),
    }


def _line_table(summary: ImportSummary) -> ResultTable:
    """Returns each line's fleet, beside the figures to judge it by."""
    open_ends = Counter(end.line for end in summary.imported.open_ends)
    under_way = summary.imported.trust.under_way_by_line
    columns = [
        Column("line", "Line"),
        Column("fleet", "Fleet"),
        Column("under_way", "Under way at once", lambda line: under_way[line.line]),
        Column("open_ends", "Open ends", lambda line: open_ends[line.line]),
    ]
    title = "Lines (those that share trains add up to more than the whole)"
    return ResultTable("lines", "line", summary.lines, columns, title)


def _dropped_table(summary: ImportSummary) -> ResultTable:
    columns = [Column("trip", "Trip"), Column("reason", "Why")]
    return ResultTable(
        "dropped_trips", "dropped_trip", summary.imported.tally.dropped, columns, "Trips left out"
    )


def _lowered_table(summary: ImportSummary) -> ResultTable:
    """Returns each place where the plan gives less than the minimum time."""
    graph = summary.graph

    def time_column(key: str) -> Column:
        def value(undercut: Undercut) -> Fraction:
            return Fraction(getattr(undercut, key), graph.scale)

        return Column(key, key.capitalize(), value, lambda undercut: length(graph, value(undercut)))

    columns = [
        Column("kind", "Kind"),
        Column(heading="Whose", text=lambda row: "the source's" if row.is_stated else "assumed"),
        Column("from", value=lambda row: graph.events[row.first]),
        Column("to", value=lambda row: graph.events[row.then]),
        Column("from_train", value=lambda row: graph.train_names[row.first]),
        Column("to_train", "Train", lambda row: graph.train_names[row.then]),
        Column(heading="After", text=lambda row: _other_train(graph, row)),
        Column(
            "station", "Station", lambda row: graph.stations[row.then], lambda row: graph.station_of(row.then)
        ),
        Column(heading="Time", text=lambda row: time_cell(graph, row.then)),
        time_column("minimum"),
        time_column("planned"),
        Column("origin", value=lambda row: "source" if row.is_stated else "assumed"),
    ]
    return ResultTable("lowered_at", "lowered_at", summary.imported.lowered, columns)


def facts(summary: ImportSummary, shown: RowFilter) -> Facts:
    """Returns the whole summary, for JSON and CSV."""
    imported = summary.imported
    shorter = None
    if imported.trust.shorter_turnaround:
        turnaround, saved = imported.trust.shorter_turnaround
        shorter = {"turnaround": Fraction(turnaround, summary.graph.scale), "fleet": summary.fleet - saved}
    sentence = [Column("what", value=str)]
    return Facts(
        summary={
            "period": summary.period,
            "unit": summary.graph.unit,
            "fleet": summary.fleet,
            "under_way": imported.trust.under_way,
            "open_share": _open_share(summary),
        },
        tables=[
            ResultTable("assumptions", "assumption", summary.network.assumptions, sentence),
            *(count_table(name, counted) for name, counted in _counts(summary).items()),
            _line_table(summary),
            ResultTable("open_ends", "open_end", imported.open_ends, list(map(Column, OpenEnd._fields))),
            _dropped_table(summary),
            ResultTable("doubts", "doubt", imported.doubts, sentence),
            _lowered_table(summary),
        ],
        nested={
            "doubts": imported.doubts,
            "guessed": +imported.tally.guessed,
            "guessed_at": imported.tally.guessed_at,
            "shorter_turnaround": shorter,
            "assumptions": summary.network.assumptions,
            **_counts(summary),
        },
    )

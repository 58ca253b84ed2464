"""The summary of an import."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.cycle.fleet import Line
from maxplan.derive.builder import Imported, OpenEnd
from maxplan.derive.minimums import Undercut
from maxplan.derive.trips import DroppedTrip
from maxplan.errors import count_of, some_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.present.events import EVENT_HEADER, event_cells, time_cell
from maxplan.present.page import Cell, Facts, Page, RowFilter, Sheet, TextTable, length
from maxplan.present.text import visible
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.values import write_duration


class Summary(NamedTuple):
    imported: Imported
    graph: EventGraph
    lines: list[Line]
    fleet: int
    details: bool

    @property
    def period(self) -> Fraction:
        return Fraction(self.graph.period or 0, self.graph.scale)

    def counts(self) -> dict[str, Mapping[str, int]]:
        _, tally, kept, lowered, *_ = self.imported
        return {
            "kept": kept,
            "left_out": +tally.left_out,
            "repaired": +tally.repaired,
            "lowered": Counter(undercut.kind for undercut in lowered),
        }


_TITLES = {
    "kept": "Kept",
    "left_out": "Left out",
    "repaired": "Read with a repair",
}


def _event(graph: EventGraph, end: OpenEnd) -> int:
    return graph.index[end.segment + ARRIVAL * (end.end == "arrival")]


def page(summary: Summary, shown: RowFilter) -> Page:
    graph, imported = summary.graph, summary.imported
    span = "in a whole day" if graph.is_day else f"with a period of {graph.text(summary.period)}"
    answer = f"Imported {count_of(imported.kept['trips'], 'train')} on {count_of(imported.kept['lines'], 'line')}, {span}."
    findings = "\n".join(f"- {visible(text)}" for text in _findings(summary))
    if not (summary.details or shown != RowFilter()):
        return Page(
            answer,
            [
                findings,
                "--details lists each line's fleet, the open ends, the lowered times and all that was left out.",
            ],
        )
    chosen = shown.events(graph)
    ends = [end for end in imported.open_ends if chosen[_event(graph, end)]]
    return Page(
        answer,
        [
            findings,
            "Assumptions, which drive every result:\n"
            + "\n".join(f"- {visible(text)}" for text in imported.network.assumptions),
            *(
                RowFilter(0).grid(title, ["What", "Count"], list(summary.counts()[key].items()), list)
                for key, title in _TITLES.items()
            ),
            shown.grid("Trips left out", ["Trip", "Why"], imported.tally.dropped, list),
            _lowered_grid(summary, shown),
            shown.grid(
                "Lines (those that share trains add up to more than the whole)",
                ["Line", "Fleet", "Under way at once", "Open ends"],
                list(zip(*_line_sheet(summary).values())),
                list,
            ),
            shown.grid(
                f"Ends left open: {len(ends):,} arrivals with no next trip, or departures with none before",
                EVENT_HEADER,
                ends,
                lambda end: event_cells(graph, _event(graph, end)),
            ),
        ],
    )


def _findings(summary: Summary) -> Iterator[str]:
    """How far to trust the result."""
    imported, trust = summary.imported, summary.imported.trust
    fleet = f"Fleet: {summary.fleet:,}, with at most {trust.under_way:,} under way at once."
    if trust.shorter_turnaround:
        time, saved = trust.shorter_turnaround
        fleet += f" The assumed turnaround adds to that: with --turnaround {write_duration(time, 'min')} it is {summary.fleet - saved:,}."
    if any(
        key in imported.kept for key in ("divide constraints", "join constraints", "turnaround constraints")
    ):
        fleet += " Portions that run coupled count as one train."
    yield fleet
    duties = f", of which {trust.duty_ends:,} start or end a block" if trust.duty_ends else ""
    yield f"Ends left open: {len(trust.open_ends):,}, or {_open_share(summary):.0%}{duties}. Held transfers: {imported.kept['held transfers']:,}."
    yield from imported.tally.notes
    yield f"Assumed, where the source does not say: {imported.assumed}."
    for is_own, whose in ((True, "the source's own"), (False, "assumed")):
        if found := [undercut for undercut in imported.lowered if undercut.is_own == is_own]:
            worst = max(found, key=lambda undercut: undercut.minimum - undercut.planned)
            graph = summary.graph
            times = " to ".join(
                graph.text(Fraction(time, graph.scale)) for time in (worst.minimum, worst.planned)
            )
            after = graph.train_names[worst.first]
            after = f" after {after}" * (after != graph.train_names[worst.then])
            yield (
                f"Lowered to the plan: {len(found):,} of {'the ' * (not is_own)}{whose} minimum times. The most: the {worst.kind} of "
                f"{describe_event(graph, worst.then)}{after}, from {times}.{' --strict keeps these.' * is_own}"
            )
    for what, count in imported.tally.guessed.items():
        places = dict.fromkeys(place[:40] for place in imported.tally.guessed_at[what])
        yield f"Guessed: {what}: {count:,}, at {some_of(places, 20 if summary.details else 3)}."
    yield from (f"Check: {text}" for text in imported.doubts)


def _open_share(summary: Summary) -> float:
    return len(summary.imported.open_ends) / (2 * summary.imported.kept["trips"])


def _line_sheet(summary: Summary) -> Sheet:
    ends, under_way = (
        Counter(end.line for end in summary.imported.open_ends),
        summary.imported.trust.under_way_by_line,
    )
    rows = ((line.line, line.fleet, under_way[line.line], ends[line.line]) for line in summary.lines)
    return Sheet.of(["line", "fleet", "under_way", "open_ends"], rows)


def _lowered_grid(summary: Summary, shown: RowFilter) -> TextTable:
    graph = summary.graph
    chosen = shown.events(graph)
    found = [undercut for undercut in summary.imported.lowered if chosen[undercut.then]]
    found.sort(key=lambda undercut: (not undercut.is_own, undercut.planned - undercut.minimum))

    def row(undercut: Undercut) -> list[Cell]:
        first, then = (graph.train_names[event] for event in (undercut.first, undercut.then))
        times = (length(graph, Fraction(time, graph.scale)) for time in (undercut.minimum, undercut.planned))
        place = graph.station_of(undercut.then), time_cell(graph, undercut.then)
        return [
            undercut.kind,
            "the source's" if undercut.is_own else "assumed",
            then,
            first * (first != then),
            *place,
            *times,
        ]

    title = f"Minimum times lowered to the planned time: {len(found):,}, the source's own first"
    return shown.brief().grid(
        title, ["Kind", "Whose", "Train", "After", "Station", "Time", "Minimum", "Planned"], found, row
    )


def _lowered_sheet(summary: Summary) -> Sheet:
    graph = summary.graph
    rows = (
        (
            kind,
            *(names[event] for names in (graph.events, graph.train_names) for event in (first, then)),
            graph.stations[then],
            *(Fraction(time, graph.scale) for time in (minimum, planned)),
            "source" if is_own else "assumed",
        )
        for kind, first, then, minimum, planned, is_own in summary.imported.lowered
    )
    return Sheet.of(
        ["kind", "from", "to", "from_train", "to_train", "station", "minimum", "planned", "origin"], rows
    )


def facts(summary: Summary, shown: RowFilter) -> Facts:
    assumptions = summary.imported.network.assumptions
    lines, trust = _line_sheet(summary), summary.imported.trust
    dropped = Sheet.of(DroppedTrip._fields, summary.imported.tally.dropped)
    shorter = trust.shorter_turnaround and {
        "turnaround": Fraction(trust.shorter_turnaround[0], summary.graph.scale),
        "fleet": summary.fleet - trust.shorter_turnaround[1],
    }
    ends = Sheet.of(OpenEnd._fields, summary.imported.open_ends)
    lowered = _lowered_sheet(summary)
    return Facts(
        {
            "period": summary.period,
            "unit": summary.graph.unit,
            "fleet": summary.fleet,
            "under_way": trust.under_way,
            "open_share": _open_share(summary),
        },
        {
            "doubts": summary.imported.doubts,
            "guessed": +summary.imported.tally.guessed,
            "guessed_at": summary.imported.tally.guessed_at,
            "shorter_turnaround": shorter,
            "dropped_trips": dropped,
        }
        | {
            "assumptions": assumptions,
            **summary.counts(),
            "lines": lines,
            "open_ends": ends,
            "lowered_at": lowered,
        },
        {"assumption": Sheet(what=assumptions)}
        | {key: Sheet.of(["what", "count"], counts.items()) for key, counts in summary.counts().items()}
        | {
            "line": lines,
            "open_end": ends,
            "dropped_trip": dropped,
            "doubt": Sheet(what=summary.imported.doubts),
            "lowered_at": lowered,
        },
    )

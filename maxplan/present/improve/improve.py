"""Advice on lowering the cycle time."""

from maxplan.analysis.improve.improvement import Change, Improvement
from maxplan.errors import count_of
from maxplan.graph.conflicts import CLOSURE_HINT, conflicts
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import describe_event
from maxplan.present.cycle.circuits import circuit_blocks
from maxplan.present.events import line_cell
from maxplan.present.page import Page, RowFilter, TextTable, capital, length, length_heading
from maxplan.present.style import cycle_words
from maxplan.present.tables import Column, Facts, ResultTable

_SUMMARY_KEYS = (
    "target",
    "cycle_time_before",
    "cycle_time",
    "trains_added",
    "trains_moved",
    "transfers_dropped",
    "optimal",
    "gap",
    "transfer_wait_before",
    "transfer_wait",
)


def page(result: Improvement, shown: RowFilter) -> Page:
    blocks: list[str | TextTable] = [notes(result), change_grid(result, shown)]
    if result.target is None and not result.changes:
        blocks += circuit_blocks(result.critical_circuits, shown)
    return Page(with_closure_warning(answer(result), result), blocks)


def with_closure_warning(sentence: str, result: Improvement) -> str:
    """Returns the answer; and after it, that the timetable cannot be run, if a train is on closed track."""
    closed = conflicts(result.improved).in_closures()
    if not closed:
        return sentence
    return (
        f"{sentence} But the timetable cannot be run, as it has {count_of(len(closed), 'conflict')} with a "
        f"closure. The first: {closed[0].sentence}. {CLOSURE_HINT}"
    )


def facts(result: Improvement, shown: RowFilter) -> Facts:
    return Facts(summary(result), [_change_table(result)])


def summary(result: Improvement) -> dict[str, object]:
    """Returns the single values that every method of improving gives."""
    values = {key: getattr(result, key) for key in _SUMMARY_KEYS} | {"unit": result.graph.unit}
    if result.graph.closures:
        values["closure_conflicts"] = len(conflicts(result.improved).in_closures())
    return values


def answer(result: Improvement) -> str:
    """Returns the page's first sentence."""
    graph = result.graph
    if result.cycle_time_before is None:
        return "There is nothing to improve: the network has no circuit."
    before = graph.text(result.cycle_time_before)
    after = "no limit at all" if result.cycle_time is None else graph.text(result.cycle_time)
    lowers = f"lowers the cycle time from {before} to {after}"
    if result.target is not None:
        target = graph.text(result.target)
        if result.changes:
            return f"{capital(_all_changes_in_words(result))} {lowers}, which meets the target of {target}."
        return f"Nothing needs to change: the cycle time of {before} already meets the target of {target}."
    if result.changes:
        return f"The best single change is to {_change_in_words(graph, result.changes[0])}: it {lowers}."
    if not result.optimal:
        return f"No single change that lowers the cycle time of {before} was found within the time limit."
    if len(result.critical_circuits) > 1:
        why = "circuits are tied at it"
    else:
        why = "another circuit is tied with it, or it has nothing to change"
    return f"No single change lowers the cycle time of {before}: {why}. --target finds changes that work together."


def _all_changes_in_words(result: Improvement) -> str:
    """Returns such as "moving 2 trains and adding 1 train"."""
    parts = []
    if result.trains_moved:
        parts.append(f"moving {count_of(result.trains_moved, 'train')}")
    if result.trains_added:
        parts.append(f"adding {count_of(result.trains_added, 'train')}")
    if result.transfers_dropped:
        parts.append(f"dropping {count_of(result.transfers_dropped, 'transfer')}")
    return " and ".join(parts)


def _change_in_words(graph: EventGraph, change: Change) -> str:
    """Returns one change as an order, which starts with "add", "take", "drop" or "cut"."""
    place = describe_event(graph, _event_of(graph, change))
    if change.action == "drop_transfer":
        feeder = describe_event(graph, _arrival_of(graph, change.segment))
        return f"drop the transfer {feeder} → {place}"
    if change.action == "shorten_run":
        return f"cut {graph.text(change.amount)} from the run of {place}"
    trains = count_of(int(change.amount), "train")
    if change.action == "add_train":
        return f"add {trains} {cycle_words(graph).where_added} {place}"
    return f"take {trains} off {place}"


def _event_of(graph: EventGraph, change: Change) -> int:
    """Returns the event at which a change acts."""
    if change.action == "add_train":
        return _arrival_of(graph, change.segment)
    return _departure_of(graph, change)


def _departure_of(graph: EventGraph, change: Change) -> int:
    return graph.index[change.connection or change.segment]


def _arrival_of(graph: EventGraph, segment: str) -> int:
    return int(graph.arrivals[graph.segment_of[graph.index[segment]]])


def notes(result: Improvement) -> str:
    """Returns the lines under the answer: how sure it is, and what else the changes do."""
    lines = [_proof_note(result), _waiting_note(result)]
    if any(change.action == "add_train" for change in result.changes):
        lines.append(cycle_words(result.graph).note_on_adding)
    return "\n".join(line for line in lines if line)


def _proof_note(result: Improvement) -> str:
    """Returns whether a better answer may exist; "" if there is nothing to say."""
    if result.target is None:
        if result.optimal:
            return ""
        return "The time limit ended the search before every change on the critical circuit was tried."
    if not result.changes:
        return ""
    if result.optimal:
        return "No cheaper answer exists."
    if result.gap is None:
        return "Turnarounds whose platforms would be overfull were passed over; a cheaper answer may exist."
    return f"The search stopped at its time limit: a better answer could save up to {result.gap:.0%}."


def _waiting_note(result: Improvement) -> str:
    """Returns what the changes do to the waiting at transfers; "" if there is none."""
    graph = result.graph
    before = result.transfer_wait_before
    after = result.transfer_wait
    if not result.changes or before is None or after is None or before == after == 0:
        return ""
    return (
        f"Transfer waiting goes from {graph.text(before)} to {graph.text(after)} "
        f"a {graph.period_word}, each in the eigenvector timetable at its cycle time."
    )


def change_grid(result: Improvement, shown: RowFilter) -> TextTable:
    """Returns the table of changes for people."""
    graph = result.graph
    is_shown = shown.events(graph)
    changes = [change for change in result.changes if is_shown[_departure_of(graph, change)]]
    return _change_table(result).text_table(shown, changes)


def _change_table(result: Improvement) -> ResultTable:
    graph = result.graph
    is_ranking = result.target is None
    columns = [
        *map(Column, Change._fields),
        Column(heading="Change", text=lambda change: capital(_change_in_words(graph, change))),
        Column(heading="Line", text=lambda change: line_cell(graph, _event_of(graph, change))),
        Column(
            heading=cycle_words(graph).station_heading,
            text=lambda change: graph.station_of(_event_of(graph, change)),
        ),
        Column(
            heading=length_heading(graph, "Cycle time") if is_ranking else "",
            text=lambda change: length(graph, change.cycle_time),
        ),
        Column(heading="Where", text=lambda change: change.location),
    ]
    title = "Single changes, best first" if is_ranking else "Changes"
    return ResultTable("changes", "change", result.changes, columns, title)

"""What changed between two networks."""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

from maxplan.analysis.compare.diff import Assessment, Diff
from maxplan.analysis.compare.difference import ComparedValue, DifferenceKind
from maxplan.errors import count_of, some_of
from maxplan.graph.graph import EventGraph
from maxplan.present.delay import hotspots
from maxplan.present.page import NumericCell, Page, RowFilter, TextTable, capital
from maxplan.present.style import page_style
from maxplan.present.tables import Column, Facts, ResultTable
from maxplan.present.timetable import faults

_MOST_TRAINS_NAMED = 3
_MOST_STOPS_NAMED = 2
_NOUNS_OF_OTHER_KINDS: dict[DifferenceKind, str] = {
    "minimum": "minimum times",
    "bound": "upper bounds",
    "passengers": "passengers",
    "transfer": "transfers",
    "vehicle": "vehicles",
    "constraint": "constraints",
    "track": "track",
    "train": "trains' names or stops",
    "period": "the period",
}
# The measures that the page's table shows.
_MEASURE_NAMES = {
    "passed": "Check",
    "verdict": "Verdict",
    "cycle_time": "Cycle time",
    "reserve": "Reserve",
    "violations": "Violations",
    "conflicts": "Conflicts",
    "trains": "Trains",
    "fleet": "Fleet",
    "knock_on": "Knock-on of 5 min, over all trains",
    "worst_knock_on": "Knock-on of the worst train",
}
# The measures that the answer may tell.
_EFFECT_NAMES = {
    "fleet": "the fleet",
    "reserve": "the reserve",
    "cycle_time": "the cycle time",
    "knock_on": "the knock-on",
}
_SUMS_OF_DELAYS = ("knock_on", "worst_knock_on")


class _MeasureRow(NamedTuple):
    what: str  # its key in JSON
    before: ComparedValue
    after: ComparedValue


def page(result: Diff, shown: RowFilter) -> Page:
    blocks: list[str | TextTable] = [_measures_for_people(result)]
    if result.changes:
        blocks.append(_weakest_place_note(result))
        blocks += _fault_blocks(result.new, shown.brief())
    blocks += [_change_table(result).text_table(shown), _derived_note(result)]
    return Page(f"{_answer(result)} {_dates_note(result)}".rstrip(), blocks)


def facts(result: Diff, shown: RowFilter) -> Facts:
    measures = _measure_table(result)
    sides = {
        "before": {row.what: row.before for row in measures.rows},
        "after": {row.what: row.after for row in measures.rows},
    }
    return Facts(
        {"unit": result.new.graph.unit},
        [_change_table(result), measures, _derived_table(result)],
        nested=sides,
    )


def _answer(result: Diff) -> str:
    if not result.changes:
        return "The two networks are the same."
    separator = "; " if result.added or result.removed else ", "
    sentences = [separator.join(_counts_of_changes(result)), "; ".join(_effects(result))]
    return " ".join(f"{capital(sentence)}." for sentence in sentences if sentence)


def _dates_note(result: Diff) -> str:
    """Returns which days were compared, since a feed has others too; "" if neither side has a date."""
    dates = [graph.network.origin.date for graph in result.graphs if graph.has_network]
    days = [str(date) for date in dict.fromkeys(dates) if date]
    return f"Only {' against '.join(days)} was compared." if days else ""


def _counts_of_changes(result: Diff) -> list[str]:
    """Returns such as "2 trains added: G 1, G 2" and "1 change to track"."""
    counts = Counter(change.kind for change in result.changes)
    parts = []
    for verb, names in (("added", result.added), ("removed", result.removed)):
        if names:
            which = f": {', '.join(names)}" if len(names) <= _MOST_TRAINS_NAMED else ""
            parts.append(f"{count_of(len(names), 'train')} {verb}{which}")
    if counts["retimed"]:
        parts.append(f"{count_of(counts['retimed'], 'train')} retimed")
    for kind, noun in _NOUNS_OF_OTHER_KINDS.items():
        if counts[kind]:
            parts.append(f"{count_of(counts[kind], 'change')} to {noun}")
    return parts


def _effects(result: Diff) -> list[str]:
    """Returns such as "the check still passes" and "the fleet goes from 5 to 6"."""
    graph = result.new.graph
    effects = []
    if result.before.passed is not None and result.after.passed is not None:
        when = "still" if result.before.passed == result.after.passed else "now"
        verb = "passes" if result.after.passed else "fails"
        effects.append(f"the check {when} {verb}")
    untold = _measures_that_say_little(graph)
    if result.after.reserve is not None:
        untold.add("cycle_time")  # the reserve says the same
    for key, name in _EFFECT_NAMES.items():
        before = getattr(result.before, key)
        after = getattr(result.after, key)
        if key in untold or before is None or after is None or before == after:
            continue
        old_text = _measure_text(graph, key, before)
        new_text = _measure_text(graph, key, after)
        if old_text == new_text:
            effects.append(f"{name} hardly changes")
        else:
            effects.append(f"{name} goes from {old_text} to {new_text}")
    return effects


def _measures_that_say_little(graph: EventGraph) -> set[str]:
    """Returns the keys of those that people are not shown. A day's cycle time says little."""
    return set() if page_style(graph).shows_cycle_time else {"verdict", "cycle_time", "reserve"}


def _weakest_place(assessment: Assessment) -> str | None:
    if assessment.hotspots is None or assessment.weakest_spot is None:
        return None
    return hotspots.title(assessment.hotspots, assessment.weakest_spot)


def _weakest_place_note(result: Diff) -> str:
    """Returns whether the weakest place has moved; "" if the new network has none."""
    before = _weakest_place(result.old)
    after = _weakest_place(result.new)
    if after is None:
        return ""
    if before == after:
        return f"The weakest place stays {after}."
    if before is None:
        return f"The weakest place is now {after}."
    return f"The weakest place is now {after}. It was {before}."


def _fault_blocks(assessment: Assessment, shown: RowFilter) -> list[str | TextTable]:
    """Returns the network's conflicts and its other violations."""
    check = assessment.stability
    if check is None:
        return []
    violations = faults.other_violations(check)
    return [
        faults.conflict_lines(check, shown),
        faults.constraint_grid("Violations now, worst first", violations, shown, short=True),
    ]


def _change_table(result: Diff) -> ResultTable:
    graph = result.new.graph
    columns = [
        Column("what", "What", text=lambda change: capital(change.what)),
        Column(
            "before",
            "Before",
            text=lambda change: _side_text(graph, change.kind, change.before, change.after),
        ),
        Column(
            "after", "After", text=lambda change: _side_text(graph, change.kind, change.after, change.before)
        ),
        Column("kind"),
    ]
    return ResultTable("changes", "change", result.changes, columns, "Changes")


def _side_text(graph: EventGraph, kind: DifferenceKind, value: ComparedValue, other: ComparedValue) -> str:
    """Returns one side of a change. Of a train's list of stops, it gives only what differs from the `other` side."""
    if not (kind == "train" and isinstance(value, str) and isinstance(other, str)):
        return _value_text(graph, value)
    stops = value.split(", ")
    other_stops = other.split(", ")
    if len(stops) == 1 or len(other_stops) == 1:  # a name or a line
        return value
    if extra := Counter(stops) - Counter(other_stops):
        return f"with {some_of(extra, _MOST_STOPS_NAMED)}"
    if lacking := Counter(other_stops) - Counter(stops):
        return f"without {some_of(lacking, _MOST_STOPS_NAMED)}"
    reordered = [stop for stop, other_stop in zip(stops, other_stops) if stop != other_stop]
    return f"in the order {some_of(reordered, _MOST_STOPS_NAMED)}"


def _derived_table(result: Diff) -> ResultTable:
    columns = [Column("what"), Column("before"), Column("after"), Column("kind")]
    return ResultTable("derived", "derived", result.derived, columns)


def _derived_note(result: Diff) -> str:
    """Returns what the imports worked out otherwise, because the trains differ; "" if nothing."""
    counts = Counter(change.kind for change in result.derived)
    if not counts:
        return ""
    parts = (
        f"{count_of(count, 'change')} to {_NOUNS_OF_OTHER_KINDS[kind]}" for kind, count in counts.items()
    )
    return (
        f"What the import works out from the trains differs too: {', '.join(parts)}. "
        "--format json lists them as `derived`."
    )


def _measure_table(result: Diff) -> ResultTable:
    """Returns a row for each measure. JSON has these as `before` and `after` instead."""
    graph = result.new.graph
    rows = [
        _MeasureRow(key, getattr(result.before, key), getattr(result.after, key)) for key in _MEASURE_NAMES
    ]
    rows.append(_MeasureRow("weakest_place", _weakest_place(result.old), _weakest_place(result.new)))
    columns = [
        Column("what", "Measure", text=lambda row: _MEASURE_NAMES[row.what]),
        Column("before", "Before", text=lambda row: NumericCell(_measure_text(graph, row.what, row.before))),
        Column("after", "After", text=lambda row: NumericCell(_measure_text(graph, row.what, row.after))),
    ]
    return ResultTable("measures", "measure", rows, columns, "What it does", in_json=False)


def _measures_for_people(result: Diff) -> TextTable:
    table = _measure_table(result)
    hidden = _measures_that_say_little(result.old.graph) & _measures_that_say_little(result.new.graph)
    keys = _MEASURE_NAMES.keys() - hidden
    rows = [row for row in table.rows if row.what in keys and (row.before, row.after) != (None, None)]
    return table.text_table(RowFilter(top=0), rows)


def _measure_text(graph: EventGraph, key: str, value: ComparedValue) -> str:
    if isinstance(value, bool):
        return "PASS" if value else "FAIL"
    if key in _SUMS_OF_DELAYS and isinstance(value, Fraction):
        return hotspots.amount(graph, value)
    return _value_text(graph, value)


def _value_text(graph: EventGraph, value: ComparedValue) -> str:
    if value is None:
        return "-"
    return graph.text(value) if isinstance(value, Fraction) else str(value)

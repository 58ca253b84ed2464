"""What changed between two networks."""

from collections import Counter
from fractions import Fraction

from maxplan.analysis.compare.changes import Difference, Value
from maxplan.analysis.compare.diff import Diff, KeyFigures
from maxplan.analysis.delay.spots import weak_places
from maxplan.errors import count_of
from maxplan.present.delay import hotspots
from maxplan.present.page import Cell, Facts, NumericCell, Page, RowFilter, Sheet, TextTable, capital
from maxplan.present.timetable import faults

_NOUNS = {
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


def _cell(result: Diff, value: Value) -> Cell:
    return (
        result.graphs[1].text(value) if isinstance(value, Fraction) else "-" if value is None else str(value)
    )


def answer(result: Diff) -> str:
    if not result.changes:
        return "The two networks are the same."
    counts, graph, (before, after) = (
        Counter(change.kind for change in result.changes),
        result.graphs[1],
        (result.before, result.after),
    )
    parts = [
        f"{count_of(counts[kind], 'train')} {kind}"
        for kind in ("added", "removed", "retimed")
        if counts[kind]
    ]
    parts += [
        f"{count_of(counts[kind], 'change')} to {noun}" for kind, noun in _NOUNS.items() if counts[kind]
    ]
    effects = []
    if before.passed is not None and after.passed is not None:
        word = "passes" if after.passed else "fails"
        effects.append(f"the check {'still' if before.passed == after.passed else 'now'} {word}")
    for key, name in (
        ("fleet", "the fleet"),
        ("reserve", "the reserve"),
        ("cycle_time", "the cycle time"),
        ("knock_on", "the knock-on"),
    ):
        one, other = getattr(before, key), getattr(after, key)
        is_told = {"reserve": not graph.is_day, "cycle_time": after.reserve is None}.get(key, True)
        if is_told and None not in (one, other) and one != other:
            texts = [_measure(result, key, value) for value in (one, other)]
            effects.append(
                f"{name} goes from {texts[0]} to {texts[1]}"
                if texts[0] != texts[1]
                else f"{name} hardly changes"
            )
    return f"{capital(', '.join(parts))}." + f" {capital('; '.join(effects))}." * bool(effects)


def _measure(result: Diff, key: str, value: bool | Value) -> Cell:
    if isinstance(value, bool):
        return "PASS" if value else "FAIL"
    return (
        hotspots.amount(result.graphs[1], value)
        if "knock_on" in key and isinstance(value, Fraction)
        else _cell(result, value)
    )


def _measures(result: Diff) -> TextTable:
    names = {
        "passed": "Check",
        "verdict": "Verdict",
        "cycle_time": "Cycle time",
        "reserve": "Reserve",
        "violations": "Violations",
        "conflicts": "Conflicts",
    }
    names |= {
        "trains": "Trains",
        "fleet": "Fleet",
        "knock_on": "Knock-on of 5 min, over all trains",
        "worst_knock_on": "Knock-on of the worst train",
    }
    hidden = ("verdict", "cycle_time", "reserve") if all(graph.is_day for graph in result.graphs) else ()
    rows: list[list[Cell]] = [
        [names[key], *(NumericCell(_measure(result, key, value)) for value in values)]
        for key, *values in zip(KeyFigures._fields, result.before, result.after)
        if key not in hidden and values != [None, None]
    ]
    return TextTable("What it does", ["Measure", "Before", "After"], rows)


def _weakest(result: Diff) -> list[str | None]:
    spots = [next(weak_places(found), None) if found else None for found in result.hotspots]
    return [
        hotspots.title(found, spot) if found and spot else None for found, spot in zip(result.hotspots, spots)
    ]


def page(result: Diff, shown: RowFilter) -> Page:
    before, after = _weakest(result)
    places = (
        f"The weakest place {'stays' if before == after else 'is now'} {after}{f'. It was {before}' * (before not in (after, None))}."
        if after
        else ""
    )
    wrong: list[str | TextTable] = []
    if result.changes and (verdict := result.verdicts[1]):
        grid = faults.constraint_grid(
            "Violations now, worst first", faults.other_violations(verdict), shown.brief(), short=True
        )
        wrong = [faults.conflict_lines(verdict, shown.brief()), grid]
    changes = shown.grid(
        "Changes",
        ["What", "Before", "After"],
        result.changes,
        lambda change: [capital(change.what), _cell(result, change.before), _cell(result, change.after)],
    )
    return Page(answer(result), [_measures(result), places * bool(result.changes), *wrong, changes])


def facts(result: Diff, shown: RowFilter) -> Facts:
    changes = Sheet.of(Difference._fields, result.changes)
    sides = {
        side: measures._asdict() | {"weakest_place": place}
        for side, measures, place in zip(("before", "after"), (result.before, result.after), _weakest(result))
    }
    measures = Sheet.of(
        Difference._fields[:3], ((key, value, sides["after"][key]) for key, value in sides["before"].items())
    )
    return Facts(
        {"unit": result.graphs[1].unit},
        {"changes": changes, **sides},
        {"change": changes, "measure": measures},
    )

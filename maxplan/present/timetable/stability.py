"""The verdict on a timetable."""

from maxplan.analysis.timetable.stability import Stability
from maxplan.errors import count_of, some_of
from maxplan.graph.conflicts import CLOSURE_HINT
from maxplan.graph.constraints import Constraints
from maxplan.present.cycle.circuits import circuit_tables, component_table
from maxplan.present.delay import day
from maxplan.present.events import shown_arcs
from maxplan.present.page import Page, RowFilter, TextTable
from maxplan.present.records import constraint_columns
from maxplan.present.tables import Facts, ResultTable
from maxplan.present.timetable import faults
from maxplan.present.timetable.verdicts import verdict_writer, window_phrase
from maxplan.timetable.origin import lowered_sentences

# How many trains a sentence names.
_MOST_BLOCKED = 6
_MOST_ESTIMATED = 5


def page(result: Stability, shown: RowFilter) -> Page:
    """Returns the verdict. A day's hotspots come first if the day holds, else after what is wrong."""
    graph = result.graph
    writer = verdict_writer(result)
    hotspots = writer.hotspots()
    weakest_place, hotspot_blocks = day.lead(hotspots, shown)
    violations = shown_arcs(graph, result.other_violations.arcs, shown)
    findings = [
        "\n".join(advice(result)),
        faults.violation_table(result).text_table(shown, violations),
        *faults.doubts(result, shown),
    ]
    opening = answer(result)
    blocks: list[str | TextTable] = [faults.conflict_lines(result, shown)]
    if result.passed and not result.slips and weakest_place:
        opening += f" {weakest_place}"
        blocks += [*hotspot_blocks, *findings]
    else:
        blocks += [*findings, weakest_place, *hotspot_blocks]
    blocks += [
        faults.occupancy_grid(result, shown.brief()),
        writer.measures(),
        *writer.circuit_blocks(shown),
        line_grid(result, shown),
        *writer.component_blocks(shown),
    ]
    # A day has thousands of constraints with no slack, so beside its hotspots they are listed only on request.
    if hotspots is None or shown != RowFilter():
        tightest = shown_arcs(graph, result.tightest.arcs, shown)
        blocks.append(_tightest_table(result.tightest).text_table(shown.brief(), tightest))
    return Page(opening, blocks)


def answer(result: Stability) -> str:
    """Returns the first sentence of the page."""
    return f"{'PASS' if result.passed else 'FAIL'}: {_finding(result)}."


def _finding(result: Stability) -> str:
    others = len(result.other_violations)
    match result.failure:
        case "conflicts":
            finding = f"the timetable has {_count_of_conflicts(result)}"
            if others:
                finding += f", and {count_of(others, 'other violation')}"
            return finding + window_phrase(result)
        case "deadlock":
            return "the timetable's trains wait for each other for ever"
        case "too_long":
            finding = f"the timetable exceeds {count_of(len(result.too_long), 'upper bound')}"
            if others:
                finding += f", and has {count_of(others, 'other violation')}"
            return finding + window_phrase(result)
        case "doubts":
            points = count_of(result.doubt_count, "doubtful point")
            return f"the timetable keeps its minimum times, but --strict does not accept its {points}"
    return verdict_writer(result).state()


def _count_of_conflicts(result: Stability) -> str:
    with_closure = len(result.closure_conflicts)
    between_trains = len(result.conflicts) - with_closure
    counts = []
    if with_closure:
        counts.append(f"{count_of(with_closure, 'conflict')} with a closure")
    if between_trains:
        counts.append(f"{count_of(between_trains, 'conflict')} between trains")
    return " and ".join(counts)


def advice(result: Stability) -> list[str]:
    """Returns the sentences that follow the answer."""
    if result.deadlock:
        sentences = [_remedy_sentence(result), _estimated_times_sentence(result), _passing_sentence(result)]
    else:
        sentences = [
            *verdict_writer(result).limit_sentences(),
            _remedy_sentence(result),
            _unchecked_sentence(result),
            _estimated_times_sentence(result),
            _passing_sentence(result),
            _lowered_sentence(result),
        ]
    return [sentence for sentence in sentences if sentence]


def _remedy_sentence(result: Stability) -> str:
    writer = verdict_writer(result)
    match result.remedy:
        case "clear_closure":
            return f"{CLOSURE_HINT} `maxplan schedule` does not do that."
        case "cross_elsewhere":
            trains = some_of(result.blocked_trains, _MOST_BLOCKED)
            search = ", which `maxplan schedule --reorder` can find" if writer.may_reorder else ""
            return (
                f"No retiming can help: in the planned order, {trains} would wait for each other for ever. "
                f"They have to cross or pass somewhere else{search}."
            )
        case "reorder":
            search = (
                " `maxplan schedule --reorder` looks for an order that works." if writer.may_reorder else ""
            )
            return (
                f"No retiming can help: in this order the trains need {result.graph.text(result.cycle_time or 0)}. "
                f"Let them cross or pass elsewhere, or run fewer.{search}"
            )
        case "improve":
            lengthen = "lengthen the period, or " if writer.may_change_period else ""
            return f"No retiming can help: {lengthen}see what `maxplan improve` suggests."
        case "retime_or_reorder":
            return "`maxplan schedule -o FILE` mends this if it can be done in the same order; with --reorder, in any."
        case "retime":
            return (
                "This can be mended by retiming, with the same trains, order and connections: "
                "`maxplan schedule -o FILE` does so."
            )
        case "accept_critical":
            return "--require feasible accepts a critical timetable."
        case None:
            return ""


def _unchecked_sentence(result: Stability) -> str:
    if not result.unchecked or result.violations:
        return ""
    return f"Not checked: {'; '.join(result.unchecked)}."


def _estimated_times_sentence(result: Stability) -> str:
    trains = result.trains_with_estimated_times
    if not trains:
        return ""
    return (
        f"The file has no times for {some_of(trains, _MOST_ESTIMATED)} at the stations passed, so those are "
        "estimated, and single track counts as held for the whole run. "
        "If the trains do keep apart, split that segment at a station, with a passing time and dwell: 0."
    )


def _passing_sentence(result: Stability) -> str:
    trains = result.trains_passing_closures
    if not trains:
        return ""
    return (
        f"The file has no time for {some_of(trains, _MOST_ESTIMATED)} at an end of the closure, so the whole "
        "run counts as in it. With a passing time there, a conflict may go."
    )


def _lowered_sentence(result: Stability) -> str:
    """Returns what the import said about the minimum times that it lowered, if any."""
    sentences = lowered_sentences(result.graph.network.origin)
    if not sentences:
        return ""
    text = " ".join(["The import made this timetable fit.", *sentences])
    if result.lowered:
        text += " `maxplan import --strict` keeps the source's own."
    return text


def measures(result: Stability) -> TextTable:
    return verdict_writer(result).measures()


def line_grid(result: Stability, shown: RowFilter) -> TextTable:
    """Returns the table of the lines, the slowest first."""
    wanted = set(result.graph.lines[shown.events(result.graph)].tolist())
    lines = [line for line in result.lines if line.line in wanted]
    lines.sort(key=lambda line: -(line.cycle_time or 0))
    return verdict_writer(result).line_table().text_table(shown, lines)


def _tightest_table(tightest: Constraints) -> ResultTable:
    columns = [*faults.constraint_text_columns(tightest), *constraint_columns(tightest)]
    return ResultTable("tightest", "tightest", tightest.arcs, columns, "Tightest constraints that hold")


def facts(result: Stability, shown: RowFilter) -> Facts:
    graph = result.graph
    tightest = result.tightest[: shown.brief().cut(len(result.tightest))]
    return Facts(
        summary={
            "passed": result.passed,
            "verdict": result.verdict,
            "cycle_time": result.cycle_time,
            "tau": result.tau,
            "reserve": result.reserve,
            "utilisation": result.utilisation,
            "margin": result.margin,
            "fleet": result.fleet,
            "unit": graph.unit,
            "tightest_left_out": len(result.tightest) - len(tightest),
            "deadlock": result.deadlock,
            "unchecked": result.unchecked,
            "lowered": result.lowered,
            "window": str(result.window) if result.window else None,
        },
        tables=[
            faults.violation_table(result),
            faults.doubtful_table(result),
            faults.conflict_table(result),
            faults.section_table(result),
            _tightest_table(tightest),
            *circuit_tables(graph, result.critical_circuits),
            verdict_writer(result).line_table(),
            component_table(graph, result.components, result.tau),
        ],
    )

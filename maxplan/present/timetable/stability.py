"""The verdict on a timetable."""

from maxplan.analysis.cycle.fleet import Line
from maxplan.analysis.delay.hotspots import Hotspots
from maxplan.analysis.timetable.stability import Stability
from maxplan.errors import count_of
from maxplan.graph.deadlock import why_blocked
from maxplan.present.cycle.circuits import circuit_blocks, component_grid, limit_sentence
from maxplan.present.delay import day
from maxplan.present.page import (
    Cell,
    Facts,
    NumericCell,
    Page,
    RowFilter,
    Sheet,
    TextTable,
    length,
    length_heading,
    percent,
)
from maxplan.present.records import circuit_facts, component_facts, constraint_sheet
from maxplan.present.timetable import faults
from maxplan.present.timetable.faults import constraint_grid

_REORDER = " `maxplan schedule --reorder` looks for an order that works."


def answer(result: Stability) -> str:
    graph, reserve = result.graph, result.reserve
    opening, tau = "PASS:" if result.passed else "FAIL:", graph.text(result.tau)
    if result.conflicts:
        others = faults.other_violations(result)
        more = f", and {count_of(len(others), 'other violation')}" if others else ""
        return f"FAIL: the timetable has {count_of(len(result.conflicts), 'conflict')} between trains{more}{_scope(result)}."
    if result.deadlock:
        return "FAIL: the timetable's trains wait for each other for ever."
    if result.too_long and result.verdict != "unstable":
        more = f", and has {count_of(len(result.violations), 'other violation')}" * bool(result.violations)
        return f"FAIL: the timetable exceeds {count_of(len(result.too_long), 'upper bound')}{more}{_scope(result)}."
    doubts = len(result.slips) + len(result.twins) + len(graph.network.lowered)
    if result.strict and doubts and result.verdict != "unstable" and not result.violations:
        return f"FAIL: the timetable keeps its minimum times, but --strict does not accept its {count_of(doubts, 'doubtful point')}."
    if result.is_day:
        return f"{opening} {_day_verdict(result)}."
    if result.cycle_time is None or reserve is None:
        state = f"stable at a period of {tau}, as at any other: the network has no circuit"
    elif result.verdict == "stable":
        state = f"stable at a period of {tau}: it needs {graph.text(result.cycle_time)}, which leaves a reserve of {graph.text(reserve)}"
    elif result.verdict == "critical":
        state = f"critical at a period of {tau}: it can just be run, but a delay on the critical circuit never dies out"
    else:
        state = f"unstable at a period of {tau}: it needs {graph.text(result.cycle_time)}, which is {graph.text(-reserve)} more, so delays keep growing"
    if result.violations and result.verdict != "unstable":
        return f"{opening} the timetable has {count_of(len(result.violations), 'violation')}, though the network is {state}."
    if result.min_reserve is not None and reserve is not None and 0 <= reserve < result.min_reserve:
        state += f"; a reserve of {graph.text(result.min_reserve)} is required"
    return f"{opening} the timetable is {state}."


def _scope(result: Stability) -> str:
    outside = f"; it has {count_of(result.outside, 'violation')} at other times" * bool(result.outside)
    return f" in {result.window}{outside}" if result.window else ""


def _day_verdict(result: Stability) -> str:
    if result.violations:
        return f"the day's timetable has {count_of(len(result.violations), 'violation')}{_scope(result)}"
    if result.passed:
        slips = f", but has {count_of(len(result.slips), 'likely slip')}, listed below" * bool(result.slips)
        return f"the day's timetable keeps every minimum time{_scope(result)}{slips}"
    if result.verdict == "critical":
        return "the day's timetable has so little slack that a delay can go on from day to day"
    spare, wanted = (result.graph.text(value or 0) for value in (result.reserve, result.min_reserve))
    return f"the day leaves a reserve of {spare} before the next, and {wanted} is required"


def advice(result: Stability) -> list[str]:
    """The sentences that follow the answer."""
    if result.deadlock:
        return [why_blocked(result.graph).partition("\n")[0], *faults.rough_conflicts(result)]
    lines = (
        [limit_sentence(result.critical_circuits)] if not result.is_day and result.critical_circuits else []
    )
    if result.lines and not result.is_day and all(line.cycle_time is None for line in result.lines):
        lines.append("No train comes back to where it started, so the vehicles play no part in this verdict.")
    if result.verdict == "unstable":
        cure = "" if result.is_day else "lengthen the period, or "
        if result.conflicts:
            needs = result.graph.text(result.cycle_time or 0)
            lines.append(
                f"No retiming can help: in this order the trains need {needs}. Let them cross or pass elsewhere, or run fewer."
                + _REORDER * (not result.is_day)
            )
        else:
            lines.append(f"No retiming can help: {cure}see what `maxplan improve` suggests.")
    elif result.too_long:
        lines.append(
            "`maxplan schedule -o FILE` mends this if it can be done in the same order; with --reorder, in any."
        )
    elif result.violations and not faults.rough_conflicts(result):
        lines.append(
            "This can be mended by retiming, with the same trains, order and connections: `maxplan schedule -o FILE` does so."
        )
    elif result.verdict == "critical" and not result.passed:
        lines.append("--require feasible accepts a critical timetable.")
    if result.unchecked and not result.violations:
        lines.append(f"Not checked: {'; '.join(result.unchecked)}.")
    return list(
        filter(None, [*lines, *faults.rough_conflicts(result), faults.lowered_sentence(result.graph)])
    )


def measures(result: Stability) -> TextTable:
    graph = result.graph
    fleet: list[Cell] = ["Fleet", result.fleet, "The most trains in use at one time."]
    if result.is_day:
        trains: list[Cell] = ["Trains", len(graph.trains.names), "The trips of the day."]
        return TextTable("Measures", ["Measure", "Value", "Meaning"], [trains, fleet])
    rows: list[list[Cell]] = [
        ["Period", result.tau, "The time after which the timetable repeats."],
        ["Cycle time", result.cycle_time, "The shortest period that keeps every constraint."],
        ["Reserve", result.reserve, "The period less the cycle time."],
        ["Margin", result.margin, "What every minimum time could grow by at once."],
    ]
    rows = [
        [name, None if value is None or isinstance(value, str) else NumericCell(graph.text(value)), text]
        for name, value, text in rows
    ]
    rows.append(["Utilisation", percent(result.utilisation), "The cycle time as a share of the period."])
    if len(graph.departures):
        rows.append(fleet)
    return TextTable(f"Measures, with times from {result.timetable}", ["Measure", "Value", "Meaning"], rows)


def line_grid(result: Stability, shown: RowFilter) -> TextTable:
    wanted = set(result.graph.lines[shown.events(result.graph)].tolist())
    lines = sorted(
        (line for line in result.lines if line.line in wanted), key=lambda line: -(line.cycle_time or 0)
    )
    if result.is_day:
        return shown.grid("Lines", ["Line", "Fleet"], lines, lambda line: [line.line, line.fleet])
    header = ["Line", "Trains", length_heading(result.graph, "Own cycle time"), "Utilisation"]

    def row(line: Line) -> list[Cell]:
        return [
            line.line,
            line.fleet,
            length(result.graph, line.cycle_time),
            percent(line.cycle_time and line.cycle_time / result.tau),
        ]

    return shown.grid("Lines, each by its own trains' loops", header, lines, row)


def page(result: Stability, shown: RowFilter, found: Hotspots | None = None) -> Page:
    """`found` are a day's hotspots. They come first if the day holds, else after what is wrong."""
    circuits, (weakest, spots) = [] if result.is_day else result.critical_circuits, day.lead(found, shown)
    leads = result.passed and not result.slips and bool(weakest)
    return Page(
        f"{answer(result)} {weakest}" if leads else answer(result),
        [
            faults.conflict_lines(result, shown),
            *(spots if leads else []),
            "\n".join(advice(result)),
            constraint_grid("Violations, worst first", faults.other_violations(result), shown, short=True),
            *faults.doubts(result, shown),
            *([] if leads else [weakest, *spots]),
            faults.occupancy_grid(result, shown.brief()),
            measures(result),
            *circuit_blocks(circuits, shown),
            line_grid(result, shown),
            component_grid(result.graph, result.components, shown, result.tau)
            if not result.is_day and len(result.components) > 1
            else "",
            # A day has thousands with no slack, so they are listed only on request.
            ""
            if found and shown == RowFilter()
            else constraint_grid("Tightest constraints that hold", result.tightest, shown.brief()),
        ],
    )


def facts(result: Stability, shown: RowFilter) -> Facts:
    keys = ("passed", "verdict", "cycle_time", "tau", "reserve", "utilisation", "margin", "fleet")
    circuits, circuit_sheets = circuit_facts(result.critical_circuits)
    components, component_sheet, _ = component_facts(result.graph, result.components)
    components["utilisation"] = component_sheet["utilisation"] = [
        part.own_cycle_time / result.tau for part in result.components
    ]
    lines = Sheet.of(Line._fields, result.lines)
    lines["utilisation"] = [line.cycle_time and line.cycle_time / result.tau for line in result.lines]
    found = faults.sheets(result)
    tightest = constraint_sheet(result.tightest[: shown.brief().cut(len(result.tightest))])
    left_out = len(result.tightest) - len(tightest["from"])
    return Facts(
        {key: getattr(result, key) for key in keys}
        | {
            "unit": result.graph.unit,
            "tightest_left_out": left_out,
            "deadlock": result.deadlock,
            "unchecked": result.unchecked,
            "lowered": len(result.graph.network.lowered),
            "window": result.window and str(result.window),
        },
        {
            "conflicts": found["conflict"],
            "violations": found["violation"],
            "doubtful": found["doubtful"],
            "sections": found["section"],
            "critical_circuits": circuits,
            "lines": lines,
            "components": components,
            "tightest": tightest,
        },
        {
            **found,
            "tightest": tightest,
            **circuit_sheets,
            "line": lines,
            "component": component_sheet,
        },
    )

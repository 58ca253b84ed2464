"""The verdict on a timetable."""

from maxplan.analysis.cycle.fleet import Line
from maxplan.analysis.timetable.stability import Stability
from maxplan.errors import count_of
from maxplan.model.constraints import Constraints, places
from maxplan.present.circuits import circuit_blocks, component_grid, limit_sentence
from maxplan.present.events import STEP_HEADER, step_cells, touching
from maxplan.present.page import (
    Cell,
    Facts,
    Figure,
    Grid,
    Late,
    Page,
    Sheet,
    Shown,
    cell_text,
    in_unit,
    percent,
)
from maxplan.present.records import circuit_facts, component_facts, constraint_sheet


def answer(result: Stability) -> str:
    graph, reserve = result.graph, result.reserve
    opening, tau = "PASS:" if result.passed else "FAIL:", graph.text(result.tau)
    if result.cycle_time is None or reserve is None:
        state = f"stable at a period of {tau}, as at any other: the network has no circuit"
    elif result.verdict == "stable":
        state = f"stable at a period of {tau}: it needs {graph.text(result.cycle_time)}, which leaves a reserve of {graph.text(reserve)}"
    elif result.verdict == "critical":
        state = f"critical at a period of {tau}: it can just be run, but a delay on the critical circuit never dies out"
    else:
        state = (
            f"unstable at a period of {tau}: it needs {graph.text(result.cycle_time)}, so delays keep growing"
        )
    if result.violations and result.verdict != "unstable":
        return f"{opening} the timetable has {count_of(len(result.violations), 'violation')}, though the network is {state}."
    if result.min_reserve is not None and reserve is not None and 0 <= reserve < result.min_reserve:
        state += f"; a reserve of {graph.text(result.min_reserve)} is required"
    return f"{opening} the timetable is {state}."


def advice(result: Stability) -> list[str]:
    """The sentences that follow the answer."""
    lines = [limit_sentence(result.critical_circuits)] if result.critical_circuits else []
    if result.lines and all(line.cycle_time is None for line in result.lines):
        lines.append("No train comes back to where it started, so the vehicles play no part in this verdict.")
    if result.verdict == "unstable":
        lines.append("No retiming can help: lengthen the period, or see what `maxplan improve` suggests.")
    elif result.violations:
        lines.append(
            "The violations can be mended by retiming, with the same trains and connections: `maxplan schedule -o FILE` does so."
        )
    elif result.verdict == "critical" and not result.passed:
        lines.append("--require feasible accepts a critical timetable.")
    return lines


def doubt_grid(result: Stability, shown: Shown) -> Grid:
    title = "Worth a check: planned far longer than the minimum, or two trains going on as one"
    return constraint_grid(title, result.doubtful, shown.brief(), located=True)


def measures(result: Stability) -> Grid:
    graph = result.graph
    rows: list[list[Cell]] = [
        ["Period", result.tau, "The time after which the timetable repeats."],
        ["Cycle time", result.cycle_time, "The shortest period that keeps every constraint."],
        ["Reserve", result.reserve, "The period less the cycle time."],
        ["Margin", result.margin, "What every minimum time could grow by at once."],
    ]
    rows = [
        [name, None if value is None or isinstance(value, str) else Figure(graph.text(value)), text]
        for name, value, text in rows
    ]
    rows.append(["Utilisation", percent(result.utilisation), "The cycle time as a share of the period."])
    if len(graph.departures):
        rows.append(["Fleet", result.fleet, "The most trains in use at one time."])
    return Grid(f"Measures, with times from {result.timetable}", ["Measure", "Value", "Meaning"], rows)


def constraint_grid(
    title: str, constraints: Constraints, shown: Shown, *, short: bool = False, located: bool = False
) -> Grid:
    graph, chosen = constraints.graph, touching(constraints, shown)

    def row(at: int) -> list[Cell]:
        arc, constraint = int(chosen.arcs[at]), chosen[at]
        slack = Late(cell_text(-(constraint.slack or 0))) if short else constraint.slack
        where = ", for ".join(map(str, dict.fromkeys(places(graph, arc) or ()))) if short or located else ""
        return [where, *step_cells(graph, arc), constraint.time, slack]

    header = ["Where", *STEP_HEADER, "Minimum", in_unit(graph, "Short by" if short else "Slack")]
    return shown.grid(title, header, range(len(chosen)), row)


def line_grid(result: Stability, shown: Shown) -> Grid:
    wanted = set(result.graph.lines[shown.events(result.graph)].tolist())
    lines = sorted(
        (line for line in result.lines if line.line in wanted), key=lambda line: -(line.cycle_time or 0)
    )
    header = ["Line", "Trains", in_unit(result.graph, "Own cycle time"), "Utilisation"]

    def row(line: Line) -> list[Cell]:
        return [
            line.line,
            line.fleet,
            line.cycle_time,
            percent(line.cycle_time and line.cycle_time / result.tau),
        ]

    return shown.grid("Lines, each by its own trains' loops", header, lines, row)


def page(result: Stability, shown: Shown) -> Page:
    circuits = result.critical_circuits
    return Page(
        answer(result),
        [
            "\n".join(advice(result)),
            constraint_grid("Violations, worst first", result.violations, shown, short=True),
            doubt_grid(result, shown),
            measures(result),
            *circuit_blocks(circuits, shown),
            line_grid(result, shown),
            component_grid(result.graph, result.components, shown, result.tau)
            if len(result.components) > 1
            else "",
            constraint_grid("Tightest constraints that hold", result.tightest, shown.brief()),
        ],
    )


def facts(result: Stability, shown: Shown) -> Facts:
    keys = ("passed", "verdict", "cycle_time", "tau", "reserve", "utilisation", "margin", "fleet")
    circuits, circuit_sheets = circuit_facts(result.critical_circuits)
    components, component_sheet, _ = component_facts(result.graph, result.components)
    components["utilisation"] = component_sheet["utilisation"] = [
        part.own_cycle_time / result.tau for part in result.components
    ]
    lines = Sheet.of(Line._fields, result.lines)
    lines["utilisation"] = [line.cycle_time and line.cycle_time / result.tau for line in result.lines]
    violations = constraint_sheet(result.violations)
    tightest = constraint_sheet(result.tightest[: shown.brief().cut(len(result.tightest))])
    doubts = constraint_sheet(result.doubtful)
    left_out = len(result.tightest) - len(tightest["from"])
    return Facts(
        {key: getattr(result, key) for key in keys}
        | {"unit": result.graph.unit, "tightest_left_out": left_out},
        {
            "violations": violations,
            "doubtful": doubts,
            "critical_circuits": circuits,
            "lines": lines,
            "components": components,
            "tightest": tightest,
        },
        {
            "violation": violations,
            "doubtful": doubts,
            "tightest": tightest,
            **circuit_sheets,
            "line": lines,
            "component": component_sheet,
        },
    )

"""The spread of a delay."""

from collections import defaultdict
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from maxplan.analysis.delay import simulate
from maxplan.analysis.delay.simulate import Dropped, Simulation
from maxplan.arrays import Labels
from maxplan.errors import count_of
from maxplan.model.constraints import Constraints, kinds
from maxplan.present.events import EVENT_HEADER, event_cells
from maxplan.present.page import Cell, Facts, Grid, Late, Page, Sheet, Shown, in_unit, moment
from maxplan.present.period_tables import FEW_EVENTS, period_grids

_TOTALS = ["late_events", "primary", "knock_on", "structural"]


class Run(NamedTuple):
    result: Simulation
    everything: bool = False  # every row, not only those off their baseline


def answer(result: Simulation) -> str:
    graph, injected = result.graph, any(cell.primary for cell in result.cells)
    if result.recovered_at is not None:
        if not injected:
            return "No delay was injected, and the timetable runs to plan."
        return f"The timetable recovers in period {result.recovered_at}."
    if result.outcome == "dies out":
        start = f"The delay has died out in period {result.died_out_at}, but the" if injected else "The"
        return f"{start} timetable never runs to plan: its violations make trains late in every period."
    if result.outcome == "undecided":
        return "The timetable has not recovered within the limits of the simulation; it may do so later."
    if result.circuit is None:
        return "The timetable never recovers: the pattern of delays repeats itself."
    circuit, tau = f"{result.circuit.title()} ({result.circuit.load()})", graph.text(result.tau)
    if result.outcome == "drifts":
        needed = graph.text(result.circuit.time / result.circuit.trains)
        return f"The timetable never recovers: a period of {tau} is too short for {circuit}, which needs {needed}."
    return f"The timetable never recovers: at a period of {tau}, {circuit} has no slack, so the delay goes round it for ever."


def totals(result: Simulation, labels: Labels) -> dict[str, list[Any]]:
    """Late events and the three kinds of delay, by label, the worst hit first."""
    sums: defaultdict[str, list[int]] = defaultdict(lambda: [0, 0, 0, 0])
    for cell in result.cells:
        row = sums[labels[cell.event]]
        row[:] = (
            row[0] + (cell.delay > 0),
            row[1] + cell.primary,
            row[2] + cell.knock_on,
            row[3] + cell.structural,
        )
    ranked = sorted(sums.items(), key=lambda item: (-item[1][2], -sum(item[1][1:])))
    return {
        label: [row[0], *(Fraction(steps, result.plan.scale) for steps in row[1:])] for label, row in ranked
    }


def overall(result: Simulation) -> list[Any]:
    return totals(result, np.full(result.graph.arcs.size, "", dtype=object)).get("", [0, 0, 0, 0])


def summary(result: Simulation) -> str:
    graph, (_, primary, knock_on, structural) = result.graph, overall(result)
    hit = [cell for cell in result.cells if cell.knock_on > 0]
    text = f"In periods 0 to {result.periods - 1}, {graph.text(primary)} of primary delay cause "
    text += f"{graph.text(knock_on)} of knock-on delay, spread over {count_of(len(hit), 'further event')}."
    if hit and graph.timed and result.outcome == "dies out":
        last = max(
            hit, key=lambda cell: int(result.plan.times[cell.event]) + cell.period * result.plan.period
        )
        text += f" The last of them is planned at {moment(graph, _planned(result, last.period, last.event))}."
    if structural:
        text += f" Structural delay, which arises with no disturbance, adds {graph.text(structural)}."
    if result.dropped_transfers:
        text += f" Trains leave without {count_of(len(result.dropped_transfers), 'transfer')}."
    return text


def page(run: Run, shown: Shown) -> Page:
    result, graph = run.result, run.result.graph
    chosen, late = shown.events(graph), {cell[:2]: cell.delay for cell in result.cells}

    def against_plan(period: int, event: int) -> Cell:
        planned, delay = _planned(result, period, event), late.get((period, event), 0)
        actual = planned + Fraction(delay, result.plan.scale)
        return (
            Late(f"{moment(graph, planned)} → {moment(graph, actual)} *") if delay else moment(graph, planned)
        )

    blocks: list[str | Grid] = [summary(result) if result.cells else ""]
    if run.everything or graph.arcs.size <= FEW_EVENTS:
        title = f"{in_unit(graph, 'Planned → actual')}; * marks a late event"
        blocks += period_grids(title, graph, range(result.periods), against_plan, shown)
    blocks += [late_grid(result, shown), _dropped_grid(result, shown)]
    for heading, labels in (("Line", graph.lines), ("Station", graph.stations)):
        wanted = set(labels[chosen].tolist()) - {""}
        rows = [item for item in totals(result, labels).items() if item[0] in wanted]
        name = graph.station_name if heading == "Station" else str
        header = [heading, "Late events", "Primary", "Knock-on", "Structural"]
        title = in_unit(graph, f"Total delay by {heading.lower()}")
        blocks.append(
            shown.grid(title, header, [[name(label), *sums[:3], sums[3] or ""] for label, sums in rows], list)
        )
    return Page(answer(result), blocks)


def late_grid(result: Simulation, shown: Shown) -> Grid:
    graph, scale, chosen = result.graph, result.plan.scale, shown.events(result.graph)
    cells = [cell for cell in result.cells if cell.delay and chosen[cell.event]]
    cells.sort(key=lambda cell: (not cell.primary, cell.structural - cell.delay, -cell.delay))
    cut = shown.cut(len(cells))
    cells[:cut] = sorted(cells[:cut], key=lambda cell: (cell.period, result.plan.times[cell.event]))

    def row(cell: simulate.Cell) -> list[Cell]:
        planned = _planned(result, cell.period, cell.event)
        parts = (Fraction(steps, scale) or "" for steps in (cell.primary, cell.knock_on, cell.structural))
        cause = ""
        if cell.cause >= 0:
            constraint = Constraints(graph, np.array([cell.cause]))[0]
            cause = f"{constraint.kind} from {constraint.source}"
        actual = Late(f"{moment(graph, planned + Fraction(cell.delay, scale))} *")
        return [
            cell.period,
            *event_cells(graph, cell.event),
            moment(graph, planned),
            actual,
            *parts,
            cause,
        ]

    header = [
        "Period",
        *EVENT_HEADER,
        "Planned",
        "Actual",
        "Primary",
        "Knock-on",
        "Structural",
        "Held by",
    ]
    return shown.grid(
        in_unit(graph, "Late events" if len(cells) <= cut else "The latest events"), header, cells, row
    )


def _dropped_grid(result: Simulation, shown: Shown) -> Grid:
    graph, chosen = result.graph, shown.events(result.graph)

    def ends(drop: Dropped) -> list[int]:
        return [graph.index[drop.transfer.source], graph.index[drop.transfer.target]]

    def row(drop: Dropped) -> list[Cell]:
        return [drop.period, drop.transfer.source, *event_cells(graph, ends(drop)[1]), drop.wait]

    header = ["Period", "Feeder", "Train that left", "Line", "Station", in_unit(graph, "Would have waited")]
    return shown.grid(
        "Dropped transfers",
        header,
        [drop for drop in result.dropped_transfers if chosen[ends(drop)].any()],
        row,
    )


def _planned(result: Simulation, period: int, event: int) -> Fraction:
    return Fraction(int(result.plan.times[event]), result.plan.scale) + period * result.tau


def _rows(run: Run) -> Sheet:
    graph, plan = run.result.graph, run.result.plan
    times, rules = plan.times.tolist(), kinds(graph, np.arange(len(graph.rule)))

    def row(cell: simulate.Cell) -> tuple[Any, ...]:
        planned = times[cell.event] + cell.period * plan.period
        steps = (
            planned,
            planned + cell.structural,
            planned + cell.delay,
            cell.primary,
            cell.knock_on,
            cell.structural,
        )
        cause = (
            (graph.events[graph.arcs.source[cell.cause]], rules[cell.cause])
            if cell.cause >= 0
            else (None, None)
        )
        return graph.events[cell.event], cell.period, *(step / plan.scale for step in steps), *cause

    keys = ["event", "period", "planned", "baseline", "actual", *_TOTALS[1:], "cause", "cause_kind"]
    return Sheet.of(keys, map(row, run.result.chosen_cells(everything=run.everything)))


def facts(run: Run, shown: Shown) -> Facts:
    result, graph = run.result, run.result.graph
    keys = ("tau", "recovered_at", "died_out_at", "outcome", "periods")
    drops = (
        (*drop.transfer[:2], drop.period, drop.wait, drop.transfer.location)
        for drop in result.dropped_transfers
    )
    sheets = {
        "row": _rows(run),
        "dropped_transfer": Sheet.of(["from", "to", "period", "wait", "location"], drops),
    }
    for key, labels in (("line", graph.lines), ("station", graph.stations)):
        sheets[key] = Sheet.of(
            [key, *_TOTALS], ([label or None, *sums] for label, sums in totals(result, labels).items())
        )
    return Facts(
        {key: getattr(result, key) for key in keys}
        | dict(zip(_TOTALS, overall(result)))
        | {"unit": graph.unit},
        {f"{key}s": sheet for key, sheet in sheets.items()},
        sheets,
    )

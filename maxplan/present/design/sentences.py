"""What is said about a new timetable, or about why there is none."""

from fractions import Fraction

import numpy as np

from maxplan.analysis.cycle.critical import critical_circuits
from maxplan.analysis.design.result import Design
from maxplan.analysis.timetable.unchecked import unchecked
from maxplan.errors import count_of, some_of
from maxplan.graph.graph import EventGraph
from maxplan.graph.naming import planned_time
from maxplan.present.page import Page, RowFilter, capital, more_left_out
from maxplan.present.text import visible
from maxplan.solver.periodic.search import SearchEnd

_ENDINGS: dict[SearchEnd, str] = {
    "time limit": "at its time limit",
    "sweeps": "after its sweeps",
    "interrupt": "when it was interrupted",
    "no more gain": "when it had long found nothing better",
}


def weighted_time(graph: EventGraph, value: Fraction) -> str:
    """Returns a sum over passengers, in the unit. It is no time that anybody waits, so it is not told in hours."""
    number = f"{float(value):,.2f}".rstrip("0").rstrip(".")
    return f"{number} {graph.unit}"


def has_fleet(graph: EventGraph) -> bool:
    """Returns whether any vehicle goes on after its train. If none does, only the trains under way can be counted."""
    return bool(graph.links_trains.any())


def found_answer(design: Design, graph: EventGraph) -> str:
    """Returns the first sentences of the page of a timetable that was found."""
    before = design.before
    after = design.after
    assert after is not None
    slack = weighted_time(graph, after.weighted_slack)
    if design.is_unchanged:
        return f"No better timetable was found than the one given, whose weighted slack is {slack}. It is unchanged."

    period = graph.text(Fraction(graph.period or 0, graph.scale))
    text = f"This timetable repeats every {period} and keeps every requirement"
    if before and not design.held_before:
        text += ", which the given one does not"
    text += f". Its weighted slack is {slack}"
    if before and design.held_before:
        text += f", against {weighted_time(graph, before.weighted_slack)} before"
        if before.weighted_slack:
            text += f" ({float(after.weighted_slack / before.weighted_slack - 1):+.0%})"
    if has_fleet(graph):
        text += f", and it needs {count_of(after.fleet, 'train')}"
        if design.given_fleet not in (None, after.fleet):
            text += f" ({design.given_fleet} before)"
    return f"{text}."


def search_note(design: Design, graph: EventGraph) -> str:
    """Returns how good the timetable is known to be."""
    text = "No timetable can have less."
    if design.weighted_slack:
        text = f"It is the best found, not proven best: the search ended {_ENDINGS[design.ended]}."
    if not design.is_unchanged:
        text += f" Times are in steps of {graph.text(design.step)}."
    return text


def train_notes(design: Design, graph: EventGraph) -> list[str]:
    """Returns the changes of order, and the times of the events that the tables of trains do not show."""
    notes = []
    if design.reordered:
        notes.append(f"The order changes for {some_of(design.reordered)}.")
    elif design.before and not design.is_unchanged:
        notes.append("No train changes its order, or where it crosses or overtakes.")
    times = []
    for event in np.flatnonzero(graph.train_of < 0).tolist():
        verb = "stays" if event in design.pinned else "is"
        times.append(f"{graph.events[event]} {verb} at {graph.clock.phrase(planned_time(graph, event))}")
    if times:
        notes.append(visible(f"{some_of(times)}."))
    return notes


def caveats(design: Design, graph: EventGraph, *, has_reserve: bool) -> list[str]:
    """Returns what a planner should know before using the timetable."""
    notes = []
    if design.buffer:
        buffer = graph.text(design.buffer)
        notes.append(
            f"Every minimum time between two trains has a buffer of {buffer}, which counts as slack."
        )
    if not has_reserve:
        cure = "" if design.buffer else " --buffer keeps time in hand between trains."
        notes.append(
            f"It has no reserve: a delay on {critical_circuits(graph)[0].title()} never dies out. "
            f"So `maxplan stability` passes it only with --require feasible.{cure}"
        )
    if graph.network.is_imported and graph.network.segments.on_clock and not design.is_unchanged:
        notes.append("Trains keep their names, also where a name tells the old time.")
    notes += map(visible, design.doubts)
    if not_kept := unchecked(graph):
        notes.append(f"Not kept, as the file does not say: {'; '.join(not_kept)}.")
    return notes


def impossible_page(design: Design, shown: RowFilter) -> Page:
    """Returns the page that lists the requirements which cannot hold together."""
    graph = design.brief.graph
    count = len(design.conflict)
    listed = design.conflict[: shown.cut(count)]
    lines = [visible(f"{requirement.location}: {requirement.text}") for requirement in listed]
    if len(listed) < count:
        lines.append(more_left_out(count - len(listed), "requirement"))

    if count == 1:
        heading = "This requirement cannot hold:"
        cure = "Loosen it"
    else:
        heading = f"These {count:,} requirements cannot hold together:"
        cure = "Loosen one of them"
    notes = [f"{cure}, or change the running times or the period. There may be further conflicts."]
    if design.buffer:
        notes.append(f"The times include the buffer of {graph.text(design.buffer)}.")
    if design.is_coarse:
        notes.append(f"That is with times in steps of {graph.text(design.step)}; a finer --step may help.")
    answer = f"No timetable exists. {capital(design.reason or heading)}"
    return Page(answer, ["\n".join(lines), "\n".join(notes)])


def undecided_page(design: Design) -> Page:
    """Returns the page of a search that ended with neither a timetable nor a proof."""
    if design.can_prove:
        more = "--sweeps" if design.ended == "sweeps" else "time with --time-limit"
        blocks = [f"Give it more {more}, or loosen the tightest bounds."]
    else:
        blocks = [
            "Telling which takes python-sat, which the extra maxplan[sat] brings. "
            "In maxplan's folder, run: pip install '.[sat]'"
        ]
    if design.fullest:
        blocks.append(visible(f"The fullest places, even in the best order: {some_of(design.fullest)}."))
    ending = _ENDINGS[design.ended]
    return Page(
        f"Undecided: the search ended {ending} with no timetable, and no proof that there is none.", blocks
    )

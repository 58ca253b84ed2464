"""Why the requirements that the solver blames cannot hold together."""

import math
from collections import Counter
from typing import NamedTuple

from maxplan.analysis.design.builder import ALWAYS, Reason
from maxplan.analysis.design.requirements import Blame, TaskWords
from maxplan.analysis.design.task import Task
from maxplan.graph.naming import train_or_event_name
from maxplan.graph.rules import Rule
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING


class _Circuit(NamedTuple):
    """Constraints that lead round from one variable to itself: some along their direction, some against it."""

    forwards: list[int]
    backwards: list[int]


class _Duration(NamedTuple):
    least: int
    most: int


def explain_conflict(task: Task, reasons: list[Reason]) -> Blame:
    """Returns the requirements behind the solver's reasons, and the sum that fails if it is a simple one."""
    reasons = [reason for reason in reasons if reason != ALWAYS]
    sentence = ""
    are_all_bounds = not any(reason.events for reason in reasons)
    if are_all_bounds:
        arcs = [reason.row for reason in reasons]
        sentence = _explain_circuit(task, arcs) or _explain_unmet_repeats(task, arcs)
    return Blame(sentence, TaskWords(task).requirements(reasons))


def _explain_circuit(task: Task, arcs: list[int]) -> str:
    """Returns the sum that fails if these bounds lead round one circuit, and else ""."""
    lower = task.activities.lower[arcs]
    upper = task.activities.upper[arcs]
    if (upper == MISSING).any() or (lower > upper).any():
        return ""
    circuit = _as_circuit(task, arcs)
    if circuit is None:
        return ""
    cycle = math.gcd(*task.families.cycle[arcs].tolist())
    if (_offset_along(task, circuit.forwards) - _offset_along(task, circuit.backwards)) % cycle:
        return ""  # it ends at another repeat than it started from, so the plain sum would mislead
    there = _duration_of(task, circuit.forwards)
    back = _duration_of(task, circuit.backwards)
    largest_multiple = (there.most - back.least) // cycle * cycle
    if largest_multiple >= there.least - back.most:
        return ""  # a multiple fits, so it is the step that fails

    words = TaskWords(task)
    if back.most:
        return (
            f"Between the same two events, one way takes {_duration_text(words, there)} "
            f"and another {_duration_text(words, back)}. "
            f"They must be equal, or differ by a multiple of {words.time(cycle)}."
        )
    return f"The way round takes {_duration_text(words, there)}, but it must take a multiple of {words.time(cycle)}."


def _as_circuit(task: Task, arcs: list[int]) -> _Circuit | None:
    """Returns the one circuit that these constraints form; None if they form none, or several."""
    variable = task.families.variable
    source = {arc: int(variable[task.graph.arcs.source[arc]]) for arc in arcs}
    target = {arc: int(variable[task.graph.arcs.target[arc]]) for arc in arcs}
    degrees = Counter([*source.values(), *target.values()])
    if set(degrees.values()) != {2}:
        return None
    circuit = _Circuit([], [])
    remaining = list(source)
    here = source[arcs[0]]
    while remaining:
        arc = next((arc for arc in remaining if here in (source[arc], target[arc])), None)
        if arc is None:
            return None
        remaining.remove(arc)
        if source[arc] == here:
            circuit.forwards.append(arc)
            here = target[arc]
        else:
            circuit.backwards.append(arc)
            here = source[arc]
    return circuit


def _offset_along(task: Task, arcs: list[int]) -> int:
    """Returns how much further from their families' leaders these constraints end than they start, in all."""
    offset = task.families.offset
    ends = task.graph.arcs
    return sum(int(offset[ends.target[arc]] - offset[ends.source[arc]]) for arc in arcs)


def _duration_of(task: Task, arcs: list[int]) -> _Duration:
    return _Duration(int(task.activities.lower[arcs].sum()), int(task.activities.upper[arcs].sum()))


def _duration_text(words: TaskWords, duration: _Duration) -> str:
    if duration.least < duration.most:
        return f"{words.time(duration.least)} to {words.time(duration.most)}"
    return words.time(duration.least)


def _explain_unmet_repeats(task: Task, arcs: list[int]) -> str:
    """Returns an explanation if a single upper bound ties a train to every repeat of a more frequent one, else ""."""
    arc = arcs[0]
    if len(arcs) > 1 or task.activities.lower[arc] > task.activities.upper[arc]:
        return ""
    graph = task.graph
    families = task.families
    source = int(families.leader[graph.arcs.source[arc]])
    target = int(families.leader[graph.arcs.target[arc]])
    if families.every[source] % families.cycle[arc] == 0:
        return ""

    name = graph.events[source]
    second_repeat = f"{name.removesuffix(ARRIVAL)}@2"
    if graph.rule[arc] == Rule.CONSTRAINT and name.endswith(ARRIVAL):  # a transfer names only the segment
        second_repeat += ARRIVAL
    words = TaskWords(task)
    return (
        f"Each repeat of {words.train(source)} is to be met in time by {train_or_event_name(graph, target)}, "
        f"which runs every {words.time(families.cycle[arc])}. "
        f"To hold only one of them, write from: {second_repeat}."
    )

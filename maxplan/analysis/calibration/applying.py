"""Puts measured minimum times on a network, whose plan may differ from that of the records."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import mean, median_low
from typing import Literal, NamedTuple

import numpy as np

from maxplan.analysis.calibration.minimums import MeasuredStep, Step, StepKind
from maxplan.errors import option
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.edits import SetValues, apply_edits
from maxplan.timetable.network import MISSING, Network, Table

_KEY_OF_KIND: dict[StepKind, str] = {"run": "run", "stop": "dwell", "turnaround": "turnaround"}


class AppliedMinimums(NamedTuple):
    network: Network
    measured_runs: int  # how many runs got a minimum
    planned: dict[Step, int]  # the median over the network's trains
    shortfalls: dict[Step, list[int]]  # for each train, the measured minimum less the one that it got

    def mean_shortfall(self, step: Step) -> float:
        return mean(self.shortfalls[step])


class _PlannedStep(NamedTuple):
    """One train's run, stop or turnaround."""

    step: Step
    row: int  # of its segment
    time: int


class _NewMinimum(NamedTuple):
    kind: StepKind
    row: int
    time: int
    measured: int  # it is above `time` where the plan gives less


def apply_minimums(graph: EventGraph, measured: list[MeasuredStep], *, strict: bool) -> AppliedMinimums:
    """Returns the network with the measured minimum times, and by how much its plan falls short of them.

    Unless `strict`, no minimum is set above its planned time. What the plan lacks then counts as a disturbance.
    """
    graph.need_timed(f"{graph.network.file}: {option('onto')} needs")
    assert graph.row is not None
    minimum_of = {one.step: one.minimum for one in measured if one.minimum is not None}
    planned_times = defaultdict[Step, list[int]](list)
    shortfalls = defaultdict[Step, list[int]](list)
    new_minimums = []
    for step, row, planned in _planned_steps(graph):
        planned_times[step].append(planned)
        if step in minimum_of:
            minimum = minimum_of[step]
            time = minimum if strict else min(minimum, planned)
            shortfalls[step].append(minimum - time)
            new_minimums.append(_NewMinimum(step.kind, row, time, minimum))
    return AppliedMinimums(
        network=apply_edits(graph.network, _edits(graph.network.segments, new_minimums)),
        measured_runs=sum(new.kind == "run" for new in new_minimums),
        planned={step: median_low(times) for step, times in planned_times.items()},
        shortfalls=dict(shortfalls),
    )


def _planned_steps(graph: EventGraph) -> Iterator[_PlannedStep]:
    """Yields every run, stop and turnaround of the network."""
    assert graph.row is not None
    origins = graph.network.segments["from"].tolist()
    ends = graph.network.segments["to"].tolist()
    onward = graph.onward.tolist()
    arcs = np.flatnonzero(graph.is_vehicle)
    times = np.maximum(graph.planned_spans(arcs), 0)
    for rule, row, time in zip(graph.rule[arcs].tolist(), graph.row[arcs].tolist(), times.tolist()):
        if rule == Rule.RUN:
            step = Step("run", origins[row], ends[row])
        elif rule == Rule.DWELL:
            step = Step("stop", ends[row], ends[onward[row]])
        else:
            step = Step("turnaround", ends[row], "")
        yield _PlannedStep(step, row, time)


def _edits(segments: Table, new_minimums: list[_NewMinimum]) -> Iterator[SetValues]:
    """Yields the edits that set these minimum times, and that mark them as measured and no longer as stated."""
    measured_words = segments["measured"].copy()
    stated_words = segments["stated"].copy()
    for kind, key in _KEY_OF_KIND.items():
        of_kind = [new for new in new_minimums if new.kind == kind]
        rows = np.array([new.row for new in of_kind], dtype=np.int64)
        word: Literal["run", "stop"] = "run" if kind == "run" else "stop"
        real_times = [new.measured if new.measured > new.time else MISSING for new in of_kind]
        yield SetValues("segments", key, [new.time for new in of_kind], rows)
        yield SetValues("segments", f"real_{word}", real_times, rows)
        measured_words[rows] = [_with_word(words, word) for words in measured_words[rows]]
        stated_words[rows] = [_without_word(words, word) for words in stated_words[rows]]
    yield SetValues("segments", "measured", measured_words)
    yield SetValues("segments", "stated", stated_words)


def _with_word(words: str, word: str) -> str:
    return " ".join(sorted({*words.split(), word}))


def _without_word(words: str, word: str) -> str:
    return " ".join(other for other in words.split() if other != word)

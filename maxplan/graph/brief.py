"""Compiles a timetable for `reorder`, which may change all its times.

A brief is a `Timetable` with no times. It has no graph of its own, so it is compiled with stand-in times.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, InputError, Problems, command, error_at, option
from maxplan.graph.build import as_graph, compile_network
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import NewTimes, network_with_times
from maxplan.graph.what_if import changed
from maxplan.timetable.copies import count_copies
from maxplan.timetable.network import Network
from maxplan.timetable.stand_ins import with_stand_in_times
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import DAY, UNITS, duration, write_duration

Period: TypeAlias = Fraction | float | str  # in the network's unit, or text such as "2h"


class CompiledBrief(NamedTuple):
    """A timetable, with or without times, compiled for the period of the new one. Its fields are the package's own."""

    graph: EventGraph  # with no times of its own, it has stand-ins, which mean nothing
    has_times: bool
    source: Network  # as it was read


def as_brief(
    timetable: Timetable | EventGraph | CompiledBrief, period: Period | None = None
) -> CompiledBrief:
    """Returns whatever `reorder` takes, compiled. `period` goes before the timetable's own."""
    if isinstance(timetable, CompiledBrief):
        return timetable if period is None else compile_brief(timetable.source, period)
    if not isinstance(timetable, Timetable):
        timetable = as_graph(timetable).timetable
    return compile_brief(timetable.network, period)


def brief_with_settings(
    brief: CompiledBrief, settings: Iterable[str], notify: Callable[[str], None]
) -> CompiledBrief:
    """Returns the brief with each `ID.KEY=VALUE` applied, as `maxplan.changed` does for a timetable."""
    network = changed(brief.graph, settings, notify).timetable.network
    if not brief.has_times:  # take the stand-ins out again
        network = network._replace(
            segments=network.segments.with_columns({"departs": None, "arrives": None}),
            events=network.events.with_columns({"at": None}),
        )
    return compile_brief(network)._replace(source=brief.source)


def compile_brief(
    network: Network, asked_period: Period | None = None, problems: Problems | None = None
) -> CompiledBrief:
    """Returns a network of any style, compiled for `reorder`. Times that were planned for another period are set aside.

    `asked_period` goes before the network's own. `problems` are those that reading has found so far.
    """
    problems = problems or Problems()
    period = _choose_period(network, asked_period, problems)
    _refuse_too_large(network, period)
    segments = network.segments
    has_times = (segments.given("departs") if len(segments) else network.events.given("at")).any()
    is_timed = network.timed
    is_counted = not is_timed and segments.given("trains").any()
    if has_times and not is_counted:
        _need_all_arrivals(network, problems)
    if has_times or is_counted:
        graph = compile_network(network, problems)  # its mistakes count even if its times do not
        if has_times and network.period in (None, period):
            if not (is_timed and network.period):
                graph = compile_network(_as_timed(graph, period))
            return CompiledBrief(graph, has_times=True, source=network)
        if network.is_imported:
            raise InputError(
                f"{network.file}: an import keeps its own period, because its trains are spaced for that one"
            )
    _need_all_runs(network, problems)
    graph = compile_network(with_stand_in_times(network._replace(period=period)), problems)
    _need_equal_repeats(graph)
    return CompiledBrief(graph, has_times=False, source=network)


def refuse_over_limit(network: Network, count: int, limit: int, what: str) -> None:
    """Raises InputError if the network has more of `what` than the search can take."""
    if count > limit:
        hint = _shifting_hint() if network.timed else "Try a part of the network."
        raise InputError(
            f"{network.file}: it has {count:,} {what}, and {option('reorder')} takes at most {limit:,}.\n  {hint}"
        )


def _shifting_hint() -> str:
    shifting = command("improve --by shifting", 'improve(timetable, by="shifting")')
    return f"{shifting} moves its trains by a few minutes, in their present order."


def _period_ticks(period: Period, unit: str) -> int:
    """Returns the period that was asked for, in ticks. Raises InputError unless it is a length of time."""
    name = option("period", flag="--tau")
    if isinstance(period, str):
        try:
            ticks = duration(period, unit)
        except ValueError as error:
            raise InputError(f"{name}: '{period}' {error}") from None
    elif math.isfinite(period):
        ticks = round(period * UNITS[unit])
    else:
        raise InputError(f"{name}: {period} is not a finite time")
    if ticks <= 0:
        raise InputError("the period must be above 0")
    return ticks


def _choose_period(network: Network, asked: Period | None, problems: Problems) -> int:
    """Returns the period of the new timetable, in ticks."""
    period = network.period if asked is None else _period_ticks(asked, network.unit)
    if period is None:
        problems.raise_any()
        hint = f"Put one in the file, or give {option('period', flag='--tau')}."
        raise error_at(FileLine(network.file), "a new timetable needs a period", hint)
    return period


def _refuse_too_large(network: Network, period: int) -> None:
    """Raises InputError for a day, or too many events. It counts them before `every` is written out and fills the memory."""
    if period >= DAY:
        raise InputError(
            f"{network.file}: {option('reorder')} makes a timetable that repeats, and this is a whole day.\n"
            f"  {_shifting_hint()} Or import some hours that do repeat, with {option('window')}."
        )
    every = network.segments["every"]
    copies = period // np.where(every > 0, every, period)
    segments = int(copies.sum(dtype=float))  # as a float, the sum cannot overflow
    refuse_over_limit(network, 2 * segments + len(network.events), limits.DESIGN_EVENTS, "events")


def _need_all_arrivals(network: Network, problems: Problems) -> None:
    """Raises InputError if a network with times has a segment with no arrival."""
    segments = network.segments
    lacking = np.flatnonzero(~segments.given("arrives"))
    if len(lacking):
        anchor = option("anchor")
        problems.add(
            segments.place(int(lacking[0])),
            "this segment has no arrives, but the file has times",
            f"Give departs and arrives to every segment, or to none. To fix a departure in a brief, use {anchor}.",
        )
        problems.raise_any()


def _need_all_runs(network: Network, problems: Problems) -> None:
    """Adds a problem for each segment whose shortest running time is not known."""
    segments = network.segments
    for row in np.flatnonzero(~segments.given("run") & ~segments.given("arrives")).tolist():
        hint = "A brief gives each segment its shortest running time."
        problems.add(segments.place(row), f"{segments['id'][row]} has no run", hint)


def _need_equal_repeats(graph: EventGraph) -> None:
    """Raises InputError where a segment goes on as one that runs more or less often.

    With no times to say which copy goes on, that is most likely a forgotten `every`.
    """
    written = graph.timetable.network
    segments = written.segments
    copies = count_copies(written)
    written_row = np.arange(len(copies)).repeat(copies)
    goes_on = graph.onward >= 0

    def runs_every(row: int) -> str:
        return f"runs every {write_duration((written.period or 0) // copies[row], written.unit)}"

    problems = Problems()
    for row, onward in zip(written_row[goes_on].tolist(), written_row[graph.onward[goes_on]].tolist()):
        names_a_copy = "@" in segments["next"][row]  # as x2@2 does
        if copies[row] != copies[onward] and not names_a_copy:
            problems.add(
                segments.place(row),
                f"{segments['id'][row]} {runs_every(row)}, "
                f"but goes on as {segments['id'][onward]}, which {runs_every(onward)}",
                "Give both the same every, or end the run with next: none.",
            )
    problems.raise_any()


def _as_timed(graph: EventGraph, period: int) -> Network:
    """Returns a counted network's timetable as a timed network, in which each train does all its waiting at stations."""
    network = graph.network
    if not len(network.segments):
        return network._replace(period=period)
    assert graph.planned is not None
    arcs = graph.arcs
    departs = network.segments["departs"]
    runs = network.segments["run"]
    from_departure = graph.planned[arcs.target] - graph.planned[arcs.source] + arcs.periods * period
    run_included = np.where(graph.includes_run, runs[graph.segment_of[arcs.source]], 0)
    spans = (from_departure - run_included).clip(min=0)
    return network_with_times(graph, NewTimes(period, departs, departs + runs, network.events["at"], spans))

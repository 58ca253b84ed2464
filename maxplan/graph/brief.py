"""The first step of `reorder`: a timetable whose times, if it has any, may all change, compiled for one period."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.errors import FileLine, InputError, Problems, command, error_at, option
from maxplan.graph.build import as_graph, build_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.retime import NewTimes, network_with_times
from maxplan.timetable.copies import count_copies
from maxplan.timetable.links import link
from maxplan.timetable.network import Network
from maxplan.timetable.timetable import Timetable
from maxplan.timetable.values import DAY, UNITS, duration, write_duration


class Brief(NamedTuple):
    """What a new timetable is made from. It is the package's own."""

    graph: EventGraph  # with no times of its own, it has stand-ins, which mean nothing
    has_times: bool
    source: Network  # as it was read

    def changed(self, graph: EventGraph) -> "Brief":
        """Returns the brief with the values of `graph`, which is a changed copy of its own graph."""
        network = graph.timetable.network
        if not self.has_times:
            network = network._replace(
                segments=network.segments.changed({"departs": None, "arrives": None}),
                events=network.events.changed({"at": None}),
            )
        return brief_of(network)._replace(source=self.source)


def as_brief(
    timetable: Timetable | EventGraph | Brief, period: Fraction | float | str | None = None
) -> Brief:
    """Returns the brief of whatever `reorder` takes. `period` is in the unit, and goes before the timetable's own."""
    if isinstance(timetable, Brief):
        if period is None:
            return timetable
        network = timetable.source
    elif isinstance(timetable, Timetable):
        network = timetable.network  # with no times, it has no graph
    else:
        network = as_graph(timetable).timetable.network
    return brief_of(network, None if period is None else _period_ticks(period, network.unit))


def brief_of(network: Network, period: int | None = None, problems: Problems | None = None) -> Brief:
    """Returns the brief of a network as it is written, in any style.

    `period` is in ticks, and goes before the network's own. `problems` are those that reading has found so far.
    """
    problems = problems or Problems()
    period = _choose_period(network, period, problems)
    _refuse_too_large(network, period)
    segments = network.segments
    has_times = (segments.given("departs") if len(segments) else network.events.given("at")).any()
    is_timed = network.timed
    is_counted = not is_timed and segments.given("trains").any()
    if has_times and not is_counted:
        _need_all_arrivals(network, problems)
    if has_times or is_counted:
        graph = build_graph(link(network, problems))  # its mistakes count even if its times do not
        if has_times and network.period in (None, period):
            if not (is_timed and network.period):
                graph = build_graph(link(_as_timed(graph, period)))
            return Brief(graph, has_times=True, source=network)
        if network.is_imported:
            raise InputError(
                f"{network.file}: an import keeps its own period, because its trains are spaced for that one"
            )
    _need_all_runs(network, problems)
    graph = build_graph(link(_with_stand_ins(network, period), problems))
    _need_equal_repeats(graph)
    return Brief(graph, has_times=False, source=network)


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


def _period_ticks(period: Fraction | float | str, unit: str) -> int:
    try:
        if isinstance(period, str):
            return duration(period, unit)
        return round(Fraction(str(period)) * UNITS[unit])
    except ValueError:
        raise InputError(f"the period must be a length of time, not {period}") from None


def _choose_period(network: Network, asked: int | None, problems: Problems) -> int:
    if asked is not None and asked <= 0:
        raise InputError("the period must be above 0")
    period = asked or network.period
    if period is None:
        problems.raise_any()
        hint = f"Put one in the file, or give {option('period', flag='--tau')}."
        raise error_at(FileLine(network.file), "a new timetable needs a period", hint)
    return period


def _refuse_too_large(network: Network, period: int) -> None:
    """This comes before `every` is written out, which could fill the memory."""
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
        if (
            copies[row] != copies[onward] and "@" not in segments["next"][row]
        ):  # as in x2@2, which names a copy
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


def _with_stand_ins(network: Network, period: int) -> Network:
    """Returns a timed network with every event at time 0, and a period after the one that it waits for.

    So copy k of a train goes on as copy k.
    """
    zeros = np.zeros(len(network.segments), dtype=np.int64)
    segments = network.segments.changed(
        {"departs": zeros, "arrives": zeros, "run": network.shortest_runs().clip(min=0), "trains": None}
    )
    events = network.events.changed({"at": np.zeros(len(network.events), dtype=np.int64)})
    network = network._replace(
        period=period, segments=replace(segments, on_clock=False), events=replace(events, on_clock=False)
    )
    return network._replace(
        segments=network.segments.changed({"skip": count_copies(network)}),
        transfers=network.transfers.changed({"skip": np.ones(len(network.transfers), dtype=np.int64)}),
        constraints=network.constraints.changed({"skip": np.ones(len(network.constraints), dtype=np.int64)}),
    )

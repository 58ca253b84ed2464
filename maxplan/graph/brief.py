"""What a timetable is made from: a network whose times, if it has any, may all change."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maxplan import limits
from maxplan.arrays import Mask
from maxplan.errors import FileLine, InputError, Problems, error_at
from maxplan.graph.build import build_graph
from maxplan.graph.graph import EventGraph
from maxplan.graph.rules import Rule
from maxplan.timetable.copies import count_copies
from maxplan.timetable.links import link
from maxplan.timetable.network import Network, Table
from maxplan.timetable.values import DAY, write_duration

_SHIFTING = "`maxplan improve --by shifting` moves its trains by a few minutes, in their present order."


class Brief(NamedTuple):
    """Make one with `load_brief`. Its fields are the package's own."""

    graph: EventGraph  # with no times of its own, it has stand-ins, which mean nothing
    has_times: bool
    source: Network  # as it was read

    def changed(self, graph: EventGraph) -> "Brief":
        """With some of its values set otherwise, as in this graph."""
        assert graph.railway and graph.railway.written
        network = graph.railway.written
        if not self.has_times:
            network = network._replace(
                segments=network.segments.changed({"departs": None, "arrives": None}),
                events=network.events.changed({"at": None}),
            )
        return brief_of(network)._replace(source=self.source)


def brief_of(network: Network, period: int | None = None, problems: Problems | None = None) -> Brief:
    """From a network as it is written, in any style. `period` goes before its own."""
    problems, segments = problems or Problems(), network.segments
    is_counted = not network.timed and not network.is_brief and segments.given("trains").any()
    if period is not None and period <= 0:
        raise InputError("the period must be above 0")
    period = period or network.period
    if period is None:
        problems.raise_any()
        raise error_at(
            FileLine(network.file), "a new timetable needs a period", "Put one in the file, or give --tau."
        )
    refuse_too_large(network._replace(period=period))
    is_dated = (segments.given("departs") if len(segments) else network.events.given("at")).any()
    if is_dated and not is_counted and len(segments) and not segments.given("arrives").all():
        hint = "Give departs and arrives to every segment, or to none. To fix a departure in a brief, use --anchor ID=TIME."
        problems.add(
            segments.place(int(segments.given("arrives").argmin())),
            "this segment has no arrives, but the file has times",
            hint,
        )
        problems.raise_any()
    if is_counted or is_dated:
        graph = build_graph(link(network, problems))
        if is_dated and network.period in (None, period):
            return Brief(
                graph if graph.timed and network.period else build_graph(link(_as_timed(graph, period))),
                True,
                network,
            )
        if network.is_imported:
            raise InputError(
                f"{network.file}: an import keeps its own period, because its trains are spaced for that one"
            )
    for row in np.flatnonzero(~segments.given("run") & ~segments.given("arrives")).tolist():
        problems.add(
            segments.place(row),
            f"{segments['id'][row]} has no run",
            "A brief gives each segment its shortest running time.",
        )
    graph = build_graph(link(_with_stand_ins(network._replace(period=period), network), problems))
    _check_repeats(graph)
    return Brief(graph, False, network)


def refuse_too_large(network: Network) -> None:
    if (network.period or 0) >= DAY:
        raise InputError(
            f"{network.file}: --reorder makes a timetable that repeats, and this is a whole day.\n  {_SHIFTING} "
            "Or import some hours that do repeat, with --window."
        )
    every = network.segments["every"].clip(min=0)
    copies = np.where(every > 0, (network.period or 1) // every.clip(min=1), 1)
    need_room(
        network, 2 * int(copies.astype(float).sum()) + len(network.events), limits.DESIGN_EVENTS, "events"
    )


def need_room(network: Network, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(
            f"{network.file}: it has {count:,} {what}, and --reorder takes at most {limit:,}.\n  "
            f"{_SHIFTING if network.timed else 'Try a part of the network.'}"
        )


def _as_timed(graph: EventGraph, period: int) -> Network:
    """A counted network's timetable, in which each train does all its waiting at stations."""
    network = graph.network._replace(period=period)
    if not len(network.segments):
        return network
    assert graph.planned is not None and graph.row is not None
    departs, run = network.segments["departs"], network.segments["run"]
    arcs, timed = graph.arcs, network.segments.changed({"arrives": departs + run, "trains": None})
    spans = graph.planned[arcs.target] - graph.planned[arcs.source] + arcs.periods * period
    skip = (spans - np.append(run, network.events["at"] * 0)[arcs.source] * graph.includes_run).clip(
        min=0
    ) // period

    def with_skips(table: Table, which: Mask) -> Table:
        column = np.zeros(len(table), dtype=np.int64)
        column[graph.row[which]] = skip[which]  # type: ignore[index]
        return table.changed({"skip": column})

    return network._replace(
        segments=with_skips(timed, graph.is_vehicle),
        transfers=with_skips(network.transfers, graph.rule == Rule.TRANSFER),
        constraints=with_skips(network.constraints, graph.rule == Rule.CONSTRAINT),
    )


def _with_stand_ins(network: Network, source: Network) -> Network:
    """All at time 0, and each a period after the one that it waits for. So copy k of a train goes on as copy k."""
    segments, zero = network.segments, np.zeros(len(network.segments), dtype=np.int64)
    timed = segments.changed(
        {"departs": zero, "arrives": zero, "run": source.shortest_runs().clip(min=0), "trains": None}
    )
    network = network._replace(segments=replace(timed, on_clock=False))
    return network._replace(
        segments=network.segments.changed({"skip": count_copies(network)}),
        transfers=network.transfers.changed({"skip": np.ones(len(network.transfers), dtype=np.int64)}),
        constraints=network.constraints.changed({"skip": np.ones(len(network.constraints), dtype=np.int64)}),
        events=replace(
            network.events.changed({"at": np.zeros(len(network.events), dtype=np.int64)}), on_clock=False
        ),
    )


def _check_repeats(graph: EventGraph) -> None:
    """With no times to say which copy goes on, that is most likely a forgotten `every`."""
    assert graph.railway and graph.railway.written
    written, problems = graph.railway.written, Problems()
    segments, copies = written.segments, count_copies(written)
    row = np.arange(len(copies)).repeat(copies)
    for one, other in np.column_stack([row, row[graph.onward]])[graph.onward >= 0].tolist():
        if copies[one] != copies[other] and "@" not in segments["next"][one]:
            first, then = (
                write_duration((written.period or 0) // copies[at], written.unit) for at in (one, other)
            )
            problems.add(
                segments.place(one),
                f"{segments['id'][one]} runs every {first}, but goes on as {segments['id'][other]}, which runs every {then}",
                "Give both the same every, or end the run with next: none.",
            )
    problems.raise_any()

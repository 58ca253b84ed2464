"""From a draft back to a network."""

import numpy as np

from maxplan.arrays import Counts, Indices, Labels, Mask, Ticks
from maxplan.timetable.changes.draft import OTHER_EVENT, Draft, Links
from maxplan.timetable.changes.headways import renew_headways
from maxplan.timetable.changes.lowered import refit_minimums
from maxplan.timetable.links import next_row_of_line
from maxplan.timetable.names import ARRIVAL
from maxplan.timetable.network import MISSING, Network, Table
from maxplan.timetable.numbering import is_arrival_event, segment_of
from maxplan.timetable.parts import station_ids


def finished_network(draft: Draft) -> Network:
    """Returns the network of a draft, which is of no more use then."""
    renew_headways(draft)
    kept = np.flatnonzero(draft.is_kept)
    kept = kept[np.argsort(draft.position[kept], kind="stable")]
    goes_on = kept[draft.onward[kept] >= 0]
    _write_stops(draft, goes_on)
    _write_turns(draft, goes_on)
    _write_next(draft, kept)
    _name_trains_that_run_on(draft)

    network = draft.network
    segments = _without_empty_columns(draft.segments.take(kept))
    is_about_cancelled = [np.isin(network.lowered[key], list(draft.cancelled)) for key in ("train", "after")]
    used_lines = set(segments["line"].tolist())
    changed = network._replace(
        segments=segments,
        transfers=_link_table(draft, draft.transfers, names_arrivals=False),
        constraints=_link_table(draft, draft.constraints, names_arrivals=True),
        lines=_rows_where(
            network.lines, np.array([line in used_lines for line in network.lines["id"]], bool)
        ),
        lowered=_rows_where(network.lowered, ~np.logical_or(*is_about_cancelled)),
    )
    return _with_stations_kept(changed, network)


def _with_stations_kept(changed: Network, before: Network) -> Network:
    """Returns the network with its stations listed, if sections name one at which no train calls any more."""
    if len(before.stations) or not len(before.sections):
        return changed

    def stations_with_calls(network: Network) -> set[str]:
        return {*network.segments["from"], *network.segments["to"]}

    if stations_with_calls(changed) == stations_with_calls(before):
        return changed
    listed = Table.of(before.stations.fields, {"id": station_ids(before)})
    return changed._replace(stations=before.stations.with_rows_of(listed))


def _rows_where(table: Table, is_kept: Mask) -> Table:
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def _without_empty_columns(table: Table) -> Table:
    return table.with_columns({key: None for key in table.columns if not table.given(key).any()})


def _skips(old: Counts, spans: Ticks, period: int) -> Counts:
    """Returns the `skip` that gives each span. It is negative where the later event is planned first."""
    skips = spans // period
    return np.where((skips == 0) & (old != 0), MISSING, skips)


def _write_stops(draft: Draft, goes_on: Indices) -> None:
    """Keeps each vehicle with its next run, and fits the lowered minimum of each stop that has changed."""
    stops = draft.stops_after(goes_on)
    is_changed = stops != draft.stop[goes_on]
    rows = goes_on[is_changed]
    stops = stops[is_changed]
    skips = _skips(draft.segments["skip"][rows], stops, draft.period)
    last_rows = np.array([train[-1] for train in draft.trains.values()])
    looks_like_slip = (skips == MISSING) & (2 * stops > draft.period) & ~np.isin(rows, last_rows)
    draft.put("skip", rows, np.where(looks_like_slip, 0, skips))

    segments = draft.segments
    is_turnaround = draft.turns[rows] & segments.given("turnaround")[rows]
    for key, is_of_key in (("turnaround", is_turnaround), ("dwell", ~is_turnaround)):
        is_lowered = is_of_key & (segments.given("real_stop") & segments.given(key))[rows]
        lowered = rows[is_lowered]
        planned = stops[is_lowered]
        fitted = refit_minimums(
            segments[key][lowered], segments["real_stop"][lowered], planned, planned < draft.stop[lowered]
        )
        draft.put(key, lowered, fitted.time)
        draft.put("real_stop", lowered, fitted.real)


def _write_turns(draft: Draft, goes_on: Indices) -> None:
    """Keeps a turnaround one where a new stop hides that the vehicle runs back."""
    segments = draft.segments
    runs_back = segments["to"][draft.onward[goes_on]] == segments["from"][goes_on]
    draft.put("terminus", goes_on[draft.turns[goes_on] & ~runs_back], 1)


def _write_next(draft: Draft, kept: Indices) -> None:
    """Writes `next` wherever it was written before, or the order of the rows no longer says it."""
    segments = draft.segments
    by_order = kept[next_row_of_line(segments["line"][kept])]
    rows = kept[segments.given("next")[kept] | (by_order != draft.onward[kept])]
    onward = draft.onward[rows]
    draft.put("next", rows, np.where(onward >= 0, segments["id"][onward], "none"))


def _name_trains_that_run_on(draft: Draft) -> None:
    """Names the laps of a ring line. Once the ring is broken, they would else pass for one train."""
    if draft.is_kept.all() or draft.segments.given("train").all():
        return
    train_starting_at = {int(rows[0]): name for name, rows in draft.trains.items()}
    for name, rows in draft.trains.items():
        following = train_starting_at.get(int(draft.onward[rows[-1]]))
        if following and not draft.turns[rows[-1]]:
            draft.put("train", rows[:1], name)
            draft.put("train", draft.trains[following][:1], following)


def _link_table(draft: Draft, links: Links, *, names_arrivals: bool) -> Table:
    """Returns the transfers or constraints that are left, each between the same two events as before."""
    if not len(links.table):
        return links.table
    rows = np.flatnonzero(links.is_kept & draft.are_kept(links.source) & draft.are_kept(links.target))
    table = links.table.take(rows)
    source = links.source[rows]
    target = links.target[rows]
    growth = draft.growth(source, target)
    spans = links.span[rows] + growth
    time = table["time"].copy()
    real = table["real_time"].copy()
    is_refitted = table.given("real_time") & table.given("time") & (growth != 0)
    is_tighter = (growth < 0) | (links.span[rows] < 0) | draft.is_new[source] | draft.is_new[target]
    time[is_refitted], real[is_refitted] = refit_minimums(
        time[is_refitted], real[is_refitted], spans[is_refitted], is_tighter[is_refitted]
    )

    def names(events: Indices, old_names: Labels) -> Labels:
        ids = draft.segments["id"][segment_of(events)]
        if names_arrivals:
            ids[is_arrival_event(events)] += ARRIVAL
        return np.where(events == OTHER_EVENT, old_names, ids)

    columns = {
        "from": names(source, table["from"]),
        "to": names(target, table["to"]),
        "skip": _skips(table["skip"], spans, draft.period),
        "time": time,
        "real_time": real,
    }
    return _without_empty_columns(table.with_columns(dict(columns)))

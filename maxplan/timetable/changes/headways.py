"""Keeping the headways true when trains move, come and go.

The graph spaces the trains between two stations in whatever order they have. But an import has lowered some of
those times, and has written constraints between neighbours that stop at different stations. Both are made anew here.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from maxplan.arrays import Indices, Mask, Ticks, encode, group_by, in_cyclic_order
from maxplan.timetable.changes.draft import OTHER_EVENT, Draft
from maxplan.timetable.changes.lowered import refit_minimums
from maxplan.timetable.changes.ways import ways_with_stops
from maxplan.timetable.network import MISSING, Table
from maxplan.timetable.numbering import event_of, is_arrival_event, segment_of

_KIND = "headway"


class _Successions(NamedTuple):
    """Pairs of events that follow each other."""

    first: Indices
    then: Indices
    gap: Ticks

    def take(self, which: Mask) -> "_Successions":
        return _Successions(self.first[which], self.then[which], self.gap[which])


class _SharedEnd(NamedTuple):
    """Two tracks that are one where they leave a station, or where they reach one."""

    is_arrival: bool
    track: int  # the lower number
    other: int


def copy_stated_headways(draft: Draft, model: Indices, rows: Indices) -> None:
    """Gives a new train the headways that the source states between its model and other trains."""
    links = draft.constraints
    copy_of = np.arange(len(draft.segments))
    copy_of[model] = rows
    is_of_model = np.isin(segment_of(links.source), model) | np.isin(segment_of(links.target), model)
    chosen = np.flatnonzero(_is_stated_headway(draft) & is_of_model)
    source, target = (
        event_of(copy_of[segment_of(end)], is_arrival_event(end))
        for end in (links.source[chosen], links.target[chosen])
    )
    links.add(links.table.take(chosen), source, target, links.span[chosen])


def renew_headways(draft: Draft) -> None:
    """Fits all headways to the trains' new order. Call it once, after the last change."""
    _renew_stated(draft)
    is_written = _is_written_by_import(draft)
    has_lowered = draft.segments.given("real_headway").any()
    may_skip_stops = draft.network.is_imported and draft.is_new.any()
    if not (has_lowered or is_written.any() or may_skip_stops):
        return
    tracks = _Tracks(draft)
    if has_lowered:
        tracks.refit_lowered()
    written = tracks.constraints_by_end(np.flatnonzero(is_written))
    new_ends = tracks.ends_of_new_tracks(list(written)) if may_skip_stops else set()
    tracks.renew_constraints({end: [] for end in sorted(new_ends)} | written)


def _is_imported_headway(draft: Draft) -> Mask:
    links = draft.constraints
    is_between_trains = (links.source != OTHER_EVENT) & (links.target != OTHER_EVENT)
    is_so: Mask = (links.table["kind"] == _KIND) & is_between_trains & draft.network.is_imported
    return is_so


def _is_stated_headway(draft: Draft) -> Mask:
    """Returns the constraints by which a source keeps two trains apart, whichever of them comes first."""
    is_stated: Mask = (draft.constraints.table["stated"] == 1) & (draft.network.origin.stated_headways > 0)
    return _is_imported_headway(draft) & is_stated


def _is_written_by_import(draft: Draft) -> Mask:
    """Returns the constraints that stand for a headway between neighbours at one station."""
    links = draft.constraints
    stations = np.column_stack([draft.segments["from"], draft.segments["to"]]).ravel()
    is_alike = is_arrival_event(links.source) == is_arrival_event(links.target)
    is_alike &= stations[links.source] == stations[links.target]
    is_so: Mask = _is_imported_headway(draft) & (links.table["stated"] != 1) & is_alike
    return is_so


def _renew_stated(draft: Draft) -> None:
    """Lets each stated headway lead to the other train's next run, so that it pins no order."""
    links = draft.constraints
    rows = np.flatnonzero(_is_stated_headway(draft))
    growth = draft.growth(links.source[rows], links.target[rows])
    is_changed = (growth != 0) | draft.is_new[links.source[rows]] | draft.is_new[links.target[rows]]
    rows = rows[is_changed]
    growth = growth[is_changed]
    source = links.source[rows]
    target = links.target[rows]
    spans = (links.span[rows] + growth) % draft.period
    # Of two trains at one instant, only one can wait for the other: that of the later row.
    pairs = set(zip(source.tolist(), target.tolist()))
    has_opposite = np.array([pair in pairs for pair in zip(target.tolist(), source.tolist())], dtype=bool)
    is_behind = draft.position[segment_of(source)] > draft.position[segment_of(target)]
    spans[(spans == 0) & has_opposite & is_behind] = draft.period
    links.span[rows] = spans - growth


class _Tracks:
    """The segments by their track: those with the same `from`, `to` and `track`."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.times = draft.event_times()
        self.track, labels = encode(
            list(zip(*(draft.segments[key].tolist() for key in ("from", "to", "track"))))
        )
        self.count = len(labels)
        in_order = np.argsort(draft.position, kind="stable")  # which decides between trains at one time
        self.kept = in_order[draft.is_kept[in_order]]
        self._order, self._bounds = group_by(self.track[self.kept], self.count)
        is_changed = ~draft.is_kept | (draft.is_new | (draft.moved != 0)).reshape(-1, 2).any(axis=1)
        self.is_changed = np.zeros(self.count, dtype=bool)  # by track
        self.is_changed[self.track[is_changed]] = True
        if draft.is_new[: 2 * len(draft.network.segments)].any():  # a run was cut in two, and left its track
            self.is_changed[:] = True

    def rows_of(self, track: int) -> Indices:
        rows: Indices = self.kept[self._order[self._bounds[track] : self._bounds[track + 1]]]
        return rows

    def successions(self, rows: Indices, group: Indices, is_arrival: bool) -> _Successions:
        """Returns who follows whom within each group of these segments."""
        events = event_of(rows, is_arrival)
        later, earlier, wraps = in_cyclic_order(group, self.times[events])
        gap = self.times[events[later]] - self.times[events[earlier]] + wraps * self.draft.period
        return _Successions(events[earlier], events[later], gap)

    def are_tighter(self, pairs: _Successions) -> Mask:
        """Returns which pairs the source did not have as close as this, in this order."""
        draft = self.draft
        growth = draft.growth(pairs.first, pairs.then)
        is_tighter: Mask = (
            draft.is_new[pairs.first] | draft.is_new[pairs.then] | (growth < 0) | (growth > pairs.gap)
        )
        return is_tighter

    def refit_lowered(self) -> None:
        """Sets each lowered `headway` by the train that is now ahead."""
        draft = self.draft
        segments = draft.segments
        rows = self.kept[self.is_changed[self.track[self.kept]]]
        if not len(rows):
            return
        real = segments["real_headway"]
        closest = np.full(len(segments), draft.period)
        is_tighter = np.zeros(len(segments), dtype=bool)
        for is_arrival in (False, True):
            pairs = self.successions(rows, self.track[rows], is_arrival)
            behind = segment_of(pairs.then)
            closest[behind] = np.minimum(closest[behind], pairs.gap)
            is_tighter[behind] |= self.are_tighter(pairs) & (pairs.gap < real[behind])
        rows = rows[segments.given("real_headway")[rows] & segments.given("headway")[rows]]
        fitted = refit_minimums(segments["headway"][rows], real[rows], closest[rows], is_tighter[rows])
        draft.put(
            "headway", rows, np.where(fitted.time == draft.network.default("headway"), MISSING, fitted.time)
        )
        draft.put("real_headway", rows, fitted.real)

    def constraints_by_end(self, rows: Indices) -> dict[_SharedEnd, list[int]]:
        """Returns these constraints by the two tracks that each is between."""
        links = self.draft.constraints
        ends = np.sort(
            [self.track[segment_of(links.source[rows])], self.track[segment_of(links.target[rows])]], 0
        )
        by_end = defaultdict(list)
        for row, *end in zip(rows.tolist(), is_arrival_event(links.source[rows]).tolist(), *ends.tolist()):
            by_end[_SharedEnd(*end)].append(row)
        return dict(by_end)

    def ends_of_new_tracks(self, known: list[_SharedEnd]) -> set[_SharedEnd]:
        """Returns the ends that a run shares with stopping trains, if no train of the source skips those stops."""
        draft = self.draft
        if draft.network.default("headway") == MISSING:
            return set()
        is_old = ~draft.is_new.reshape(-1, 2).any(axis=1)
        ends = set()
        for track in np.setdiff1d(self.track[self.kept], self.track[is_old]).tolist():
            row = self.rows_of(track)[0]
            ways = list(
                ways_with_stops(draft, draft.segments["from"][row], draft.segments["to"][row], draft.run[row])
            )
            for is_arrival in (False, True):
                stopping = {int(self.track[way.rows[-1 if is_arrival else 0]]) for way in ways}
                pairs = [{end.track, end.other} for end in known if end.is_arrival == is_arrival]
                beside = stopping.union(*(pair for pair in pairs if pair & stopping)) - {track}
                ends |= {_SharedEnd(is_arrival, min(track, other), max(track, other)) for other in beside}
        return ends

    def renew_constraints(self, by_end: dict[_SharedEnd, list[int]]) -> None:
        """Replaces the constraints between each two tracks by those that the trains' order now needs."""
        draft = self.draft
        links = draft.constraints
        real_times = np.maximum(links.table["time"], links.table["real_time"])
        default = draft.network.default("headway")
        needed: list[_Successions] = []
        reals = []
        for end, old_rows in by_end.items():
            if not (self.is_changed[end.track] or self.is_changed[end.other]):
                continue
            pairs = self._neighbours(end)
            row_of = dict(
                zip(zip(links.source[old_rows].tolist(), links.target[old_rows].tolist()), old_rows)
            )
            keys = zip(pairs.first.tolist(), pairs.then.tolist())
            rows = np.array([row_of.get(key, -1) for key in keys], dtype=np.int64)
            stays = rows >= 0
            links.is_kept[old_rows] = False
            links.is_kept[rows[stays]] = True
            links.span[rows[stays]] = (pairs.gap - draft.growth(pairs.first, pairs.then))[stays]
            needed.append(pairs.take(~stays))
            reals.append(np.full(len(needed[-1].gap), max(real_times[old_rows], default=default)))
        if needed:
            self._add_constraints(_Successions(*map(np.concatenate, zip(*needed))), np.concatenate(reals))

    def _neighbours(self, end: _SharedEnd) -> _Successions:
        """Returns where a train of the one track follows a train of the other."""
        is_one_track = end.track == end.other
        rows = (
            self.rows_of(end.track)
            if is_one_track
            else np.append(self.rows_of(end.track), self.rows_of(end.other))
        )
        if not len(rows):
            return _Successions(rows, rows, rows)
        pairs = self.successions(rows, np.zeros_like(rows), end.is_arrival)
        if is_one_track and self.draft.network.default("headway") == MISSING:  # no rule spaces them
            return pairs
        return pairs.take(self.track[segment_of(pairs.first)] != self.track[segment_of(pairs.then)])

    def _add_constraints(self, pairs: _Successions, real: Ticks) -> None:
        """Adds headways between new neighbours. Where no headway is lowered any more, these are not either."""
        links = self.draft.constraints
        is_lowered_here = (
            links.table.given("real_time").any() or self.draft.segments.given("real_headway").any()
        )
        fitted = refit_minimums(
            np.zeros_like(real), real, pairs.gap, self.are_tighter(pairs) | (not is_lowered_here)
        )
        columns = {"time": fitted.time, "real_time": fitted.real, "kind": [_KIND] * len(real)}
        span = pairs.gap - self.draft.growth(pairs.first, pairs.then)
        links.add(Table.of(links.table.fields, columns), pairs.first, pairs.then, span)

"""What hung on the trains that a change takes out, in sentences."""

import numpy as np

from maxplan.arrays import Indices, Mask
from maxplan.errors import count_of, some_of
from maxplan.timetable.changes.draft import OTHER_EVENT, Draft, Links
from maxplan.timetable.numbering import segment_of

# The kinds of constraint by which an import hands a vehicle on.
_VEHICLE_KINDS = ("divide", "join", "turnaround", "dwell")
_MOST_NAMED = 4


def has_vehicle(draft: Draft) -> Mask:
    """Returns, for each segment, whether another brings its vehicle."""
    links = draft.constraints
    is_brought = np.zeros(len(draft.segments), dtype=bool)
    is_brought[draft.onward[draft.is_kept & (draft.onward >= 0)]] = True
    hands_on = np.isin(links.table["kind"], _VEHICLE_KINDS) & is_alive(draft, links)
    is_brought[segment_of(links.target[hands_on & (links.target != OTHER_EVENT)])] = True
    return is_brought


def is_alive(draft: Draft, links: Links) -> Mask:
    return draft.are_kept(links.source) & draft.are_kept(links.target)


class Watch:
    """Notes what a draft has before a change, to tell afterwards what is lost."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._trains = dict(draft.trains)
        self._had_vehicle = has_vehicle(draft)
        self._transfers = is_alive(draft, draft.transfers)
        self._constraints = is_alive(draft, draft.constraints)

    def lost_vehicles_and_connections(self) -> list[str]:
        """Returns a sentence on the trains with no vehicle now, and one on the held connections that are gone."""
        draft = self._draft
        sentences = []
        stranded = np.flatnonzero(self._had_vehicle & ~has_vehicle(draft) & draft.is_kept)
        if len(stranded):
            names = some_of(map(draft.train_of, stranded.tolist()), _MOST_NAMED)
            sentences.append(f"{names} {'has' if len(stranded) == 1 else 'have'} no vehicle now.")
        lost = np.flatnonzero(self._transfers & ~is_alive(draft, draft.transfers))
        if len(lost):
            pairs = self._pairs(draft.transfers, lost)
            sentences.append(f"It loses {count_of(len(lost), 'held connection')}: {pairs}.")
        return sentences

    def lost_constraints(self) -> list[str]:
        """Returns a sentence about the user's own constraints that are gone."""
        draft = self._draft
        links = draft.constraints
        is_by_import = np.isin(links.table["kind"], (*_VEHICLE_KINDS, "headway")) & draft.network.is_imported
        lost = np.flatnonzero(self._constraints & ~is_alive(draft, links) & ~is_by_import)
        if not len(lost):
            return []
        return [f"With it go {count_of(len(lost), 'constraint')}: {self._pairs(links, lost)}."]

    def _pairs(self, links: Links, rows: Indices) -> str:
        """Returns the first few of these links, each by its two trains."""

        def name(event: int, as_written: str) -> str:
            if event == OTHER_EVENT:
                return as_written
            return str(next(name for name, rows in self._trains.items() if segment_of(event) in rows))

        pairs = [
            f"{name(links.source[row], links.table['from'][row])} → {name(links.target[row], links.table['to'][row])}"
            for row in rows[:_MOST_NAMED].tolist()
        ]
        return some_of([*pairs, *rows[_MOST_NAMED:]], _MOST_NAMED)

"""The new texts for the cells of one train's times, in any layout."""

from typing import NamedTuple

from maxplan.errors import option
from maxplan.files.grid_edit import NewCell, Position
from maxplan.formats.sheet.back.draft import Draft
from maxplan.formats.sheet.back.spelling import CellText
from maxplan.formats.sheet.trains import SheetTrain, TimeEntry
from maxplan.formats.sheet.words import ARRIVAL, DEPARTURE, Meaning
from maxplan.timetable.train import Call, Train
from maxplan.timetable.values import DAY, write_clock


class Slot(NamedTuple):
    """An old cell that has a train's time at a station, or could have."""

    position: Position
    role: Meaning  # arrival, departure or ""


class Habits(NamedTuple):
    """What a table does differently from others."""

    on_dial: bool = False  # its hours go from 1 to 12, under a heading of AM or PM
    zero_is_no_stop: bool = False


class Retiming:
    """Gives `new` the cells of `old`: its own old self, or the train that it is copied from."""

    def __init__(self, draft: Draft, old: SheetTrain, new: Train, habits: Habits) -> None:
        self._draft = draft
        self._old = old
        self._new = new
        self._habits = habits
        self.entries_by_call = old.entries_by_call()

    def cells_of_call(self, call: Call, old_index: int | None, slots: list[Slot]) -> dict[Position, NewCell]:
        """Returns the cells that hold a call's times. `slots` are all that the train has at that station."""
        entries = [] if old_index is None else self.entries_by_call[old_index]
        times_by_cell = None if old_index is None else self._times_in_old_cells(call, old_index, slots)
        if times_by_cell is None:
            times_by_cell = self._times_in_slots(call, entries, slots)
        # At its ends a train stops, whatever the sheet says.
        is_end = call.arrival_ticks is None or call.departure_ticks is None
        was_end = old_index in (0, len(self.entries_by_call) - 1)
        passes = any(entry.passes for entry in entries) if is_end and was_end else not call.stops
        return {
            position: self._cell(call, position, times, entries, passes=passes)
            for position, times in times_by_cell.items()
        }

    def _times_in_old_cells(
        self, call: Call, old_index: int, slots: list[Slot]
    ) -> dict[Position, list[int]] | None:
        """Returns a new time for each old one of a call, or None if the call needs other cells now."""
        entries = self.entries_by_call[old_index]
        was_first = old_index == 0
        was_last = old_index == len(self.entries_by_call) - 1
        arrives = call.arrival_ticks
        departs = call.departure_ticks
        if arrives is None and departs is not None and was_first:
            times = [departs - (entries[-1].time - entry.time) % DAY for entry in entries]
        elif departs is None and arrives is not None and was_last:
            times = [arrives + (entry.time - entries[0].time) % DAY for entry in entries]
        elif arrives is None or departs is None or was_first or was_last:
            return None
        elif len(entries) == 1:
            if arrives != departs:
                return None
            times = [departs]
        else:
            roles = dict(slots)
            entries = sorted(entries, key=lambda entry: self._rank(entry, entries[0], roles))
            times = [arrives] + [departs] * (len(entries) - 1)
        times_by_cell: dict[Position, list[int]] = {}
        for entry, time in zip(entries, times):
            times_by_cell.setdefault((entry.row, entry.column), []).append(time)
        return times_by_cell

    def _rank(
        self, entry: TimeEntry, first: TimeEntry, roles: dict[Position, Meaning]
    ) -> tuple[int, bool, int]:
        """Returns a key that sorts a call's entries by time; equal ones by their labels, and then as the train runs."""
        position = (entry.row, entry.column)
        along_the_way = list(roles).index(position) if position in roles else 0
        return (entry.time - first.time) % DAY, roles.get(position) == DEPARTURE, along_the_way

    def _times_in_slots(
        self, call: Call, entries: list[TimeEntry], slots: list[Slot]
    ) -> dict[Position, list[int]]:
        """Returns the times of a call that is new, or has become an end, or has got a dwell."""
        used = {(entry.row, entry.column) for entry in entries}
        arrival_cell = _best_slot(slots, ARRIVAL, used)
        departure_cell = _best_slot(slots[::-1], DEPARTURE, used)
        if arrival_cell == departure_cell and not any(slot.role for slot in slots):
            arrival_cell = slots[0].position
            departure_cell = slots[-1].position
        times = [time for time in (call.arrival_ticks, call.departure_ticks) if time is not None]
        if len(times) == 1:
            is_first = call.arrival_ticks is None
            if len(self.entries_by_call[0 if is_first else -1]) > 1:  # its ends have both times
                return {arrival_cell: times, departure_cell: times}
            return {departure_cell if is_first else arrival_cell: times}
        if not call.stops:
            return {departure_cell: times[-1:]}
        if arrival_cell != departure_cell:
            return {arrival_cell: times[:1], departure_cell: times[1:]}
        if times[0] != times[1] and not self._draft.spelling.pair:
            raise self._draft.refusal(
                arrival_cell,
                self._new.name,
                f"it would wait at {call.station} from {write_clock(times[0] % DAY)} to {write_clock(times[1] % DAY)}, "
                "but the sheet has only one time there. Give that station an arrival and a departure, or the train a dwell of 0.",
            )
        return {arrival_cell: list(dict.fromkeys(times))}

    def _cell(
        self, call: Call, position: Position, times: list[int], entries: list[TimeEntry], *, passes: bool
    ) -> NewCell:
        """Returns a cell with these times, written as the train's nearest old time is."""
        draft = self._draft
        nearest = min(
            entries or self._old.entries,
            key=lambda entry: abs(entry.row - position[0]) + abs(entry.column - position[1]),
        )
        sample = (nearest.row, nearest.column)
        hides_seconds = draft.ties.hides_seconds(sample)
        for time in times:
            if not draft.spelling.can_hold(time, draft.text(sample), hides_seconds=hides_seconds):
                raise draft.refusal(
                    position,
                    self._new.name,
                    f"it would be at {call.station} at {write_clock(time % DAY)}, but the sheet's times are not so fine. "
                    f"Keep to whole minutes, as with {option('step', 1)}.",
                )
        text = draft.spelling.write(
            [self._as_counted(time, nearest.time) for time in times],
            CellText(draft.text(sample), keeps_marks=sample == position),
            passes=passes,
            on_dial=self._habits.on_dial,
        )
        return NewCell(position, text, stored_like=sample)

    def _as_counted(self, time: int, old_time: int) -> int:
        """Returns a time as the sheet counts the hours after midnight: as 24:10, or as 0:10."""
        on_clock = time % DAY
        if on_clock == 0 and self._habits.zero_is_no_stop:
            return DAY
        is_next_day = abs(on_clock + DAY - old_time) < abs(on_clock - old_time)
        return on_clock + DAY if is_next_day and self._draft.spelling.counts_past_midnight else on_clock


def _best_slot(slots: list[Slot], role: Meaning, used: set[Position]) -> Position:
    """Returns the first slot with this role, or else with none, or else any. Of equals, one that has a time already."""
    return min(
        slots, key=lambda slot: (slot.role != role, bool(slot.role), slot.position not in used)
    ).position


def renamed_ends(old: SheetTrain, new: Train, old_indices: list[int | None]) -> dict[str, str]:
    """Returns the new name for the origin and the destination, where they change. A heading may give them."""
    names = {}
    if old_indices[0] != 0:
        names[old.calls[0].station] = new.calls[0].station
    if old_indices[-1] != len(old.calls) - 1:
        names[old.calls[-1].station] = new.calls[-1].station
    return names

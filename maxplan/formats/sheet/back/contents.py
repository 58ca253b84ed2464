"""From the edits of trains to the new content of each file of sheets."""

from collections import defaultdict
from pathlib import Path

from maxplan.derive.trips import ImportLog
from maxplan.errors import option, some_of
from maxplan.formats.back.request import BackRequest, CannotHold
from maxplan.formats.back.train_edits import TrainEdit
from maxplan.formats.sheet import choosing
from maxplan.formats.sheet.back.in_stop_rows import StopRowEditor
from maxplan.formats.sheet.back.in_tables import TableEditor
from maxplan.formats.sheet.back.pairing import Pairing
from maxplan.formats.sheet.back.sheet_files import SheetFile
from maxplan.formats.sheet.reader import SheetChoice, trains_in_sheets, wanted_trains
from maxplan.formats.sheet.trains import SheetTrain
from maxplan.timetable.train import Train

_MOST_NAMED = 5  # trains, in a notice


def new_contents(request: BackRequest, choice: SheetChoice) -> list[bytes]:
    """Returns the bytes of each of the source's files, with only the changes. Raises CannotHold."""
    if not request.edits:
        return [Path(name).read_bytes() for name in request.source.names]
    files = [SheetFile(name, request.source.reading, choice) for name in request.source.names]
    sheets = _Sheets(files, choice)
    for edit in request.edits:
        sheets.make(edit)
    sheets.finish()
    for notice in sheets.notices():
        request.notify(notice)
    return [file.new_content(request.notify) for file in files]


class _Sheets:
    """All sheets of a source. Each gets an editor when one of its trains changes."""

    def __init__(self, files: list[SheetFile], choice: SheetChoice) -> None:
        self._files = {grid.file: file for file in files for grid in file.grids}
        self._days = choice.days
        grids = [grid for file in files for grid in file.grids]
        log = ImportLog()
        self._trains = trains_in_sheets(grids, choice, log)
        self._pairing = Pairing(wanted_trains(self._trains, grids, choice, log), choice.same)
        self._editors: dict[str, TableEditor | StopRowEditor] = {}  # by the name of the grid
        self._names_by_days = defaultdict[str, list[str]](list)
        self._unnamed: list[str] = []
        self._places_of_repeated: dict[str, list[str]] = {}

    def make(self, edit: TrainEdit) -> None:
        """Puts an edit into the drafts. A train that stands in several places changes in all."""
        model = edit.old or edit.like
        if model is None:
            raise CannotHold(
                f"{edit.name} has no place in the sheets: no train there runs any part of its way."
            )
        places = self._pairing.places_of(model)
        if edit.old is None and edit.new:
            places = places[:1]
            self._add(places[0], edit.new, is_split_off=edit.is_split_off)
        if len(places) > 1:
            self._places_of_repeated[edit.name] = [
                place.grid.sheet or Path(place.grid.file).name for place in places
            ]
        for place in places:
            if edit.old and edit.new:
                self._editor_of(place).change(place, edit.new)
            elif edit.old:
                self._editor_of(place).cancel(place, edit.name)
            if days := choosing.label_of_further_days(place, self._days):
                self._names_by_days[days].append(edit.name)

    def _add(self, like: SheetTrain, new: Train, *, is_split_off: bool) -> None:
        editor = self._editor_of(like)
        # A part keeps the number of the whole train. But with a row for each stop, only the number parts two trains.
        if is_split_off and isinstance(editor, TableEditor):
            new = new._replace(name=like.number)
        editor.add(like, new)
        if not (is_split_off or editor.holds_names(like)):
            self._unnamed.append(new.name)

    def _editor_of(self, train: SheetTrain) -> TableEditor | StopRowEditor:
        grid = train.grid
        if grid.name not in self._editors:
            draft = self._files[grid.file].start_draft(
                grid, [each for each in self._trains if each.grid is grid]
            )
            self._editors[grid.name] = (
                StopRowEditor(draft, self._pairing, train.stop_header)
                if train.stop_header
                else TableEditor(draft, self._pairing)
            )
        return self._editors[grid.name]

    def finish(self) -> None:
        for editor in self._editors.values():
            editor.finish()

    def notices(self) -> list[str]:
        """Returns what the user should know of the changes."""
        notices = [
            f"The change to {some_of(dict.fromkeys(names), _MOST_NAMED)} holds on all days that the sheet calls '{days[:40]}', "
            "also on those that were not analysed."
            for days, names in self._names_by_days.items()
        ]
        if self._places_of_repeated:
            sheets = dict.fromkeys(sheet for sheets in self._places_of_repeated.values() for sheet in sheets)
            notices.append(
                f"A train that stands there twice is changed in each place: {some_of(self._places_of_repeated, _MOST_NAMED)}, "
                f"in {some_of(sheets, _MOST_NAMED)}. If those are different kinds of day, choose with {option('sheet')}."
            )
        if self._unnamed:
            notices.append(
                f"The sheet has no train numbers, so it does not name {some_of(self._unnamed, _MOST_NAMED)}."
            )
        return notices

"""What a format tells the registry. The library and the command line get all that they know of it from here."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from maxplan.errors import InputError
from maxplan.files.decoding import Reading
from maxplan.formats.options import Option

if TYPE_CHECKING:
    from maxplan.formats.back.request import BackRequest
    from maxplan.formats.back.runs import Run
    from maxplan.formats.loaded import Loaded
    from maxplan.formats.source import Source
    from maxplan.timetable.timetable import Timetable

Values = Mapping[str, Any]  # each option's value, as its `Option.read` gave it


class NotThisFormat(InputError):
    """A reader raises this for a file that only looked like its own. The next format then gets its turn."""


class Target(NamedTuple):
    """Where a writer is to write."""

    path: Path
    keep: frozenset[Path]  # the files that the timetable was read from
    reading: Reading  # for files that options name

    def notify(self, notice: str) -> None:
        self.reading.notify(notice)


class Written(NamedTuple):
    """What `maxplan.write` did. Use its fields by name."""

    files: tuple[Path, ...]  # the one that was asked for comes first
    trains: int | None = None  # in a sheet or a feed, where each repeat counts
    changed_trains: int | None = None  # in a source that was written back


class Writer(NamedTuple):
    endings: tuple[str, ...]  # of its files' names
    write: Callable[["Timetable", Target, Values], Written]
    options: Sequence[Option] = ()
    help: str = ""  # of `maxplan export NAME`; with none, there is no such command


class BackWriter(NamedTuple):
    """Writes a source again, with only the changes."""

    ending_of: Callable[[Path], str]  # from the source's file to the ending of what is written
    # Returns the new content of each of the source's files, in their order. Raises CannotHold.
    contents: Callable[["BackRequest"], Sequence[bytes]]
    # Returns the trains in such files, for checking them, faster than a whole import would.
    read_runs: Callable[["Source", Values], Sequence["Run"]] | None = None
    may_rename_lines: bool = False  # its reader names a line after its trains, where the source does not
    # True if `contents` reads its result again itself, since its trains compare in another way.
    checks_itself: bool = False


class Format(NamedTuple):
    name: str  # that of its folder
    recognises: Callable[["Source"], bool]
    read: Callable[["Source", Values], "Loaded"]
    options: Sequence[Option] = ()
    help: str = ""  # of `maxplan import NAME`; with none, there is no such command
    takes_several_files: bool = False
    has_details: bool = True  # its summary lists trains and stations, and can be filtered by them
    # Options that apply unasked when a new timetable is to be made from the source.
    for_reordering: Values = {}
    writer: Writer | None = None
    back_writer: BackWriter | None = None

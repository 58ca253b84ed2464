"""The files that are to be read, with the means to look into them before their format is known."""

import os
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from maxplan import limits
from maxplan.files.decoding import Reading
from maxplan.timetable.network import Network
from maxplan.timetable.timetable import Timetable

if TYPE_CHECKING:
    from maxplan.files.bundle import Bundle
    from maxplan.formats.loaded import Loaded

STANDARD_INPUT = "-"
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_TABLE_ENDINGS = (".txt", ".csv", ".giv", ".tim", ".cnf", ".lin", ".zip")
_DEEPEST = 3  # folders


class StudySource(NamedTuple):
    """What a study asks to have read."""

    files: tuple[str, ...]
    format: str | None
    encoding: str | None
    options_for: Callable[[str], Mapping[str, Any]]  # by the name of the format, which may be yet to be found
    within_studies: tuple[str, ...]  # the real path of each study that is being read, this one last


def _no_study_here(wanted: StudySource) -> "Loaded":
    raise NotImplementedError


@dataclass
class Source:
    names: tuple[str, ...]  # as the user gave them. Only some formats take more than one
    reading: Reading
    progress: Callable[[int, int], None]  # takes the work that is done, and all of it
    read_other: Callable[[str], Timetable]  # for an option that names another timetable
    is_guessed: bool = False  # its format was recognised, not named
    load_source: Callable[[StudySource], "Loaded"] = _no_study_here
    within_studies: tuple[str, ...] = ()  # as in `StudySource`
    example_folder: Path | None = None  # where it lies, if it is a bundled example
    _text: str | None = None

    @property
    def name(self) -> str:
        """The first file, as messages call it."""
        return "<stdin>" if self.names[0] == STANDARD_INPUT else self.names[0]

    @property
    def path(self) -> Path:
        return Path(self.name)

    @property
    def folder(self) -> Path:
        """Where the paths in it start from."""
        return self.example_folder or self.path.parent

    @cached_property
    def bundle(self) -> "Bundle | None":
        """The folder or the zip archive that it is; None for any other file. A pipe is left unread."""
        if not _is_folder_or_archive(self.names[0]):
            return None
        from maxplan.files.bundle import Bundle

        return Bundle(self.path, self.reading)

    def text(self, limit: int = limits.YAML_BYTES) -> str:
        """Returns the text of the first file. It is read only once, so standard input and pipes will do."""
        if self._text is None:
            if self.names[0] != STANDARD_INPUT:
                self._text = self.reading.file(self.path, limit)
            else:
                self._text = self.reading.stream(sys.stdin.buffer, self.name, limit) if sys.stdin else ""
        return self._text

    def may_be_table(self) -> bool:
        """Whether it is text, but not JSON."""
        return self.bundle is None and not self.text().lstrip().startswith("{")


def _is_folder_or_archive(name: str) -> bool:
    if name == STANDARD_INPUT:
        return False
    if not os.path.isfile(name):
        return os.path.isdir(name)
    try:
        with open(name, "rb") as stream:
            return stream.read(4) in _ZIP_MARKS
    except OSError:
        return False  # reading it says why


def input_files(network: Network) -> frozenset[Path]:
    """Returns all files that a network was read from."""
    return frozenset[Path]().union(*(files_within(Path(name)) for name in network.read_from))


def files_within(path: Path) -> frozenset[Path]:
    """Returns what must not be written over: a source, and the tables in it if it is a folder."""
    files = {path}
    if path.is_dir():
        for depth in range(_DEEPEST + 1):
            files.update(
                file for file in path.glob("*/" * depth + "*.*") if file.suffix.lower() in _TABLE_ENDINGS
            )
    return frozenset(files)

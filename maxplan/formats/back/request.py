"""What a format gets in order to write back, and how it refuses."""

from collections.abc import Callable
from typing import NamedTuple

from maxplan.errors import InputError
from maxplan.formats.back.train_edits import TrainEdit
from maxplan.formats.source import Source
from maxplan.timetable.timetable import Timetable


class CannotHold(InputError):
    """The source cannot hold a change. The message names the train and the reason."""


class BackRequest(NamedTuple):
    source: Source  # its files, which are as they were when they were read
    values: dict[str, object]  # the options that they were read with, as the format's `read` takes them
    before: Timetable  # as the source has it: the whole day, if it has one
    after: Timetable
    edits: list[TrainEdit]
    notify: Callable[[str], None]

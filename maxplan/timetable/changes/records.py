"""The changes as plain records. Times are ticks, and names are as the user gave them."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from maxplan.errors import FileLine, InputError, error_at


class Where(NamedTuple):
    """Where a change was given, for its errors: in a file, in --change, or in a call of a method."""

    place: FileLine
    key_lines: Mapping[str, int] = {}  # for a row that is spread over several lines
    parameters: Mapping[str, str] = {}  # what a method calls a key, where that differs

    def error(self, key: str, message: str, hint: str = "") -> InputError:
        """Returns an error about the value of a key."""
        return error_at(self.place_of(key), f"{self.parameters.get(key, key)}: {message}", hint)

    def place_of(self, key: str) -> FileLine:
        return self.place._replace(line=self.key_lines.get(key, self.place.line))


class Cancel(NamedTuple):
    where: Where
    train: str
    start: str  # a station; "" for the train's first
    end: str


class Move(NamedTuple):
    where: Where
    name: str  # of a train or a line
    by: int
    window: tuple[int, int] | None


class Stop(NamedTuple):
    where: Where
    train: str
    station: str
    dwell: int


class AddLike(NamedTuple):
    where: Where
    name: str
    model: str
    departs: int
    line: str
    is_bare_number: bool = False  # `departs` was typed with no colon and no unit


class AddWithCalls(NamedTuple):
    where: Where
    name: str
    calls: list[dict[str, Any]]  # as `Timetable.add_train` takes them
    line: str


class Slow(NamedTuple):
    where: Where
    start: str
    end: str
    by: int
    window: tuple[int, int] | None


class Close(NamedTuple):
    where: Where
    start: str
    end: str
    window: tuple[int, int] | None
    tracks: int  # that stay open


TrainChange: TypeAlias = Cancel | Move | Stop | AddLike | AddWithCalls
Change: TypeAlias = TrainChange | Slow | Close

"""What a timetable remembers of the everyday changes that made it."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

_Network = TypeVar("_Network")  # a `Network`, which has one of these and so cannot be imported here


@dataclass(frozen=True, eq=False, repr=False)
class ChangeLog(Generic[_Network]):
    before: _Network  # as a whole day, if it was folded from one
    changes: tuple[Any, ...]  # each a `Change`
    after: _Network  # without this log. If the network is another by now, it was edited since
    linked: Any = None  # the `Railway` of `before`, if the changes needed it. Linking a whole day is slow

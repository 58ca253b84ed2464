"""The link from a timetable to the source that it was read from, for writing back and for seeing its whole day."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

_Network = TypeVar("_Network")  # a `Network`, which has one of these and so cannot be imported here


@dataclass(frozen=True, eq=False, repr=False)
class SourceLink(Generic[_Network]):
    format: str  # its name in the registry
    files: tuple[str, ...]  # with full paths
    options: Mapping[str, Any]  # of the import, as they were given
    encoding: str | None
    network: _Network  # as the import made it, with a study's overlay, but before any change or edit
    # Returns the source's whole day, which is read when first asked for. None if `network` is no folded day.
    whole_day: Callable[[], _Network] | None
    # Each file's size and time of change when it was read. Writing back checks them.
    stamps: Mapping[str, tuple[int, int]]

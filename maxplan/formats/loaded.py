"""What a format's reader returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from maxplan.errors import Problems
from maxplan.result import Result
from maxplan.timetable.network import Network
from maxplan.timetable.timetable import Timetable


@dataclass(frozen=True, eq=False, repr=False)
class Loaded(Result):
    """A source that was taken as it is."""

    presenter: ClassVar[str] = "imports.as_it_is"

    network: Network
    notices: tuple[str, ...] = ()  # what a user must hear of it, even with no summary
    other_files: tuple[str, ...] = ()  # that options named, and that were read too
    # Mistakes of form. They are reported together with those that linking finds.
    problems: Problems = field(default_factory=Problems)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable.of(self.network)

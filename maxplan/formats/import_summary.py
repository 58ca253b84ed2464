"""The import of a source with trains, and how far to trust it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import ClassVar

from maxplan.analysis.cycle import fleet
from maxplan.derive.builder import Imported, build_network
from maxplan.derive.trips import Assumptions, SourceTrips
from maxplan.errors import command, count_of
from maxplan.formats.loaded import Loaded
from maxplan.graph.build import as_graph
from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import DAY, say_duration


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ImportSummary(Loaded):
    """What an import kept, left out, assumed and guessed. `timetable` is what it made."""

    presenter: ClassVar[str] = "imports.trains"

    imported: Imported

    @property
    def graph(self) -> EventGraph:
        return as_graph(self.timetable)

    @property
    def period(self) -> Fraction:
        return self.timetable.period or Fraction(0)

    @cached_property
    def lines(self) -> list[fleet.Line]:
        return fleet.lines(self.graph)

    @cached_property
    def fleet(self) -> int:
        return fleet.whole_fleet(self.graph)


def import_trips(
    trips: SourceTrips, assumptions: Assumptions, other_files: tuple[str, ...] = ()
) -> ImportSummary:
    """Returns the timetable of a reader's trips, with all that their source does not say derived."""
    imported = build_network(trips, assumptions)
    span = "in a whole day" if trips.period == DAY else f"every {say_duration(trips.period)}"
    opening = (
        f"Read {trips.source} ({trips.name}): {count_of(len(trips.trips), 'train')} {span}.\n"
        f"Assumed, where the source does not say: {imported.assumed}. "
        f"{command(f'import {trips.format}', 'import_summary')} tells more, and can change these."
    )
    notices = (opening, *trips.tally.key_notes, *imported.doubts)
    return ImportSummary(imported.network, notices, other_files, imported=imported)

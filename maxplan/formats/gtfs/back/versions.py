"""What has become of a trip of the feed."""

from dataclasses import dataclass
from typing import Literal

from maxplan.formats.gtfs.back.calls import NewCalls
from maxplan.formats.gtfs.back.tables import Row

Days = Literal["like", "unlike"]  # the analysed one


@dataclass
class Version:
    """A trip of the new feed that stands for an old one. That has several if its days or its starts are split."""

    trip_id: str
    days: Days
    headers: list[Row]  # in trips.txt; more than one only where the feed repeats the row
    name: str = ""  # of its train, if that has changed
    calls: NewCalls | None = None  # None if they are as before


Versions = dict[str, list[Version]]  # by the id of each trip that has changed. A cancelled one may have none

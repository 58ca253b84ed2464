"""The tables that a study may have, and their keys."""

from typing import NamedTuple

from maxplan.timetable import schema
from maxplan.timetable.network import Table
from maxplan.timetable.schema import Field, Kind

_TRANSFER = schema.TABLES["transfers"]
# The keys of a study's transfer that go into the network as they are.
TRANSFER_VALUES = ("time", "max", "skip", "passengers")

TABLES: dict[str, schema.Fields] = {
    "stations": schema.TABLES["stations"]
    | {"id": Field(Kind.TEXT, "The station's id or name in the source.", required=True)},
    "lines": schema.TABLES["lines"],
    "sections": schema.TABLES["sections"],
    "transfers": {
        "from": Field(Kind.TEXT, "The train or the line that passengers arrive on.", required=True),
        "to": Field(Kind.TEXT, "The train or the line that waits for them.", required=True),
        "at": Field(Kind.TEXT, "The station where they change."),
        "towards": Field(Kind.TEXT, "Only a train that goes on to this station waits."),
        **{key: _TRANSFER[key] for key in TRANSFER_VALUES},
    },
}


class Overlay(NamedTuple):
    """What a study adds to its source, with the names as the user wrote them."""

    file: str
    name: str
    notes: tuple[str, ...]
    defaults: Table
    stations: Table
    lines: Table
    sections: Table
    transfers: Table

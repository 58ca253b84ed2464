"""The network format, declared once. The readers, the writer and the JSON Schema all follow it."""

from enum import Enum
from typing import NamedTuple

VERSION = 1


class Kind(Enum):
    TEXT = "text"
    UNIT = "unit"
    DURATION = "duration"  # 0 or more
    INTERVAL = "interval"  # above 0
    OFFSET = "offset"  # may be negative
    MOMENT = "moment"  # may be negative, and two parts are h:mm
    COUNT = "count"
    PLACES = "places"  # a count from 1 to 1,000
    WEIGHT = "weight"
    COORDINATE = "coordinate"
    FLAG = "flag"
    COLOUR = "colour"


TEXTS = (Kind.TEXT, Kind.UNIT)
TIMES = (Kind.DURATION, Kind.INTERVAL, Kind.OFFSET, Kind.MOMENT)


class Field(NamedTuple):
    kind: Kind
    about: str
    required: bool = False
    # The first release ignored a CSV column of this name, so files may use it for something else.
    added: bool = False


Fields = dict[str, Field]

_DWELL = Field(Kind.DURATION, "Shortest stop before the train goes on.")
_TURNAROUND = Field(Kind.DURATION, "Shortest stop where the train reverses.")
_TRANSFER = Field(Kind.DURATION, "Time that passengers need to change trains.")
_HEADWAY = Field(Kind.DURATION, "Shortest time after the train before.")
_CLEARANCE = Field(Kind.DURATION, "Time until a single track or a platform is free again.", added=True)
_MAX_RUN = Field(Kind.DURATION, "Longest planned running time.", added=True)
_MAX_STOPS = {
    "max_dwell": Field(Kind.DURATION, "Longest planned stop.", added=True),
    "max_turnaround": Field(Kind.DURATION, "Longest planned stop where the train reverses.", added=True),
}
_MAX = Field(Kind.DURATION, "Longest planned time from the one to the other.", added=True)
_SKIP = Field(
    Kind.COUNT, "How many occurrences of the target go by before the one that is meant; 0 by default."
)

SETTINGS: Fields = {
    "version": Field(Kind.COUNT, "Version of the file format."),
    "name": Field(Kind.TEXT, "What the network is called."),
    "unit": Field(Kind.UNIT, "The unit of bare numbers and of all output: min (default) or s."),
    "period": Field(Kind.INTERVAL, "The period that the timetable runs at."),
}

DEFAULTS: Fields = {
    "dwell": _DWELL,
    "turnaround": _TURNAROUND,
    "transfer": _TRANSFER,
    "headway": _HEADWAY,
    "clearance": _CLEARANCE,
    "max_run": _MAX_RUN,
    **_MAX_STOPS,
    "overtake_after": Field(
        Kind.DURATION, "For punctuality: the longest that a train waits behind a late one."
    ),
}

TABLES: dict[str, Fields] = {
    "stations": {
        "id": Field(Kind.TEXT, "What segments call the station.", True),
        "name": Field(Kind.TEXT, "What output calls the station."),
        "dwell": _DWELL,
        "turnaround": _TURNAROUND,
        "transfer": _TRANSFER,
        "platforms": Field(
            Kind.PLACES, "How many trains can be there at once; no limit if not given.", added=True
        ),
        "clearance": _CLEARANCE,
        **_MAX_STOPS,
        "lat": Field(Kind.COORDINATE, "Latitude in degrees, for maps."),
        "lon": Field(Kind.COORDINATE, "Longitude in degrees, for maps."),
        "x": Field(Kind.COORDINATE, "Position to the east on a flat map, in any unit."),
        "y": Field(Kind.COORDINATE, "Position to the north on a flat map, in the unit of x."),
    },
    "lines": {
        "id": Field(Kind.TEXT, "What segments call the line.", True),
        "colour": Field(Kind.COLOUR, 'Its colour in figures, with quotes: "#E31E24".', True),
    },
    "sections": {
        "from": Field(Kind.TEXT, "The station at one end of the track.", True),
        "to": Field(Kind.TEXT, "The station at its other end.", True),
        "tracks": Field(Kind.PLACES, "1: both directions share it. 2: each has its own.", True),
        "clearance": _CLEARANCE,
        "headway": _HEADWAY,
    },
    "segments": {
        "id": Field(Kind.TEXT, "The name of the segment, and of its departure event.", True),
        "line": Field(Kind.TEXT, "The line that it belongs to."),
        "train": Field(Kind.TEXT, "The name or number of the train that runs it.", added=True),
        "trip": Field(Kind.TEXT, "That train's id in the source of an import.", added=True),
        "from": Field(Kind.TEXT, "The station that it leaves.", True),
        "to": Field(Kind.TEXT, "The station that it reaches.", True),
        "departs": Field(Kind.MOMENT, "Planned departure."),
        "arrives": Field(Kind.MOMENT, "Planned arrival (timed style)."),
        "run": Field(Kind.DURATION, "Shortest running time."),
        "trains": Field(Kind.COUNT, "Trains on the segment at one instant (counted style)."),
        "every": Field(Kind.INTERVAL, "Repeats the segment within the period (timed style)."),
        "next": Field(Kind.TEXT, "The segment that the train goes on to, or none."),
        "dwell": _DWELL,
        "turnaround": _TURNAROUND,
        "terminus": Field(Kind.FLAG, "The stop is a turnaround, even though next does not run back."),
        "skip": _SKIP,
        "headway": _HEADWAY,
        "track": Field(Kind.TEXT, "Headways only separate segments with the same label (timed style)."),
        "max_run": _MAX_RUN,
        **_MAX_STOPS,
        "passengers": Field(
            Kind.WEIGHT, "The weight of its slack in a new timetable; 1 by default.", added=True
        ),
        "stop_passengers": Field(
            Kind.WEIGHT, "The same for the stop after it; by default its passengers.", added=True
        ),
    },
    "transfers": {
        "from": Field(Kind.TEXT, "The feeder segment.", True),
        "to": Field(Kind.TEXT, "The segment whose train waits.", True),
        "time": _TRANSFER,
        "max": _MAX,
        "skip": _SKIP,
        "passengers": Field(Kind.WEIGHT, "The weight of the transfer; 1 by default."),
    },
    "constraints": {
        "from": Field(Kind.TEXT, "The event that comes first.", True),
        "to": Field(Kind.TEXT, "The event that waits.", True),
        "time": Field(Kind.OFFSET, "Shortest time between them; may be negative.", True),
        "max": _MAX,
        "skip": _SKIP,
        "kind": Field(Kind.TEXT, "A free label."),
        "passengers": Field(
            Kind.WEIGHT, "The weight of its slack in a new timetable; 0 by default.", added=True
        ),
    },
    "events": {
        "id": Field(Kind.TEXT, "An event that belongs to no segment.", True),
        "at": Field(Kind.MOMENT, "Its planned time."),
    },
    "lowered": {
        "kind": Field(
            Kind.TEXT, "A minimum time of the source that an import lowered, such as headway.", True
        ),
        "train": Field(Kind.TEXT, "The train that is planned too soon.", True),
        "after": Field(Kind.TEXT, "The train that it follows too closely, if that is another."),
        "station": Field(Kind.TEXT, "Where."),
        "at": Field(Kind.MOMENT, "When."),
        "minimum": Field(Kind.OFFSET, "What the source asks for.", True),
        "planned": Field(Kind.OFFSET, "What its timetable gives.", True),
    },
    "measured": {
        "kind": Field(Kind.TEXT, "What was measured from records: run, stop or turnaround.", True),
        "from": Field(Kind.TEXT, "Where it starts, or where it is.", True),
        "to": Field(Kind.TEXT, "The next station."),
        "planned": Field(Kind.DURATION, "Its usual planned time."),
        "usual": Field(Kind.DURATION, "What it usually takes."),
        "minimum": Field(Kind.DURATION, "What a tenth of the late trains beat."),
        "observations": Field(Kind.WEIGHT, "How many times it was seen."),
        "late_observations": Field(Kind.WEIGHT, "How many of those trains were late."),
    },
    "disturbances": {
        "kind": Field(Kind.TEXT, "start, run or stop.", True),
        "line": Field(Kind.TEXT, "The line that it holds for; any if not given."),
        "from": Field(Kind.TEXT, "The station that the train leaves; any if not given."),
        "to": Field(Kind.TEXT, "The next station."),
        "late": Field(Kind.DURATION, "It holds for trains that are at least so late already."),
        "observations": Field(Kind.WEIGHT, "How many it rests on."),
        "extra": Field(Kind.TEXT, "Extra delays, each with how often it was seen: 0:310 30s:54 2:12.", True),
    },
    "record": {
        "line": Field(Kind.TEXT, "A line whose departures were observed."),
        "station": Field(Kind.TEXT, "Or a station."),
        "observations": Field(Kind.WEIGHT, "How many."),
        "delays": Field(Kind.TEXT, "How late they were, rounded up, each with its count.", True),
    },
}

# Tables whose rows may be written as a bare id.
NAMED = ("stations", "lines", "events")
SECTIONS = ("assumptions", "defaults", *TABLES)

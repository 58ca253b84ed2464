"""The network format, declared once. The readers, the writer and the JSON Schema all follow it."""

from enum import Enum
from typing import NamedTuple

VERSION = 1
RELEASE = 3  # this one, as `Field.since` counts


class Kind(Enum):
    """What a value may be. A table holds text as text, and every other kind as a whole number."""

    TEXT = "text"
    UNIT = "unit"  # min or s
    # Times, held in ticks:
    DURATION = "duration"  # 0 or more
    INTERVAL = "interval"  # above 0
    OFFSET = "offset"  # may be negative
    MOMENT = "moment"  # a point in time; may be negative, and two parts are h:mm
    # Whole numbers:
    COUNT = "count"  # up to a million
    SKIP = "skip"  # a count that may be negative in a timed file
    TOTAL = "total"  # a count with a far higher limit
    PLACES = "places"  # a count from 1 to 1,000
    # Decimal numbers, held in millionths:
    WEIGHT = "weight"  # 0 or more
    COORDINATE = "coordinate"  # may be negative
    # Others:
    FLAG = "flag"  # held as 1 or 0
    COLOUR = "colour"  # held as 0xRRGGBB
    DATE = "date"  # held as `date.toordinal()`


TEXTS = (Kind.TEXT, Kind.UNIT)
TIMES = (Kind.DURATION, Kind.INTERVAL, Kind.OFFSET, Kind.MOMENT)


class Field(NamedTuple):
    """One key of the format."""

    kind: Kind
    about: str  # for the user: in errors, and in the JSON Schema
    required: bool = False
    # The release that brought this key, counted from 1. Those before it ignored a CSV column of this name, so
    # a file may use that column for something else.
    since: int = 1

    @property
    def is_text(self) -> bool:
        return self.kind in TEXTS


Fields = dict[str, Field]

# Fields that several tables have.
_DWELL = Field(Kind.DURATION, "Shortest stop before the train goes on.")
_TURNAROUND = Field(Kind.DURATION, "Shortest stop where the train reverses.")
_TRANSFER = Field(Kind.DURATION, "Time that passengers need to change trains.")
_HEADWAY = Field(Kind.DURATION, "Shortest time after the train before.")
_CLEARANCE = Field(Kind.DURATION, "Time until a single track or a platform is free again.", since=2)
_MAX_RUN = Field(Kind.DURATION, "Longest planned running time.", since=2)
_MAX_STOPS = {
    "max_dwell": Field(Kind.DURATION, "Longest planned stop.", since=2),
    "max_turnaround": Field(Kind.DURATION, "Longest planned stop where the train reverses.", since=2),
}
_MAX = Field(Kind.DURATION, "Longest planned time from the one to the other.", since=2)
_REAL_TIME = Field(Kind.OFFSET, "The real minimum, where an import lowered time to the plan.", since=3)
_STATED = Field(Kind.FLAG, "In an import: the source stated this time itself.", since=3)
_SKIP = Field(
    Kind.SKIP, "How many occurrences of the target go by before the one that is meant; 0 by default."
)

# The single values at the top of a file.
SETTINGS: Fields = {
    "version": Field(Kind.COUNT, "Version of the file format."),
    "name": Field(Kind.TEXT, "What the network is called."),
    "unit": Field(Kind.UNIT, "The unit of bare numbers and of all output: min (default) or s."),
    "period": Field(Kind.INTERVAL, "The period that the timetable runs at."),
}

# Under `defaults`: what holds where a segment, station or section has no value of its own.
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

# Under `origin`: where an imported network came from, and what was assumed. See `Origin`.
ORIGIN: Fields = {
    "format": Field(Kind.TEXT, "The format that it was read from, such as gtfs."),
    "source": Field(Kind.TEXT, "Its source, in words."),
    "date": Field(Kind.DATE, "The service day."),
    "imported": Field(Kind.FLAG, "An import made up its ids, and worked out its minimum times."),
    "folded_at": Field(Kind.INTERVAL, "The period that its day was folded into. Only then `repeats` hold."),
    "agency": Field(Kind.TEXT, "The name of the agency that runs its trains."),
    "url": Field(Kind.TEXT, "The agency's web address."),
    "timezone": Field(Kind.TEXT, "The agency's time zone, such as Europe/Zurich."),
    "mode": Field(Kind.TEXT, "The mode of all its lines: tram, metro, train, bus or ferry."),
    "supplement": Field(Kind.WEIGHT, "The percentage by which a run was assumed to be able to be shorter."),
    "dwell": Field(Kind.DURATION, "The assumed minimum stop."),
    "turnaround": Field(Kind.DURATION, "The assumed minimum turnaround."),
    "headway": Field(Kind.DURATION, "The assumed minimum headway."),
    "transfer": Field(Kind.DURATION, "The assumed time to change trains."),
    "hold": Field(Kind.DURATION, "Each possible transfer with at most this buffer was held."),
    "overrides_transfers": Field(Kind.FLAG, "The assumed transfer time went before the source's own."),
    "stated_defaults": Field(Kind.TEXT, "Which of those minimum times a study gave, in place of a guess."),
    "stated_runs": Field(Kind.TOTAL, "How many minimum running times the source stated."),
    "stated_dwells": Field(Kind.TOTAL, "How many minimum stops it stated."),
    "stated_turnarounds": Field(Kind.TOTAL, "How many minimum turnarounds it stated."),
    "stated_headways": Field(Kind.TOTAL, "How many minimum headways it stated."),
    "lowered": Field(Kind.TOTAL, "How many minimum times were lowered to the plan."),
    "lowered_stated": Field(Kind.TOTAL, "How many of those were the source's own."),
    "measured_from": Field(Kind.TEXT, "The records that minimum times were measured from."),
    "first_day": Field(Kind.DATE, "The first day of those records."),
    "last_day": Field(Kind.DATE, "Their last day."),
    "measured_runs": Field(Kind.TOTAL, "How many runs got a measured minimum."),
    "lowered_measured": Field(Kind.TOTAL, "How many measured minimum times were lowered to the plan."),
    "lowered_measured_at": Field(Kind.TEXT, "The places that lack most, in words."),
}

# The tables, each with its columns.
TABLES: dict[str, Fields] = {
    "stations": {
        "id": Field(Kind.TEXT, "What segments call the station.", required=True),
        "name": Field(Kind.TEXT, "What output calls the station."),
        "dwell": _DWELL,
        "turnaround": _TURNAROUND,
        "transfer": _TRANSFER,
        "platforms": Field(
            Kind.PLACES, "How many trains can be there at once; no limit if not given.", since=2
        ),
        "clearance": _CLEARANCE,
        **_MAX_STOPS,
        "lat": Field(Kind.COORDINATE, "Latitude in degrees, for maps."),
        "lon": Field(Kind.COORDINATE, "Longitude in degrees, for maps."),
        "x": Field(Kind.COORDINATE, "Position to the east on a flat map, in any unit."),
        "y": Field(Kind.COORDINATE, "Position to the north on a flat map, in the unit of x."),
    },
    "lines": {
        "id": Field(Kind.TEXT, "What segments call the line.", required=True),
        "colour": Field(Kind.COLOUR, 'Its colour in figures, with quotes: "#E31E24".'),
        "priority": Field(Kind.WEIGHT, "The weight of its trains against others; 1 by default.", since=3),
        "text_colour": Field(Kind.COLOUR, "In a feed: the colour of text on that colour.", since=3),
        "mode": Field(Kind.TEXT, "In a feed: tram, metro, train, bus, ferry, or a route_type.", since=3),
        "route": Field(Kind.TEXT, "In a feed: its route_id.", since=3),
        "short_name": Field(Kind.TEXT, "In a feed: what passengers call it, such as S1.", since=3),
        "long_name": Field(Kind.TEXT, "In a feed: its name in full, such as Aach - Birk.", since=3),
        "agency": Field(Kind.TEXT, "In a feed: who runs it, if the lines have several agencies.", since=3),
        "url": Field(Kind.TEXT, "That agency's web address.", since=3),
    },
    "sections": {
        "from": Field(Kind.TEXT, "The station at one end of the track.", required=True),
        "to": Field(Kind.TEXT, "The station at its other end.", required=True),
        "tracks": Field(Kind.PLACES, "1: both directions share it. 2: each has its own.", required=True),
        "clearance": _CLEARANCE,
        "headway": _HEADWAY,
    },
    "closures": {
        "from": Field(Kind.TEXT, "The station at one end of the closed track.", required=True),
        "to": Field(Kind.TEXT, "The station at its other end.", required=True),
        "starts": Field(Kind.MOMENT, "The time of day at which it closes; always closed if not given."),
        "ends": Field(Kind.MOMENT, "The time of day at which it opens again."),
        "tracks": Field(Kind.COUNT, "How many tracks stay open: 0 (default), or 1 of two."),
    },
    "segments": {
        "id": Field(Kind.TEXT, "The name of the segment, and of its departure event.", required=True),
        "line": Field(Kind.TEXT, "The line that it belongs to."),
        "train": Field(Kind.TEXT, "The name or number of the train that runs it.", since=2),
        "trip": Field(Kind.TEXT, "That train's id in the source of an import.", since=2),
        "own_name": Field(Kind.FLAG, "In an import: false if that train's name was made up.", since=3),
        "from": Field(Kind.TEXT, "The station that it leaves.", required=True),
        "to": Field(Kind.TEXT, "The station that it reaches.", required=True),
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
            Kind.WEIGHT, "The weight of its slack in a new timetable; 1 by default.", since=2
        ),
        "stop_passengers": Field(
            Kind.WEIGHT, "The same for the stop after it; by default its passengers.", since=2
        ),
        "platform": Field(Kind.TEXT, "The platform that it leaves from, as the source calls it.", since=3),
        "end_platform": Field(Kind.TEXT, "The platform at which its train ends.", since=3),
        "passes": Field(Kind.FLAG, "The train runs through the station that it reaches.", since=3),
        "no_pickup": Field(Kind.FLAG, "Nobody may board at the station that it leaves.", since=3),
        "no_drop_off": Field(Kind.FLAG, "Nobody may alight at the station that it reaches.", since=3),
        "stated": Field(
            Kind.TEXT, "In an import: which of run, stop and headway the source stated.", since=3
        ),
        "measured": Field(Kind.TEXT, "Which of run and stop were measured from records.", since=3),
        "real_run": Field(
            Kind.DURATION, "The real minimum, where an import lowered run to the plan.", since=3
        ),
        "real_stop": Field(Kind.DURATION, "The same for the dwell or turnaround after it.", since=3),
        "real_headway": Field(Kind.DURATION, "The same for its headway.", since=3),
    },
    "transfers": {
        "from": Field(Kind.TEXT, "The feeder segment.", required=True),
        "to": Field(Kind.TEXT, "The segment whose train waits.", required=True),
        "time": _TRANSFER,
        "max": _MAX,
        "skip": _SKIP,
        "passengers": Field(Kind.WEIGHT, "The weight of the transfer; 1 by default."),
        "stated": _STATED,
        "real_time": _REAL_TIME,
    },
    "walks": {
        "from": Field(Kind.TEXT, "The station at which passengers arrive.", required=True),
        "to": Field(Kind.TEXT, "The station that they leave from; it may be the same.", required=True),
        "from_line": Field(Kind.TEXT, "It holds for passengers from this line; any if not given."),
        "to_line": Field(Kind.TEXT, "It holds for passengers to this line; any if not given."),
        "time": Field(Kind.DURATION, "The time that they need. No train waits for them.", required=True),
    },
    "constraints": {
        "from": Field(Kind.TEXT, "The event that comes first.", required=True),
        "to": Field(Kind.TEXT, "The event that waits.", required=True),
        "time": Field(Kind.OFFSET, "Shortest time between them; may be negative.", required=True),
        "max": _MAX,
        "skip": _SKIP,
        "kind": Field(Kind.TEXT, "A free label."),
        "passengers": Field(
            Kind.WEIGHT, "The weight of its slack in a new timetable; 0 by default.", since=2
        ),
        "stated": _STATED,
        "real_time": _REAL_TIME,
    },
    "events": {
        "id": Field(Kind.TEXT, "An event that belongs to no segment.", required=True),
        "at": Field(Kind.MOMENT, "Its planned time."),
    },
    "repeats": {
        "of": Field(Kind.TEXT, "The train of the period that stands for this one.", required=True),
        "train": Field(Kind.TEXT, "The name or number that this repeat has in the day.", required=True),
        "trip": Field(Kind.TEXT, "Its id in the source of an import."),
        "own_name": Field(Kind.FLAG, "False if the import made its name up."),
        "departs": Field(Kind.MOMENT, "When it started in the source.", required=True),
    },
    "lowered": {
        "kind": Field(
            Kind.TEXT, "A minimum time of the source that an import lowered, such as headway.", required=True
        ),
        "train": Field(Kind.TEXT, "The train that is planned too soon.", required=True),
        "after": Field(Kind.TEXT, "The train that it follows too closely, if that is another."),
        "station": Field(Kind.TEXT, "Where."),
        "at": Field(Kind.MOMENT, "When."),
        "minimum": Field(Kind.OFFSET, "What the source asks for.", required=True),
        "planned": Field(Kind.OFFSET, "What its timetable gives.", required=True),
    },
    "measured": {
        "kind": Field(Kind.TEXT, "What was measured from records: run, stop or turnaround.", required=True),
        "from": Field(Kind.TEXT, "Where it starts, or where it is.", required=True),
        "to": Field(Kind.TEXT, "The next station."),
        "planned": Field(Kind.DURATION, "Its usual planned time."),
        "usual": Field(Kind.DURATION, "What it usually takes."),
        "minimum": Field(Kind.DURATION, "What a tenth of the late trains beat."),
        "observations": Field(Kind.WEIGHT, "How many times it was seen."),
        "late_observations": Field(Kind.WEIGHT, "How many of those trains were late."),
    },
    "disturbances": {
        "kind": Field(Kind.TEXT, "start, run or stop.", required=True),
        "line": Field(Kind.TEXT, "The line that it holds for; any if not given."),
        "from": Field(Kind.TEXT, "The station that the train leaves; any if not given."),
        "to": Field(Kind.TEXT, "The next station."),
        "late": Field(Kind.DURATION, "It holds for trains that are at least so late already."),
        "observations": Field(Kind.WEIGHT, "How many it rests on."),
        "extra": Field(
            Kind.TEXT, "Extra delays, each with how often it was seen: 0:310 30s:54 2:12.", required=True
        ),
    },
    "record": {
        "line": Field(Kind.TEXT, "A line whose departures were observed."),
        "station": Field(Kind.TEXT, "Or a station."),
        "observations": Field(Kind.WEIGHT, "How many."),
        "delays": Field(Kind.TEXT, "How late they were, rounded up, each with its count.", required=True),
    },
}

# Tables whose rows may be written as a bare id.
NAMED = ("stations", "lines", "events")
# The keys at the top of a file that are no `SETTINGS`. This has nothing to do with sections of track.
SECTIONS = ("assumptions", "origin", "defaults", *TABLES, "changes")

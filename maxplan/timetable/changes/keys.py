"""The rows of `changes`, declared once. Their reader and the JSON Schema follow it."""

from maxplan.timetable.schema import Field, Fields, Kind

_WINDOW = Field(Kind.TEXT, "A part of the day, such as 10:00-14:00; all of it if not given.")

# Each kind of change by its action, with its keys. The first key is the action itself.
CHANGES: dict[str, Fields] = {
    "cancel": {
        "cancel": Field(Kind.TEXT, "The train that does not run.", required=True),
        "from": Field(Kind.TEXT, "The station from which it does not run; by default its first."),
        "to": Field(Kind.TEXT, "The station up to which it does not run; by default its last."),
    },
    "move": {
        "move": Field(Kind.TEXT, "The train, or the line, whose times all move.", required=True),
        "by": Field(Kind.OFFSET, "How much later; negative for earlier.", required=True),
        "window": Field(Kind.TEXT, "Only the line's trains that start in it, such as 10:00-14:00."),
    },
    "stop": {
        "stop": Field(Kind.TEXT, "The train that makes a stop. Its later times follow.", required=True),
        "at": Field(Kind.TEXT, "A station on its way.", required=True),
        "dwell": Field(Kind.DURATION, "How long it is to stand there.", required=True),
    },
    "add": {
        "add": Field(Kind.TEXT, "The name of a new train.", required=True),
        "like": Field(Kind.TEXT, "The train whose way, running times and stops it has."),
        "departs": Field(Kind.MOMENT, "With like: when it leaves its first station."),
        "calls": Field(Kind.TEXT, "In place of like: a list of [station, arrives, departs]."),
        "line": Field(Kind.TEXT, "Its line; by default that of like."),
    },
    "slow": {
        "slow": Field(Kind.TEXT, "The two stations between which trains are slower.", required=True),
        "by": Field(Kind.INTERVAL, "How much longer they need. Their plan stays.", required=True),
        "window": _WINDOW,
    },
    "close": {
        "close": Field(Kind.TEXT, "The two stations between which the track is closed.", required=True),
        "window": _WINDOW,
        "tracks": Field(Kind.COUNT, "1 if one of two tracks stays open; 0 by default."),
    },
}

# The keys whose value is no single one.
STATION_PAIRS = ("slow", "close")  # a list of two texts
CALLS = "calls"  # a list. Each item has the keys of `CALL`, or is a list of the values of the first three

CALL: Fields = {
    "station": Field(Kind.TEXT, "Its id or its name.", required=True),
    "arrives": Field(Kind.MOMENT, "Planned arrival."),
    "departs": Field(Kind.MOMENT, "Planned departure."),
    "stops": Field(Kind.FLAG, "false for a passing time."),
    "platform": Field(Kind.TEXT, "The platform, as the source calls it."),
}

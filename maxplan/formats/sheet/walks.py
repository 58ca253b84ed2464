"""A table of the times that passengers need to change trains."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from maxplan.derive.trips import ImportLog, Interchange, Leg, Trip
from maxplan.errors import InputError, count_of, some_of
from maxplan.files.decoding import folded_name
from maxplan.files.grids import Grid
from maxplan.formats.sheet import words
from maxplan.formats.sheet.twins import stem
from maxplan.timetable.values import HOUR, MINUTE, duration

_HEADINGS = {
    "to line": r"(to|transfer|connecting|nach|vers|a)(line|route|linie|ligne|linea)|환승(노선|호선)명?|乗換先?路線",
    "line": r"(from|von|de)?(line|route|linie|ligne|linea)|호선|노선명?|路線名?",
    "to station": r"(to|nach|vers)(station|stop|stopid|bahnhof|gare)?",
    "station": r"(from|von)(station|stop|stopid|bahnhof)?|interchange|환승역명?|乗換駅名?",
    "time": r".*(time|walk|minutes|seconds|시간|時間|時分|zeit|dauer|temps|duree|tiempo).*|min|sec",
}
_SECONDS = re.compile(
    r"\b(s|sec|secs|seconds|sek|sekunden|secondes|segundos)\b|_s(ec)?$|초|秒|min_transfer_time", re.IGNORECASE
)
_LONGEST = HOUR


class Walk(NamedTuple):
    station: str
    line: str  # "" for any
    to_station: str
    to_line: str
    time: int
    place: str


def read_walks(grid: Grid) -> list[Walk]:
    at, columns = max(
        enumerate(map(_columns, grid.rows[:50])), key=lambda item: len(item[1]), default=(0, {})
    )
    if not {"station", "time"} <= columns.keys():
        raise InputError(
            f"{grid.file}:{at + 1}: no header with a station and a time is found\n"
            "  Head the columns station, from line, to line and time; for a walk between two stations, also to station."
        )
    rows = [
        (number, row)
        for number, row in enumerate(grid.rows[at + 1 :], at + 1)
        if row[columns["station"]] and row != grid.rows[at]
    ]
    texts = [row[columns["time"]] for _, row in rows]
    # A spreadsheet takes a typed 02:13 for hours and minutes, and saves it as 2:13:00.
    is_stretched = all(re.fullmatch(r"\d+:\d\d:00", text) for text in texts) and any(
        int(text.split(":")[0]) for text in texts
    )
    unit, walks = "s" if _SECONDS.search(grid.rows[at][columns["time"]]) else "min", []
    for (number, row), text in zip(rows, texts):
        cell, plain = grid.cell(number, columns["time"]), re.sub("[초秒]", "s", re.sub("[분分]", "min", text))
        try:
            time = duration(plain[:-3] if is_stretched else plain, unit)
        except ValueError as error:
            raise InputError(f"{cell}: '{text[:40]}' {error}") from None
        if not 0 <= time <= _LONGEST or (unit == "min" and text.isdecimal() and time >= 30 * MINUTE):
            raise InputError(
                f"{cell}: '{text}' is no walking time in minutes\n  For seconds, head the column time (s)."
            )
        station, line, to_station, to_line = (
            row[columns[key]] if key in columns else ""
            for key in ("station", "line", "to station", "to line")
        )
        walks.append(
            Walk(station, line, to_station or station, to_line, time, f"{grid.file}:{grid.lines[number]}")
        )
    return walks


def _columns(row: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, text in enumerate(row):
        # Composed again, since folding takes Hangul apart.
        key = re.sub(r"[\W_]+", "", text.lower() if re.search("[가-힣]", text) else folded_name(text))
        role = next(
            (role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, key)),
            "station" * (words.meaning(text) == "station"),
        )
        found.setdefault(role, column)
    found.pop("", None)
    return found


def _line_key(name: str) -> str:
    return folded_name(re.sub(r"(?i)^(line|linie|ligne|línea) *0*|^0+(?=\d)|호선$|号線$| line$", "", name))


def interchanges(walks: list[Walk], trips: Sequence[Trip], tally: ImportLog) -> Iterator[Interchange]:
    """A walk holds both ways, unless the way back has its own row. Stations may have been joined since this call."""
    return _Matcher(walks, trips, tally).interchanges()


class _Matcher:
    def __init__(self, walks: list[Walk], trips: Sequence[Trip], tally: ImportLog) -> None:
        self.walks, self.trips, self.tally = walks, trips, tally
        self.written = [tuple(trip.stations) for trip in trips]
        # By station, and by line and the station before or after.
        self.arriving = defaultdict[str, defaultdict[tuple[str, str], list[Leg]]](lambda: defaultdict(list))
        self.leaving = defaultdict[str, defaultdict[tuple[str, str], list[Leg]]](lambda: defaultdict(list))
        self.through: set[tuple[str, str, str]] = set()

    def _stations(self) -> dict[str, str]:
        """Each station by its name as written, and by its stem where that is clear."""
        now = {
            name: key
            for written, trip in zip(self.written, self.trips)
            for name, key in zip(written, trip.stations)
        }
        stems = defaultdict(set)
        for name, key in now.items():
            stems[stem(name)].add(key)
        return {name: keys.pop() for name, keys in stems.items() if len(keys) == 1} | now

    def interchanges(self) -> Iterator[Interchange]:
        known = self._stations()
        ways = {
            walk: tuple(
                known.get(name) or known.get(stem(name), "") for name in (walk.station, walk.to_station)
            )
            for walk in self.walks
        }
        wanted = {key for way in ways.values() for key in way}
        for trip in self.trips:
            for leg, (here, there) in enumerate(zip(trip.stations, trip.stations[1:])):
                if here in wanted:
                    self.leaving[here][trip.line, there].append((trip, leg))
                    self.through.add((trip.stations[max(leg - 1, 0)], here, there))
                if there in wanted:
                    self.arriving[there][trip.line, here].append((trip, leg))
        times: dict[tuple[str, tuple[str, str], str, tuple[str, str]], int] = {}
        unmatched = dict.fromkeys(self.walks)
        # The later and the more exact word wins: rows for all lines, then ways back, then rows as written.
        for walk, back in sorted(
            ((walk, back) for walk in self.walks for back in (True, False)),
            key=lambda item: (bool(item[0].line or item[0].to_line), not item[1]),
        ):
            (here, line), (there, to_line) = [(ways[walk][0], walk.line), (ways[walk][1], walk.to_line)][
                :: -1 if back else 1
            ]
            for one in (
                key for key in self.arriving[here] if not line or _line_key(key[0]) == _line_key(line)
            ):
                for other in (
                    key
                    for key in self.leaving[there]
                    if not to_line or _line_key(key[0]) == _line_key(to_line)
                ):
                    stays_on = one[0] == other[0] and (one[1], here, other[1]) in self.through
                    if one[1] != other[1] and not stays_on:
                        times[here, one, there, other] = walk.time
                        unmatched.pop(walk, None)
        self._tell(list(unmatched), len({here for here, *_ in times}))
        yield from (
            Interchange(self.arriving[here][one], self.leaving[there][other], time)
            for (here, one, there, other), time in times.items()
        )

    def _tell(self, unmatched: list[Walk], stations: int) -> None:
        tally, lines = self.tally, {_line_key(trip.line) for trip in self.trips} | {""}
        tally.left_out["rows of --transfers that match no imported trains"] = len(unmatched)
        odd = [walk for walk in unmatched if {_line_key(walk.line), _line_key(walk.to_line)} <= lines]
        missing = some_of(
            dict.fromkeys(
                line
                for walk in unmatched
                for line in (walk.line, walk.to_line)
                if _line_key(line) not in lines
            ),
            4,
        )
        tally.notes.append(
            f"Walking times (--transfers): {count_of(len(self.walks) - len(unmatched), 'row')} fit, at {count_of(stations, 'station')}, and {len(unmatched):,} match nothing"
            + f", {len(unmatched) - len(odd):,} of them for lines that are not here, such as {missing}"
            * bool(missing)
            + ". Only --hold makes trains wait for each other."
        )
        if odd:
            mirrored = [
                f"--same {one.station}={two.station}"
                for at, one in enumerate(odd[:200])
                for two in odd[at + 1 : 200]
                if (_line_key(one.line), _line_key(one.to_line), one.time)
                == (_line_key(two.to_line), _line_key(two.line), two.time)
                and one.station != two.station
            ]
            tally.doubts.append(
                f"No trains fit the walk at {some_of((f'{walk.station} ({walk.place})' for walk in odd), 4)}."
                + f" One station may have two names: {' '.join(mirrored[:4])}" * bool(mirrored)
            )

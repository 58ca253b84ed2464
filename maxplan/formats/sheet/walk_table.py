"""Reading a table of the times that passengers need to change trains."""

import re
from typing import NamedTuple

from maxplan.errors import InputError
from maxplan.files.decoding import folded_name
from maxplan.files.grids import Grid
from maxplan.formats.sheet import words
from maxplan.formats.sheet.trains import quote_cell
from maxplan.timetable.values import HOUR, MINUTE, duration

# By role. The first that fits a heading counts.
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
_HEADER_WITHIN = 50  # rows
_LONGEST = HOUR
_LIKELY_SECONDS = 30 * MINUTE  # a bare number of this many minutes is more likely meant as seconds


class WalkRow(NamedTuple):
    """A row of the table, with its names as they are written there."""

    station: str
    line: str  # "" for any
    to_station: str
    to_line: str
    time: int
    place: str  # its file and line

    def way_back(self) -> "WalkRow":
        return self._replace(
            station=self.to_station, line=self.to_line, to_station=self.station, to_line=self.line
        )


def read_walk_table(grid: Grid) -> list[WalkRow]:
    header, columns = _find_header(grid)
    rows = [
        row
        for row in range(header + 1, len(grid.rows))
        if grid.rows[row][columns["station"]] and grid.rows[row] != grid.rows[header]
    ]
    walks = []
    for row, time in zip(rows, _read_times(grid, header, rows, columns["time"])):
        texts = {role: grid.rows[row][column] for role, column in columns.items()}
        walks.append(
            WalkRow(
                station=texts["station"],
                line=texts.get("line", ""),
                to_station=texts.get("to station") or texts["station"],
                to_line=texts.get("to line", ""),
                time=time,
                place=f"{grid.file}:{grid.lines[row]}",
            )
        )
    return walks


def _find_header(grid: Grid) -> tuple[int, dict[str, int]]:
    """Returns the early row that names the most roles, and its columns by role."""
    candidates = enumerate(map(_columns_by_role, grid.rows[:_HEADER_WITHIN]))
    header, columns = max(candidates, key=lambda candidate: len(candidate[1]), default=(0, {}))
    if not {"station", "time"} <= columns.keys():
        raise InputError(
            f"{grid.file}:{header + 1}: no header with a station and a time is found\n"
            "  Head the columns station, from line, to line and time; for a walk between two stations, also to station."
        )
    return header, columns


def _columns_by_role(headings: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(headings):
        if role := _role_of(heading):
            columns.setdefault(role, column)
    return columns


def _role_of(heading: str) -> str | None:
    # Korean is not folded, since that takes Hangul apart.
    folded = heading.lower() if re.search("[가-힣]", heading) else folded_name(heading)
    key = re.sub(r"[\W_]+", "", folded)
    for role, pattern in _HEADINGS.items():
        if re.fullmatch(pattern, key):
            return role
    return "station" if words.meaning(heading) == "station" else None


def _read_times(grid: Grid, header: int, rows: list[int], column: int) -> list[int]:
    """Returns the time in each of these rows. A bare number is in minutes, unless the heading says seconds."""
    unit = "s" if _SECONDS.search(grid.rows[header][column]) else "min"
    texts = [grid.rows[row][column] for row in rows]
    has_false_hours = _has_minutes_as_hours(texts)
    times = []
    for row, text in zip(rows, texts):
        plain = re.sub("[초秒]", "s", re.sub("[분分]", "min", text))
        if has_false_hours:
            plain = plain.removesuffix(":00")
        try:
            time = duration(plain, unit)
        except ValueError as error:
            raise InputError(f"{grid.cell(row, column)}: {quote_cell(text)} {error}") from None
        may_be_seconds = unit == "min" and text.isdecimal() and time >= _LIKELY_SECONDS
        if may_be_seconds or not 0 <= time <= _LONGEST:
            raise InputError(
                f"{grid.cell(row, column)}: '{text}' is no walking time in minutes\n  For seconds, head the column time (s)."
            )
        times.append(time)
    return times


def _has_minutes_as_hours(texts: list[str]) -> bool:
    """Returns whether a spreadsheet took a typed 02:13 for hours and minutes, and so saved it as 2:13:00."""
    if not all(re.fullmatch(r"\d+:\d\d:00", text) for text in texts):
        return False
    return any(int(text.partition(":")[0]) > 0 for text in texts)

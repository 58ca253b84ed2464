"""Network files for whole-process benchmarks."""

from pathlib import Path

import numpy as np

from benchmarks import graphs
from benchmarks.measure import DATA, MAXPLAN, process

NEW_YORK = DATA / "gtfs/nyc-subway-2018/nyc_subway.zip"
NEW_YORK_DAY = ["gtfs", NEW_YORK, "--date", "2018-06-26", "--period", "24h"]
SWITZERLAND = ["lintim", DATA / "lintim/Schweiz_Fernverkehr", "--hold", "3"]
SEOUL_SHEET = DATA / "seoul-csv/timetable_weekday_2020.cp949.csv"
_IMPORTS = {
    "Swiss, `--hold 3`": SWITZERLAND,
    "BART day": ["gtfs", DATA / "gtfs/bart-2023/bart-new.zip", "--date", "2023-04-04", "--period", "24h"],
    "New York day": NEW_YORK_DAY,
}


def import_real(folder: Path) -> dict[str, Path]:
    if not DATA.is_dir():
        print("\nThe real networks are left out: set MAXPLAN_DATA.")
        return {}
    paths = {name: folder / f"real{at}.yaml" for at, name in enumerate(_IMPORTS)}
    for name, path in paths.items():
        process([*MAXPLAN, "import", *_IMPORTS[name], "-o", path])
    return paths


def counted(path: Path, segments: int, *, csv: bool) -> Path:
    """Ring lines of 100 segments that meet at shared stations, with a transfer for every fifth segment."""
    rng = np.random.default_rng(0)
    station = rng.integers(0, segments // 10, segments)
    onward = np.roll(np.arange(segments).reshape(-1, 100), -1, axis=1).ravel()
    run = rng.integers(90, 600, segments)
    ids = np.char.add("s", np.arange(segments).astype(str))
    leaving = np.zeros(segments // 10, dtype=int)
    leaving[station] = np.arange(segments)
    feeders = np.arange(0, segments, 5)
    tables = {
        "segments": {
            "id": ids,
            "line": np.arange(segments) // 100,
            "from": station,
            "to": station[onward],
            "run": run,
            "trains": 1 + run // 400,
        },
        "transfers": {"from": ids[feeders], "to": ids[leaving[station[onward[feeders]]]]},
    }
    return _write(path, "unit: s\ndefaults: {dwell: 30, transfer: 120}\n", tables, csv)


def timed(path: Path, events: int) -> Path:
    """The tight railway graph as a timed network in CSV, with its links as constraints."""
    graph = graphs.railway(events, "tight", 0)
    departures, arrivals, links = slice(0, events, 2), slice(1, events, 2), slice(events, None)
    ids = np.char.add("s", np.arange(events // 2).astype(str))
    names = np.column_stack([ids, np.char.add(ids, ".arr")]).ravel()
    onward = graph.target[arrivals] // 2
    span = graph.planned[graph.target] - graph.planned[graph.source] + graph.periods * graphs.PERIOD
    tables = {
        "segments": {
            "id": ids,
            "line": np.cumsum(np.append(0, onward[:-1] != np.arange(1, len(ids)))),
            "from": np.arange(len(ids)),
            "to": onward,
            "departs": graph.planned[departures],
            "arrives": graph.planned[arrivals],
            "run": graph.time[departures],
            "dwell": graph.time[arrivals],
            "skip": span[arrivals] // graphs.PERIOD,
        },
        "constraints": {
            "from": names[graph.source[links]],
            "to": names[graph.target[links]],
            "time": graph.time[links],
            "skip": span[links] // graphs.PERIOD,
        },
    }
    return _write(path, f"unit: s\nperiod: {graphs.PERIOD}\n", tables, csv=True)


def feed(path: Path, events: int) -> Path:
    """A GTFS day of lines with 26 stations, which meet in pairs. Trains run every 3 min at the peaks, else every 6."""
    rng = np.random.default_rng(0)
    starts = [minute for minute in range(300, 1380, 3) if minute // 60 in (7, 8, 17, 18) or minute % 6 == 0]
    lines = range(max(round(events / (100 * len(starts))), 1))
    stops, trips, times = {}, [], []
    for line in lines:
        way = [f"hub{line // 2}" if at == 12 else f"{line}-{at}" for at in range(26)]
        for at, stop in enumerate(way):
            north, east = (
                (at - 12) * (line % 2) + 30 * (line // 12),
                (at - 12) * (1 - line % 2) + 30 * (line // 2 % 6),
            )
            stops[stop] = f"{stop},Stop {stop},{40 + north / 100},{10 + east / 100}"
        for number, (start, back) in enumerate((start, back) for start in starts for back in (1, -1)):
            trips.append(f"{line},all,{line}_{number}")
            passing = 60 * start + rng.integers(0, 30) + 120 * np.arange(26)
            for at, (stop, time) in enumerate(zip(way[::back], passing.tolist())):
                clock = [
                    f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
                    for second in (time, time + 20)
                ]
                times.append(f"{line}_{number},{','.join(clock)},{stop},{at}")
    days = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    path.mkdir()
    for name, rows in {
        "routes": ["route_id,route_short_name,route_type", *(f"{line},{line},1" for line in lines)],
        "calendar": [f"service_id,{days},start_date,end_date", "all,1,1,1,1,1,1,1,20260101,20260131"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", *stops.values()],
        "trips": ["route_id,service_id,trip_id", *trips],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *times],
    }.items():
        (path / f"{name}.txt").write_text("\n".join(rows) + "\n")
    return path


def _write(path: Path, head: str, tables: dict[str, dict[str, np.ndarray]], csv: bool) -> Path:
    for name, columns in tables.items():
        rows = zip(*(column.tolist() for column in columns.values()))
        if csv:
            table = path.with_suffix(f".{name}.csv")
            table.write_text("".join(",".join(map(str, cells)) + "\n" for cells in [columns, *rows]))
            head += f"{name}: {table.name}\n"
        else:
            form = "  - {{" + ", ".join(f"{key}: {{}}" for key in columns) + "}}\n"
            head += f"{name}:\n" + "".join(form.format(*cells) for cells in rows)
    path.write_text(head)
    return path

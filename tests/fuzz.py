"""Damaged input for every reader. The tests run a few seeds; `python -m tests.fuzz SECONDS` runs on and on."""

import contextlib
import datetime
import io
import json
import os
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from pathlib import Path

import openpyxl

from maxplan.cli.main import run
from tests.formats import sources
from tests.samples import TIMED, VALLEY, example

PIECES = [
    *[
        "",
        " ",
        "\t",
        "\n",
        "\r",
        "\0",
        "\x1b[2J",
        "\ufeff",
        "\u2028",
        '"',
        "'",
        ",",
        ";",
        ":",
        ": ",
        "- ",
        "#",
        "서울",
        "²",
        "٣",
    ],
    *[
        "{",
        "}",
        "[",
        "]",
        "{}",
        "[]",
        "&a ",
        "*a",
        "<<: ",
        "!!binary ",
        "? ",
        "|",
        "---\n",
        "~",
        "null",
        "true",
        "none",
    ],
    *[
        "0",
        "1",
        "2",
        "-1",
        "0.0001",
        "0.001s",
        "1e9",
        "1e99",
        "1e999",
        "9" * 30,
        "nan",
        "1:30",
        "99:59:59",
        "1,5",
        "1000000",
    ],
    *[
        "@2",
        ".arr",
        "every",
        "skip",
        "departs",
        "arrives",
        "next",
        "trains",
        "events",
        "headway",
        "drive",
        "wait",
    ],
]
COMMANDS = [
    *[
        "eigen",
        "eigen --method lp",
        "model --first-order",
        "stability --tau 60",
        "recovery --tau 60",
        "improve",
    ],
    *[
        "schedule -o out.yaml",
        "schedule --start 0 --clock 6:00",
        "schedule --objective wait",
        "schedule --objective margin",
    ],
    *[
        "simulate-delay --tau 60 --max-wait 1 --periods 5",
        "punctuality --tau 60 --runs 2 --periods 3",
        "punctuality --runs 2 --periods 2 --overtake-after 1",
    ],
    "improve --target 14 --time-limit 1",
    *[
        "hotspots --tau 60",
        "improve --by shifting -o out.yaml",
        "model --star",
        "diff junction",
        "eigen --set defaults.dwell=+1",
    ],
    "simulate-delay --at Birk --time 08:01 --late 5",
]
CSV = "id,line,from,to,run,trains,dwell\na,1,A,B,11.5,3,1\nb,1,B,A,2:30,1,\n"


def workbook_parts():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["Station", 1, 3],
        ["A", datetime.time(8), datetime.time(9)],
        ["B", "08:10", datetime.timedelta(hours=9.2)],
    ):
        book.active.append(row)
    book.save(out)
    with zipfile.ZipFile(out) as archive:
        return {
            name.replace("/", "+"): archive.read(name).decode()
            for name in archive.namelist()
            if "theme" not in name and "docProps" not in name
        }


TARGETS = {
    "counted": {
        "net.yaml": example("two-stations-uneven")
        + "events: [e]\nconstraints: [{from: e, to: AA, time: -1}]\n"
    },
    "named": {"net.yaml": VALLEY + 'lines: {RB1: {colour: "#E31E24"}}\n'},
    "timed": {"net.yaml": TIMED + "constraints: [{from: R-out.arr, to: IC-out, time: 1}]\n"},
    "track": {"net.yaml": example("single-track")},
    "study": {
        "net.yaml": """source: {file: [plan.csv], format: sheet, period: 24h, turn-at: [C], strict: yes}
defaults: {headway: 3, turnaround: 4, dwell: 1}
stations: {B: {platforms: 2, transfer: 1}, C: {turnaround: 2}}
sections: [{from: A, to: B, tracks: 1}]
lines: {RB: {priority: 2}}
transfers: [{from: RB 1, to: S 5, at: B}, {from: RB, to: S, at: B, towards: D, time: 2}]
changes: [{move: RB 2, by: +2}, {cancel: RB 3, from: B}, {add: G 9, like: RB 1, departs: "09:50"}]
""",
        "plan.csv": "line,train,station,arrival,departure\n"
        + "RB,RB 1,A,,08:02\nRB,RB 1,B,08:14,08:16\nRB,RB 1,C,08:28,\nRB,RB 2,C,,08:32\nRB,RB 2,B,08:44,08:45\nRB,RB 2,A,08:57,\n"
        + "RB,RB 3,A,,10:02\nRB,RB 3,B,10:14,10:16\nRB,RB 3,C,10:28,\nS,S 5,B,,08:19\nS,S 5,D,08:30,\n",
    },
    "laid over": {
        "net.yaml": "source: under.yaml\ndefaults: {headway: 2}\nstations: {Junction: {platforms: 3}}\n"
        + "sections: [{from: Junction, to: Lake, tracks: 1}]\ntransfers: [{from: R-out, to: R-back}]\n",
        "under.yaml": TIMED,
    },
    "csv": {"segments.csv": CSV, "net.yaml": "defaults: {headway: 1}\nsegments: segments.csv\n"},
    "gtfs": sources.gtfs_files(
        sources.shuttle(),
        frequencies="trip_id,start_time,end_time,headway_secs\nout0,06:00:00,07:00:00,600",
        transfers="from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id\nB,B,1,60,,\nC,C,4,,out1,back1",
        calendar_dates="service_id,date,exception_type\nS,20240103,2",
    ),
    "sheet": {
        "source.csv": "Weekdays,,,\nStation,,RB 1,RB 3\nA,dep,08:02,23:50\nB,arr,08:14,|\nB,dep,08:16,|\nC,arr,08:28,00:10\n\nZug,C,B,A\n2,8:40,8:52,9:05\n",
        "walks.csv": "station,from line,to line,time\nB,,,2:00\n",
    },
    "stops": {
        "source.csv": "line,days,train,station,arrival,departure\n1,DAY,a,A,,08:02\n1,DAY,a,B,08:14,08:16\n1,DAY,a,C,08:28,\n2,DAY,b,B,,8:19\n2,DAY,b,D,8:30,\n",
        "walks.csv": "station,from line,to line,time\nB,1,2,2:00\n",
    },
    "workbook": workbook_parts(),
    "observed": {"records.csv": sources.records(days=3, trains=2)},
    "measured": {
        "net.yaml": VALLEY
        + "disturbances: [{kind: run, late: 1, extra: '-1:2 0:9 90s:1'}, {kind: start, line: RB1, extra: '0:3 4:1'}]\n"
    },
    "matrix": {"A.txt": "a,b,c\n15,,21\n17,-inf,19\n-2,10.5,ε\n"},
    "brief": {"brief.yaml": example("brief")},
    "bounded": {
        "brief.yaml": TIMED.replace("to: R-out}", "to: R-out, max: 9}")
        + "sections: [{from: Junction, to: Lake, tracks: 1}]\n"
    },
    "pesp": {"source.txt": sources.PESP},
    "whole": sources.LINTIM,
    "lintim": sources.LINTIM,
    "netzgrafik": {"source.json": json.dumps(sources.netzgrafik(), indent=0)},
}


def mutated(target, rng):
    """Writes a damaged copy of the target's files in the current folder, and returns a command that reads it."""
    files = {name: text.encode() for name, text in TARGETS[target].items()}
    for _ in range(rng.choice([1, 1, 2, 4])):
        name = rng.choice(list(files))
        tokens = re.findall(rb"[\w.]+|.", files[name], re.DOTALL) or [b""]
        words = [at for at, token in enumerate(tokens) if token[-1:].isalnum()]
        at = rng.choice(words) if words and rng.random() < 0.7 else rng.randrange(len(tokens))
        piece = rng.choices(
            [rng.choice(PIECES).encode(), tokens[rng.choice(words or [0])], rng.randbytes(1)], [6, 4, 1]
        )[0]
        tokens[at : at + rng.choice([0, 1, 1, 1, 1, 1, 9])] = [piece]
        files[name] = b"".join(tokens)
    for name, content in files.items():
        Path(name).write_bytes(content)
    form = ["--format", rng.choice(["table", "json", "csv"])]
    if network := next((name for name in ("net.yaml", "A.txt") if name in files), None):
        return [*rng.choice(COMMANDS).split(), network, *form]
    if target in ("brief", "bounded", "pesp", "whole"):
        source = "." if target == "whole" else next(iter(files))
        more = rng.choice([[], [], ["--buffer", "1"], ["--step", "30s"]])
        if target == "pesp" and more:
            return ["import", "pesp", source, "-o", "out.yaml", *form]
        return ["schedule", source, "--reorder", "--sweeps", "5", "-o", "out.yaml", *more, *form]
    if target == "observed":
        return ["import", "observed", "records.csv", "-o", "out.yaml", *form]
    if target == "workbook":
        with zipfile.ZipFile("source.xlsx", "w") as archive:
            for name, content in files.items():
                archive.writestr(name.replace("+", "/"), content)
        return ["stability", "source.xlsx", *form]
    if "source.csv" in files:
        importing = [
            "import",
            "sheet",
            "source.csv",
            "--transfers",
            "walks.csv",
            "--hold",
            "5",
            "-o",
            "out.yaml",
        ]
        return [*rng.choice([importing, importing, ["hotspots", "source.csv"]]), *form]
    if rng.random() < 0.2:
        return ["stability", "source.json" if target == "netzgrafik" else ".", *form]
    return [
        "import",
        target,
        "source.json" if target == "netzgrafik" else ".",
        "--hold",
        "5",
        "-o",
        "out.yaml",
        *form,
    ]


def must_hold(command):
    return "--reorder" in command or (command[0] == "import" and command[1] != "pesp")


def give_up(*_):
    raise RuntimeError("no answer within 20 s")


def main(seconds, seed=1000):
    os.environ["MAXPLAN_DEBUG"] = "1"
    signal.signal(signal.SIGALRM, give_up)
    deadline, first, faults = time.monotonic() + seconds, seed, 0
    while time.monotonic() < deadline:
        seed += 1
        for target in TARGETS:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                command = mutated(target, random.Random(seed))
                signal.alarm(20)
                try:
                    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
                        if run(command) == 0 and must_hold(command):
                            assert run(["stability", "out.yaml", "--require", "feasible"]) == 0, (
                                "what was written must hold"
                            )
                except Exception:
                    faults += 1
                    print(target, seed, command, traceback.format_exc(-4), flush=True)
    print(f"{(seed - first) * len(TARGETS):,} inputs, {faults} faults")
    return faults


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))

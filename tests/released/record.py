"""Records what a release answers, for `test_answers.py`.

Run it with that release first on the path: `PYTHONPATH=RELEASE:. python -P -m tests.released.record COMMIT`.
A recording holds its own input files, and is never edited or made again. The network files that the release
wrote go to the folder of their format version.
"""

import contextlib
import inspect
import io
import json
import shutil
import sys
import tempfile
from pathlib import Path

import maxplan
from maxplan.cli import main
from tests.formats import sources
from tests.samples import RUSH, TIMED, VALLEY, example

DAY = """\
period: 24h
defaults: {dwell: 30s, turnaround: 4, headway: 2}
segments:
  - {id: a, line: S, from: Port, to: Mill, departs: "23:40", arrives: "23:55:30", run: 14}
  - {id: b, line: S, from: Mill, to: Port, departs: "24:02", arrives: "24:18", run: 15, next: none}
  - {id: c, line: T, from: Port, to: Mill, departs: "23:44", arrives: "23:59", run: 14, next: none}
"""
# RE 7 skips Birk, and runs closer behind RB 103 than the assumed headway.
SHEET = """\
Station,,RB 101,RB 103,RE 7,RB 105
Aach,dep,08:02,08:32,08:49,09:02
Birk,arr,08:14,08:44,|,09:14
Birk,dep,08:16,08:46,|,09:16
Cross,arr,08:28,08:58,08:59,09:28

Station,,RB 102,RB 104,RB 106
Cross,dep,08:30,09:04,09:34
Birk,dep,08:43,09:17,09:47
Aach,arr,08:56,09:30,10:00
"""


def _close_trains():
    """Every 20 min: two stopping trains a minute apart, and an express that skips B."""
    trips = sources.shuttle()
    for n, start in enumerate(range(480, 600, 20)):
        trips.append(
            sources.trip(f"near{n}", "N", f"A {start + 1}, B {start + 11}-{start + 12}, C {start + 22}")
        )
        trips.append(sources.trip(f"fast{n}", "X", f"A {start + 9}, C {start + 26}"))
    return trips


def _tight_netzgrafik():
    """Its own minimum turnaround and headway are more than its timetable gives."""
    concept = sources.netzgrafik()
    concept["metadata"]["trainrunCategories"][1]["sectionHeadway"] = 35
    return concept


FILES = {
    "counted.yaml": example("two-stations"),
    "timed.yaml": TIMED,
    "short.yaml": TIMED.replace("to: R-out}", "to: R-out, time: 5}"),
    "day.yaml": DAY,
    "broken.yaml": TIMED.replace("to: R-out}", "to: nowhere}"),
    "concept.json": json.dumps(sources.netzgrafik()),
    "tight.json": json.dumps(_tight_netzgrafik()),
    "valley.yaml": VALLEY,
    "rush.yaml": RUSH,
    "brief.yaml": example("brief"),
    "track.yaml": example("single-track"),
    "plan.csv": SHEET,
    "matrix.csv": "2,5\n3,3\n",
    "instance.txt": sources.PESP,
    "spring.csv": sources.records(days=3, seed=0, trains=8),
    "summer.csv": sources.records(days=2, seed=1, trains=8),
    "places.csv": "id,lat,lon\nPort,50,8\nMill,50.1,8\n",
    **{f"close/{name}": text for name, text in sources.gtfs_files(_close_trains()).items()},
    **{f"feed/{name}": text for name, text in sources.gtfs_files(sources.shuttle()).items()},
    **{f"lintim/{name}": text for name, text in sources.LINTIM.items()},
}
# Each file that the release writes, and the command that does so.
WRITTEN = {
    "gtfs.yaml": "import gtfs close",
    "gtfs-day.yaml": "import gtfs close --period 24h --hold 4 --dwell 30s",
    "lintim.yaml": "import lintim lintim --hold 3",
    "lintim-whole.yaml": "import lintim lintim --whole",
    "netzgrafik.yaml": "import netzgrafik tight.json",
    "sheet.yaml": "import sheet plan.csv --line RB",
    "observed.yaml": "import observed spring.csv",
    "pesp.yaml": "import pesp instance.txt",
    "matrix.yaml": "schedule matrix.csv",
}
REORDER = "schedule --reorder --sweeps 3 --seed 1"
ON_WRITTEN = [
    *(f"stability written/{name}" for name in WRITTEN),
    *(f"hotspots written/{name}" for name in WRITTEN),
    *(f"model written/{name}.yaml" for name in ("gtfs", "lintim", "lintim-whole", "sheet", "matrix")),
    *(f"{REORDER} written/{name}.yaml" for name in ("gtfs", "lintim", "lintim-whole", "netzgrafik", "pesp")),
    "eigen written/matrix.yaml",
    "improve written/sheet.yaml",
    "improve written/gtfs.yaml",
    "diff written/gtfs.yaml close",
    "punctuality written/observed.yaml --runs 3 --against summer.csv",
    "punctuality written/observed.yaml --runs 3 --against spring.csv",
    "import observed spring.csv summer.csv --onto written/observed.yaml -o out.yaml",
]
ON_EACH = [
    "model",
    "eigen",
    "schedule --periods 2",
    "stability",
    "recovery",
    "improve",
    "punctuality --runs 2 --periods 2 --mean-delay 0",
]
WITH_JSON = [
    *(f"{command} {name}.yaml" for name in ("counted", "timed", "short", "day") for command in ON_EACH),
    *(f"stability counted.yaml --tau {tau}" for tau in (15, 16, 17, "16 --require feasible")),
    "stability timed.yaml --min-reserve 10",
    "stability broken.yaml",
    "model counted.yaml --first-order",
    "eigen counted.yaml --method lp --anchor AA=0",
    "schedule counted.yaml --tau 15",
    "schedule counted.yaml --tau 17 --clock 06:00 --objective wait -o out.yaml",
    "schedule counted.yaml --start AA=5,AB=6,BA=0",
    "schedule timed.yaml --objective margin",
    "simulate-delay counted.yaml --tau 17 --delay AA:2:3 --all",
    "simulate-delay counted.yaml --tau 15 --delay AA:2:3",
    "simulate-delay timed.yaml --delay IC-out:0:9 --max-wait 2",
    "simulate-delay short.yaml --periods 2",
    "simulate-delay day.yaml --delay a:0:8",
    "recovery counted.yaml --tau 17 --from AA",
    "recovery timed.yaml --to R-back",
    "recovery timed.yaml --from IC-out --to R-back",
    "improve counted.yaml --target 15 -o out.yaml",
    "improve counted.yaml --target 15 --by dropping",
    "improve counted.yaml --target 14 --by dropping",
    "improve counted.yaml --target 15 --by moving",
    "import gtfs feed -o out.yaml",
    "import gtfs feed --period 24h --supplement 0 --headway 2 -o out.yaml",
    "import lintim lintim --hold 3 -o out.yaml",
    "import netzgrafik concept.json -o out.yaml",
    "import netzgrafik tight.json --strict -o out.yaml",
    "import netzgrafik tight.json --headway 1 --override --turnaround none -o out.yaml",
    "import gtfs close --route R --date 2024-01-09 --window 08:00-09:30 --tolerance 30s -o out.yaml",
    "import gtfs close --separate-tracks X --turn-at C --ignore-blocks --mode train -o out.yaml",
    "import sheet plan.csv --layout stations-down --same Birk=Cross --transfer 3 -o out.yaml",
    "import observed spring.csv --from 2026-01-02 --until 2026-01-03 --strict -o out.yaml",
    "import gtfs plan.csv -o out.yaml",
    *(f"{command} -o out.yaml" for command in WRITTEN.values()),
    *ON_WRITTEN,
    *(f"stability {source}" for source in ("close", "lintim", "tight.json", "plan.csv", "track.yaml")),
    "eigen matrix.csv",
    "model matrix.csv --star",
    "stability valley.yaml --strict --set d1.run=+3",
    "stability rush.yaml --window 08:00-09:00",
    "stability track.yaml --set defaults.clearance=9",
    "schedule valley.yaml --set d1.run=+3 --step 1 -o out.yaml",
    "hotspots rush.yaml",
    "hotspots rush.yaml --late 3 --at B --window 08:00-09:00 --max-knock-on 1",
    "hotspots valley.yaml --late 10",
    "simulate-delay valley.yaml --at Birk --time 08:01 --late 9",
    "simulate-delay rush.yaml --train a --late 9 --overtake-after 2 --events",
    "recovery rush.yaml --train a",
    "improve rush.yaml --changes 1 --max-shift 1 -o out.yaml",
    "improve valley.yaml --by shifting --late 10",
    "punctuality rush.yaml --runs 3 --seed 2 --mean-delay 10% --threshold 1",
    "diff timed.yaml short.yaml",
    "diff day.yaml rush.yaml",
    "diff counted.yaml timed.yaml",
    f"{REORDER} brief.yaml -o out.yaml",
    f"{REORDER} track.yaml --buffer 1",
    f"{REORDER} instance.txt",
    f"{REORDER} close",
    f"{REORDER} counted.yaml --tau 15",
    f"{REORDER} day.yaml",
]
STATUS_ONLY = [
    *(f"plot {kind} timed.yaml -o out.svg" for kind in ("timetable", "network", "recovery", "graph")),
    "plot timetable timed.yaml --line R --window 0-90 --delay IC-out:0:9 --max-wait 2 -o out.svg",
    "plot delay timed.yaml --delay IC-out:0:9 --by station --periods 3 -o out.svg",
    "report short.yaml --delay IC-out:0:9 -o out.html",
    "plot hotspots rush.yaml --late 3 -o out.png",
    "plot graph counted.yaml -o out.dot",
    "report rush.yaml --set a.run=-1 -o out.html",
    "diff timed.yaml short.yaml --format markdown",
    "export sheet valley.yaml --from 06:00 --until 10:00 -o out.xlsx",
    "export sheet counted.yaml -o out.csv",
    "export gtfs day.yaml -o out.zip",
    "export gtfs day.yaml -o out.zip --agency A --url https://example.org --timezone UTC --date 2026-01-05 "
    "--last-date 2026-01-09 --mode metro --stations places.csv",
    "examples",
    "examples seoul",
    "schema",
]


def answer(command):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        status = main.run(command.split())
    return {
        "command": command,
        "status": status,
        "json": json.loads(command.endswith("json") and out.getvalue() or "null"),
    }


def signatures():
    """The parameters of each public function, each with how it may be given."""
    functions = {name: getattr(maxplan, name) for name in maxplan.__all__}
    return {
        name: {key: parameter.kind.name for key, parameter in inspect.signature(function).parameters.items()}
        for name, function in functions.items()
        if inspect.isfunction(function)
    }


def flags(command, words=()):
    """Each command, with all spellings of its options."""
    found = {" ".join(words): [flag for option in command.params for flag in option.opts if flag[0] == "-"]}
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        found |= flags(command.get_command(None, name), (*words, name))
    return found


def record(release):
    here = Path(__file__).resolve().parent
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sources.write(FILES, ".")
        Path("written").mkdir()
        for name, command in WRITTEN.items():
            assert answer(f"{command} -o written/{name}")["status"] == 0, command
        shutil.copytree("written", here / "1" / release)
        answers = [answer(f"{command} --format json") for command in WITH_JSON]
        answers += [answer(command) for command in STATUS_ONLY]
    lines = (json.dumps(line) + "\n" for line in [FILES, *answers])
    (here / f"{release}.jsonl").write_text("".join(lines))
    interface = {"functions": signatures(), "commands": flags(main.maxplan)}
    (here / f"{release}.interface.json").write_text(json.dumps(interface, indent=1) + "\n")


if __name__ == "__main__":
    record(sys.argv[1])

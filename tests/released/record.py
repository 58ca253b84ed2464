"""Records what a release answers, for `test_answers.py`.

Run it with that release first on the path: `PYTHONPATH=RELEASE:. python -P -m tests.released.record COMMIT`.
A recording holds its own input files, and is never edited or made again.
"""

import contextlib
import io
import json
import sys
import tempfile
from pathlib import Path

from maxplan.cli.main import run
from tests.importers import sources
from tests.samples import TIMED, example

DAY = """\
period: 24h
defaults: {dwell: 30s, turnaround: 4, headway: 2}
segments:
  - {id: a, line: S, from: Port, to: Mill, departs: "23:40", arrives: "23:55:30", run: 14}
  - {id: b, line: S, from: Mill, to: Port, departs: "24:02", arrives: "24:18", run: 15, next: none}
  - {id: c, line: T, from: Port, to: Mill, departs: "23:44", arrives: "23:59", run: 14, next: none}
"""
FILES = {
    "counted.yaml": example("two-stations"),
    "timed.yaml": TIMED,
    "short.yaml": TIMED.replace("to: R-out}", "to: R-out, time: 5}"),
    "day.yaml": DAY,
    "broken.yaml": TIMED.replace("to: R-out}", "to: nowhere}"),
    "concept.json": json.dumps(sources.netzgrafik()),
    **{f"feed/{name}": text for name, text in sources.gtfs_files(sources.shuttle()).items()},
    **{f"lintim/{name}": text for name, text in sources.LINTIM.items()},
}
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
]
STATUS_ONLY = [
    *(f"plot {kind} timed.yaml -o out.svg" for kind in ("timetable", "network", "recovery", "graph")),
    "plot timetable timed.yaml --line R --window 0-90 --delay IC-out:0:9 --max-wait 2 -o out.svg",
    "plot delay timed.yaml --delay IC-out:0:9 --by station --periods 3 -o out.svg",
    "report short.yaml --delay IC-out:0:9 -o out.html",
    "examples",
    "examples seoul",
    "schema",
]


def answer(command):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        status = run(command.split())
    return {
        "command": command,
        "status": status,
        "json": json.loads(command.endswith("json") and out.getvalue() or "null"),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        sources.write(FILES, ".")
        answers = [answer(f"{command} --format json") for command in WITH_JSON] + list(
            map(answer, STATUS_ONLY)
        )
    lines = (json.dumps(record) + "\n" for record in [FILES, *answers])
    Path(__file__).with_name(f"{sys.argv[1]}.jsonl").write_text("".join(lines))

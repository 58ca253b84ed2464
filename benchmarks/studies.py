"""What a study costs, beside its source alone."""

import json
import statistics
from pathlib import Path

import maxplan
from benchmarks import files
from benchmarks.measure import MAXPLAN, row, side_by_side, table

_TERMINALS = 5
_SECTIONS = 20


def run(folder: Path, repeats: int) -> None:
    """Prints CPU times for New York's feed. The runs are side by side, and each ratio is a median."""
    day = maxplan.read(files.NEW_YORK, notify=lambda notice: None)
    study = _study_of(day)
    (folder / "changed.yaml").write_text(json.dumps(study))
    del study["changes"]
    (folder / "overlay.yaml").write_text(json.dumps(study))

    table(
        "A study of New York's day",
        "Command",
        "Feed alone (s)",
        "With overlay / alone",
        "With changes too / alone",
    )
    for command in ("model", "stability"):
        networks = (files.NEW_YORK, folder / "overlay.yaml", folder / "changed.yaml")
        commands = [[*MAXPLAN, command, network] for network in networks]
        rounds = [side_by_side(commands) for _ in range(repeats)]
        ratios = [
            statistics.median(costs[at].seconds / costs[0].seconds for costs in rounds) for at in (1, 2)
        ]
        alone = statistics.median(costs[0].seconds for costs in rounds)
        row(f"`{command}`", f"{alone:.1f}", *(f"{ratio:.2f}" for ratio in ratios))


def _study_of(day: maxplan.Timetable) -> dict[str, object]:
    """Returns a study that the day keeps, so that both runs answer the same question."""
    trains = [day.trains[name] for name in list(day.trains)[:: len(day.trains) // 50]]
    terminals = list(dict.fromkeys(train.calls[-1].station_id for train in trains))[:_TERMINALS]
    local = next(train for train in day.trains.values() if train.line == "L" and len(train.calls) > _SECTIONS)
    stops = [call.station_id for call in local.calls[: _SECTIONS + 1]]
    return {
        "source": str(files.NEW_YORK),
        "defaults": {"headway": 0, "turnaround": 2, "clearance": 0},
        "stations": {station: {"platforms": 99, "turnaround": 1} for station in terminals},
        "sections": [{"from": start, "to": end, "tracks": 2} for start, end in zip(stops, stops[1:])],
        "changes": [
            {"cancel": trains[1].name},
            {"cancel": trains[2].name},
            {"move": local.name, "by": "10s"},
        ],
    }

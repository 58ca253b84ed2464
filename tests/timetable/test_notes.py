"""No note changes any answer."""

import json
import random
import shutil
from pathlib import Path

import pytest
import yaml

from tests.formats import sources
from tests.samples import ROOT, RUSH, VALLEY

OLDER = ROOT / "tests/released/1/fe99931"
COMMANDS = [
    "model",
    "eigen",
    "stability",
    "hotspots",
    "recovery",
    "schedule",
    "schedule --reorder --sweeps 2 --seed 1",
    "improve",
    "punctuality --runs 4",
]
OWN_WORDS = ["Checked on Monday.", "Imported from memory.", "Minimum times are guesses.", "역: 50%", "true"]
# Sentences that releases wrote, and then read back as facts.
RELEASED_WORDS = [
    "Imported from the GTFS feed other.zip.",
    "Read as a max-plus matrix: each row is a train that waits for those of its columns.",
    "Minimum run (--supplement): the planned time less 30%.",
    "Minimum headway (--headway): 9 min.",
    "Minimum turnaround (--turnaround): 20 min.",
    "Minimum times lowered to the planned time, which undercuts them: 77 assumed.",
    "Service day (--date): Monday 2001-01-01.",
]


def answers(cli, path):
    """Returns each command's exit status and JSON, without the notes themselves."""
    results = {}
    for command in COMMANDS:
        outcome = cli(command, path, "--format json")
        answer = outcome.json if outcome.out else {}
        answer.pop("assumptions", None)
        results[command] = (outcome.status, answer)
    assert sum(bool(answer) for _, answer in results.values()) >= 4
    return results


def rewrite(path, new_notes):
    """Writes the file again with other notes. They stand last, so that no row changes its line."""
    content = yaml.load(path.read_text("utf-8"), yaml.BaseLoader)
    notes = new_notes(content.pop("assumptions", []))
    path.write_text(yaml.safe_dump(content | {"assumptions": notes}, sort_keys=False), "utf-8")


def assert_no_answer_changes(cli, path, words, *, keeps_old_notes):
    rng = random.Random(path.name)

    def mixed(notes):
        kept = notes if keeps_old_notes else rng.sample(notes, len(notes) // 2)
        added = rng.sample(words, 4)
        return [added[0], *rng.sample(kept + added[1:], len(kept) + 3)]

    rewrite(path, list)
    before = answers(cli, path)
    for _ in range(2):
        rewrite(path, mixed)
        assert answers(cli, path) == before


@pytest.mark.parametrize("kind", ["gtfs", "gtfs-day", "netzgrafik", "lintim"])
def test_in_an_import_notes_may_be_added_dropped_and_shuffled(cli, kind):
    if kind == "netzgrafik":
        Path("source").write_text(json.dumps(sources.netzgrafik()))
    elif kind == "lintim":
        sources.write(sources.LINTIM)
    else:
        # Every 3 min is tighter than the headway of 4, so the import lowers minimum times.
        sources.write(sources.gtfs_files(sources.shuttle(every=3 if kind == "gtfs-day" else 20)))
    options = "--period 24h --headway 4" if kind == "gtfs-day" else ""
    assert cli("import", kind.removesuffix("-day"), "source -o", f"{kind}.yaml", options).status == 0
    assert_no_answer_changes(cli, Path(f"{kind}.yaml"), OWN_WORDS + RELEASED_WORDS, keeps_old_notes=False)


@pytest.mark.parametrize(("name", "text"), [("valley", VALLEY), ("rush", RUSH)], ids=["valley", "rush"])
def test_a_written_network_does_not_become_an_import(cli, name, text):
    path = Path(f"{name}.yaml")
    path.write_text(text)
    assert_no_answer_changes(cli, path, OWN_WORDS + RELEASED_WORDS, keeps_old_notes=False)


@pytest.mark.parametrize("name", ["gtfs-day.yaml", "netzgrafik.yaml", "matrix.yaml"])
def test_a_released_import_takes_a_users_notes_in_any_place(cli, name):
    # Its own sentences are all that it has of its origin, so they must stay.
    shutil.copy(OLDER / name, name)
    assert_no_answer_changes(cli, Path(name), OWN_WORDS, keeps_old_notes=True)

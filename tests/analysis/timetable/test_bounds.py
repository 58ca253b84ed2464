"""Upper bounds, in every command that judges or moves times."""

from pathlib import Path

import pytest

import maxplan
from tests.samples import VALLEY

PAIR = """\
period: 60
defaults: {transfer: 3}
segments:
  - {id: a1, line: A, from: W, to: X, departs: 0, arrives: 10, run: 12}
  - {id: a2, line: A, from: X, to: Y, departs: 11, arrives: 20, next: none}
  - {id: b, line: B, from: Z, to: X, departs: 0, arrives: 5, next: none}
transfers:
  - {from: b, to: a2, max: 6}
"""


@pytest.mark.parametrize(
    ("old", "new", "kind", "line", "count"),
    [
        ("run: 14}", "run: 14, max_run: 14}", "max_run", 5, 1),  # planned at 15
        ("transfer: 3", "transfer: 3, max_dwell: 1", "max_dwell", 2, 2),  # 2 min at Birk, both ways
        ("Dorf: ,", "Dorf: {max_turnaround: 6},", "max_turnaround", 3, 1),  # 08:29 to 08:36
        ("to: b1}", "to: b1, max: 3}", "max", 14, 1),  # 08:14 to 08:18
        ("to: b1}\n", "to: b1}\nconstraints: [{from: d1, to: d2, time: 0, max: 16}]\n", "max", 15, 1),  # 17
    ],
)
def test_stability_fails_on_each(cli, old, new, kind, line, count):
    Path("net.yaml").write_text(VALLEY.replace(old, new, 1))
    outcome = cli("stability net.yaml --format json")
    found = [(own["kind"], own["location"], own["slack"]) for own in outcome.json["violations"]]
    assert (outcome.status, found) == (1, [(kind, f"net.yaml:{line}", -1)] * count)


def test_one_that_is_just_kept_passes_and_carries_no_delay(load):
    free, bounded = load(VALLEY), load(VALLEY.replace("to: b1}", "to: b1, max: 4}"))
    assert maxplan.stability(bounded).passed
    late = [maxplan.simulate_delay(graph, [("b1", 0, 5)]).rows for graph in (free, bounded)]
    assert len(late[0]) == len(late[1])


def test_mending_takes_the_feeder_along(load):
    # a2 leaves at 12, so b may arrive no sooner than 6.
    times = maxplan.schedule(load(PAIR)).times[0]
    assert (times["a2"], times["b.arr"]) == (12, 6)


def test_bounds_that_retiming_cannot_keep_are_named(load):
    with pytest.raises(maxplan.InfeasibleError, match=r"net.yaml:4: max_run(.|\n)*maxplan.reorder"):
        maxplan.schedule(load(PAIR.replace("run: 12", "run: 12, max_run: 11")))


def test_shifting_keeps_them(load):
    text = PAIR.replace("run: 12", "run: 10").replace("arrives: 5", "arrives: 8")
    waits = []
    for longest in (4, 60):
        cure = maxplan.improve(load(text.replace("max: 6", f"max: {longest}")), by="shifting")
        times = maxplan.schedule(cure.improved).times[0]
        waits.append((times["a2"] - times["b.arr"]) % 60)
    assert waits[0] == 4 < waits[1]


def test_diff_sees_bounds_and_weights(load):
    changed = PAIR.replace("max: 6", "max: 7").replace(
        "run: 12", "run: 12, passengers: 9, stop_passengers: 1"
    )
    changes = maxplan.diff(load(PAIR), load(changed)).changes
    assert sorted((own.kind, str(own.before), str(own.after)) for own in changes) == [
        ("bound", "6", "7"),
        ("passengers", "1", "9"),
    ]

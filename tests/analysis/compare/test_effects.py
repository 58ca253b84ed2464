"""What changes did. RB 1's vehicle goes back as RB 2, and IC 5 waits for RB 1."""

import pytest

from maxplan.analysis.compare.effects import LostConnection, effects
from maxplan.present.compare.effects import sentences

ONE = "  - {id: a, train: RB 1, from: Aach, to: Birk, departs: 10:00, arrives: 10:10, next: b}\n"
TRANSFER = "transfers: [{from: a, to: c}]\n"
PLAN = f"""period: 24h
defaults: {{turnaround: 4, transfer: 3}}
sections: [{{from: Aach, to: Birk, tracks: 1}}]
segments:
{ONE}  - {{id: b, train: RB 2, from: Birk, to: Aach, departs: 10:20, arrives: 10:30, next: none}}
  - {{id: c, train: IC 5, from: Birk, to: Cole, departs: 10:15, arrives: 10:35, next: none}}
{TRANSFER}"""


@pytest.fixture
def after(load):
    return lambda text: effects(load(PLAN), load(text))


def test_no_change(after):
    assert sentences(after(PLAN)) == [
        "No new conflict or violation.",
        "The fleet stays at 2.",
        "Every held connection stays.",
    ]


def test_a_cancelled_train_takes_its_vehicle_and_its_connection(after):
    result = after(PLAN.replace(ONE, "").replace(TRANSFER, ""))
    assert sentences(result)[1:] == [
        "The fleet stays at 2; RB 2 is left with no vehicle, so more may be needed.",
        "1 held connection is lost: RB 1 to IC 5 at Birk.",
    ]


def test_a_later_arrival_breaks_the_turnaround_and_the_connection(after):
    # Arriving at 10:17 leaves 3 of 4 min to turn. IC 5 leaves at 10:15, and would need 10:17 + 3.
    result = after(PLAN.replace("10:10", "10:17"))
    assert ("turnaround", -1) in [(violation.kind, violation.slack) for violation in result.new_violations]
    assert result.lost_connections == [LostConnection("RB 1", "IC 5", "Birk", "broken", 5)]
    assert result.without_vehicle == []
    assert result.to_dict()["lost_connections"][0]["short_by"] == 5


def test_a_vehicle_that_comes_too_late_is_none(after):
    assert after(PLAN.replace("10:00", "11:00").replace("10:10", "11:10")).without_vehicle == ["RB 2"]


def test_conflicts_come_and_go(load):
    # G 9 enters the single track at 10:25, while RB 2 is on it until 10:30.
    freight = "  - {id: g, train: G 9, from: Aach, to: Birk, departs: 10:25, arrives: 10:40, next: none}\n"
    with_freight = load(PLAN.replace(ONE, ONE + freight))
    added = effects(load(PLAN), with_freight)
    assert [(conflict.trains, conflict.short_by) for conflict in added.new_conflicts] == [
        (["RB 2", "G 9"], 5)
    ]
    assert (added.fleet_before, added.fleet, added.without_vehicle) == (2, 3, ["G 9"])
    assert sentences(effects(with_freight, load(PLAN)))[0] == "No new conflict; 1 old conflict is gone."
    assert effects(with_freight, with_freight).new_conflicts == []


def test_an_old_violation_is_not_new(load):
    tight = PLAN.replace("10:20", "10:12")  # 2 of 4 min to turn
    result = effects(load(tight), load(tight.replace("10:35", "10:36")))
    assert (len(result.new_violations), len(result.violations_gone)) == (0, 0)
    assert len(effects(load(tight), load(PLAN)).violations_gone) == 1

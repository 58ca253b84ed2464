"""From Python, a result gives what the command does."""

from fractions import Fraction

import pytest

import maxplan
from tests.samples import RUSH, TIMED, day_text, loop

QUESTIONS = [
    (RUSH, "hotspots --late 90s", lambda timetable: maxplan.hotspots(timetable, late="90s")),
    (RUSH, "recovery", maxplan.recovery),
    (RUSH, "recovery --from a --to c", lambda timetable: maxplan.recovery(timetable, source="a", target="c")),
    (RUSH, "punctuality --runs 2", lambda timetable: maxplan.punctuality(timetable, runs=2)),
    (
        TIMED,
        "simulate-delay --delay IC-out:0:12 --max-wait 90s",
        lambda timetable: maxplan.simulate_delay(timetable, [("IC-out", 0, "12min")], max_wait="90s"),
    ),
    (loop(), "recovery --tau 750s", lambda timetable: maxplan.recovery(timetable, tau="750s")),
]


@pytest.mark.parametrize(("text", "command", "analyse"), QUESTIONS, ids=[row[1] for row in QUESTIONS])
def test_a_result_has_the_commands_json_and_page(cli, load, text, command, analyse):
    result = analyse(load(text).timetable)
    assert result.to_dict() == cli(command, "net.yaml --format json").json
    assert str(result).split() == cli(command, "net.yaml").out.split()
    assert "array" not in repr(result)


def test_the_main_frame_of_hotspots_has_the_trains(load):
    pytest.importorskip("pandas")
    # a's 5 min reach b whole and c less 1. b's reach c less 1.
    frame = maxplan.hotspots(load(RUSH)).to_frame()
    assert dict(zip(frame["train"], frame["knock_on"])) == {"a": 9, "b": 4, "c": 0, "d": 0}


def test_the_weakest_place_is_a_field_and_a_key(load):
    result = maxplan.hotspots(load(RUSH))
    # a at 08:00 costs 9 min and b at 08:02 costs 4, both through the headway at A.
    assert result.weakest_place.mean_knock_on == Fraction(13, 2)
    assert result.to_dict()["weakest_place"] == {
        "line": "S",
        "stations": ["A"],
        "station_names": ["A"],
        "kind": "headway",
        "from": "08:00",
        "until": "08:30",
        "trains": 2,
        "mean_knock_on": 6.5,
        "worst_train": "a",
    }


def test_there_is_no_weakest_place_where_no_train_makes_another_late(load):
    result = maxplan.hotspots(load(RUSH), window="11:00-13:00")
    assert result.weakest_place is None
    assert result.to_dict()["weakest_place"] is None


def test_a_line_or_a_station_has_its_own_weakest_place(load):
    # With a headway of 2, trains 3 min apart pass on 4 of 5 min, and trains 6 min apart pass on 1.
    trains = [("a", "S", "AB", 480), ("b", "S", "AB", 483), ("c", "T", "CD", 600), ("d", "T", "CD", 606)]
    result = maxplan.hotspots(load(day_text([(*train, 10, None) for train in trains])))
    assert (result.weakest_place.line, result.weakest_place.mean_knock_on) == ("S", 4)
    for choice in ({"line": "T"}, {"station": "C"}):
        place = result.weakest_place_among(**choice)
        assert (place.line, place.from_, place.mean_knock_on) == ("T", "10:00", 1)


def test_a_trains_name_means_its_first_departure_or_its_last_arrival(load):
    result = maxplan.recovery(load(RUSH), source="a", target="c")
    assert (result.source, result.target) == ("a0", "c1.arr")


def test_a_late_train_prints_its_delay_in_the_unit(load):
    train = maxplan.simulate_delay(load(RUSH), [("a0", 0, 5)]).trains[0]
    assert repr(train) == "LateTrain(train='a', line='S', delay=Fraction(5, 1), primary=True)"


def test_an_error_names_the_parameters(load):
    with pytest.raises(maxplan.InputError, match="`window` .* both `source` and `target`"):
        maxplan.recovery(load(RUSH), source="a", target="c", window="08:00-09:00")

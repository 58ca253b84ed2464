"""Finding a departure from Python."""

import pytest

import maxplan


@pytest.fixture
def two_trains():
    """Both leave Aach at 08:00, on different lines."""
    plan = maxplan.Timetable()
    plan = plan.add_train("RB 1", line="Red", calls=[("Aach", None, "08:00"), ("Birk", "08:10", None)])
    return plan.add_train("RB 2", line="Blue", calls=[("Aach", None, "08:00"), ("Cole", "08:12", None)])


def test_the_line_decides_between_the_departures_of_a_timetable(two_trains):
    by_line = maxplan.departure(two_trains, at="Aach", time="08:00", line="Blue")
    assert by_line == maxplan.departure(two_trains, train="RB 2")
    assert by_line != maxplan.departure(two_trains, train="RB 1")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "with `train`, `at` or `time`"),
        ({"at": "Aach"}, "2 departures fit. Say which, with `train`, `at`, `time` or `line`"),
        ({"time": "soon"}, "`time`: write a time of day"),
    ],
)
def test_errors_name_the_parameters(two_trains, options, message):
    with pytest.raises(maxplan.InputError, match=message):
        maxplan.departure(two_trains, **options)

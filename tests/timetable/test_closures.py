"""Slowing and closing a stretch of the line Aach, Birk, Cole, Dorf."""

import pytest

import maxplan
from maxplan import InfeasibleError, InputError, Timetable
from maxplan.timetable.closures import with_closure, with_slow_section
from maxplan.timetable.values import HOUR, MINUTE, clock_span, write_clock

# A stopping train takes 10, 5 and 15 min, and stops for 1. The express takes 25 min, with no call.
UP = [("Aach", None, 0), ("Birk", 10, 11), ("Cole", 16, 17), ("Dorf", 32, None)]
DOWN = [("Dorf", None, 0), ("Cole", 15, 16), ("Birk", 21, 22), ("Aach", 32, None)]
EXPRESS = [("Aach", None, 0), ("Dorf", 25, None)]


def day(*trains, **options):
    """Each train is its name, its calls, and the time at which it starts."""
    plan = Timetable(**options)
    for name, calls, start in trains:
        ticks = int(start[:2]) * HOUR + int(start[3:]) * MINUTE
        timed = [
            (station, *(None if time is None else write_clock(ticks + time * MINUTE) for time in times))
            for station, *times in calls
        ]
        plan = plan.add_train(name, line=name.split()[0], calls=timed)
    return plan


def close(plan, start, end, window=None, tracks=0):
    span = clock_span(window, "h") if window else None
    return Timetable.of(with_closure(plan.network, start, end, window=span, tracks=tracks))


def slow(plan, start, end, minutes, window=None):
    span = clock_span(window, "h") if window else None
    return Timetable.of(with_slow_section(plan.network, start, end, by=minutes * MINUTE, window=span))


def runs(plan):
    return (plan.network.shortest_runs() / MINUTE).tolist()


def found(plan, **options):
    conflicts = maxplan.stability(plan, **options).conflicts
    return [(conflict.kind, *conflict.trains, conflict.short_by) for conflict in conflicts]


THREE = day(("RB 1", UP, "10:00"), ("RB 2", DOWN, "11:00"), ("RE 7", EXPRESS, "12:00"))


def test_slowing_reaches_both_directions_and_trains_that_pass():
    slowed = slow(THREE, "Cole", "Birk", 2)
    assert runs(slowed) == [10, 5 + 2, 15, 15, 5 + 2, 10, 25 + 2]
    assert slowed.trains["RB 1"].calls == THREE.trains["RB 1"].calls
    assert len(maxplan.stability(slowed).violations) == 3


def test_the_sections_of_a_stretch_share_the_lost_time():
    # Aach to Cole is 10 + 5 min, so 3 min are shared as 2 + 1.
    assert runs(slow(THREE, "Aach", "Cole", 3)) == [12, 6, 15, 15, 6, 12, 28]


def test_slowing_twice_adds_up():
    assert runs(slow(slow(THREE, "Birk", "Cole", 60), "Birk", "Cole", 1))[::3] == [10, 15, 25 + 61]


def test_a_window_takes_the_runs_that_are_under_way_in_it():
    # RB 1 runs there 10:11-10:16, and RB 2 11:16-11:21, which only touches the window.
    assert runs(slow(THREE, "Birk", "Cole", 2, "10:15-11:16")) == [10, 7, 15, 15, 5, 10, 25]


def test_a_window_takes_only_some_repeats_of_a_row(load):
    graph = load(
        "period: 24h\nsegments: [{id: a, from: A, to: B, departs: 0, arrives: 10, every: 6h, next: none}]"
    )
    assert runs(slow(graph.timetable, "A", "B", 2, "05:00-13:00")) == [10, 12, 12, 10]


def test_a_train_in_a_closure_is_one_conflict():
    # RB 1 enters at 10:00 and RE 7 at 12:00: 150 and 30 min before 12:30. RB 2 enters at Cole at 11:16.
    closed = close(THREE, "Aach", "Cole", "10:12-12:30")
    assert found(closed) == [("closure", "RB 1", 150), ("closure", "RB 2", 74), ("closure", "RE 7", 30)]
    result = maxplan.stability(closed)
    assert not result.passed
    assert result.trains_passing_closures == ["RE 7"]
    assert "RB 1 runs on Aach–Cole, which is closed 10:12-12:30: it leaves Birk at 10:11" in str(result)
    record = result.to_dict()["conflicts"][0]
    assert (record["place"], record["time"]) == ("Aach–Cole", 10 * 60 + 11)
    assert found(closed, window="11:00-11:30") == [("closure", "RB 2", 74)]


def test_a_closure_between_two_trains_is_no_conflict():
    assert maxplan.stability(close(THREE, "Birk", "Cole", "10:16-11:16")).passed


def test_a_closure_may_cross_midnight():
    plan = day(("RB 1", UP, "22:00"), ("RB 3", UP, "23:55"), ("RB 5", UP, "00:30"), ("RB 7", UP, "01:00"))
    # They enter Birk–Cole at 22:11, 00:06, 00:41 and 01:11.
    assert sorted(found(close(plan, "Birk", "Cole", "23:00-01:00"))) == [
        ("closure", "RB 3", 54),
        ("closure", "RB 5", 19),
    ]


def test_a_closure_is_written_and_read_again():
    closed = close(close(THREE, "Birk", "Cole", "23:00-10:30"), "Cole", "Dorf", tracks=1)
    maxplan.write(closed, "closed.yaml")
    again = maxplan.read("closed.yaml")
    assert found(again) == [("closure", "RB 1", 30 - 11)]
    assert maxplan.diff(closed, again).changes == []


CROSSING = day(("RB 1", UP, "10:00"), ("RB 2", DOWN, "09:57"), defaults={"clearance": 1})


def test_opposing_trains_conflict_on_the_one_open_track():
    # RB 1 is on Birk–Cole 10:11-10:16. RB 2 enters at 10:13, but could at 10:16 + 1.
    closed = close(CROSSING, "Birk", "Cole", "10:00-14:00", tracks=1)
    assert found(closed) == [("single track", "RB 1", "RB 2", 4)]
    assert found(close(CROSSING, "Birk", "Cole", "10:16-14:00", tracks=1)) == []
    mended = maxplan.schedule(closed).timetable
    assert str(mended.trains["RB 2"].calls[1].departs) == "10:17"
    assert found(mended) == []


def test_trains_cannot_cross_within_a_stretch_with_one_track():
    # They would cross at Birk, 10:10-10:11. RB 1 holds Aach to Cole until 10:16, and RB 2 enters at 10:05.
    plan = day(("RB 1", UP, "10:00"), ("RB 2", DOWN, "09:49"))
    assert found(close(plan, "Aach", "Cole", "09:00-14:00", tracks=1)) == [
        ("single track", "RB 1", "RB 2", 11)
    ]
    assert found(close(close(plan, "Aach", "Birk", tracks=1), "Birk", "Cole", tracks=1)) == []


def test_the_one_open_track_passes_a_delay_on():
    # RB 1 makes up 1 min at Birk, and leaves Birk–Cole at 10:16 + 9. RB 2 is to enter at 10:21: 4 min late.
    plan = close(day(("RB 1", UP, "10:00"), ("RB 2", DOWN, "10:05")), "Birk", "Cole", "10-14", tracks=1)
    delay = maxplan.simulate_delay(plan, [(plan.network.segments["id"][0], 0, 10)])
    assert {train.train: train.delay for train in delay.trains} == {"RB 1": 10, "RB 2": 4}


def test_schedule_leaves_no_train_in_a_closure_and_moves_none_into_one():
    with pytest.raises(InfeasibleError, match="would leave 1 train on closed track"):
        maxplan.schedule(close(THREE, "Birk", "Cole", "10:00-11:00"))
    # Slowed by 3 min, of which its stop takes up 1, RB 1 would be on Birk–Cole until 10:18.
    with pytest.raises(InfeasibleError, match="would move 1 train into a closure"):
        maxplan.schedule(slow(close(THREE, "Birk", "Cole", "10:17-11:00"), "Aach", "Birk", 3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda: close(THREE, "Brik", "Cole"), "there is no station Brik. Did you mean Birk?"),
        (lambda: close(THREE, "Birk", "birk"), "two different stations"),
        (lambda: close(THREE, "Birk", "Cole", tracks=2), "tracks must be 0 or 1"),
        (lambda: slow(THREE, "Birk", "Cole", -1), "above 0"),
        (
            lambda: slow(THREE, "Birk", "Cole", 1, "14-15"),
            "no train runs between Birk and Cole in 14:00-15:00",
        ),
        (lambda: close(day(("A", UP, "10:00"), period=60), "Birk", "Cole", "10-11"), "same in every period"),
        (
            lambda: close(
                day(("A", UP, "10:00"), ("B", [("X", None, 0), ("Y", 5, None)], "10:00")), "Birk", "X"
            ),
            "no train runs between Birk and X",
        ),
        (
            lambda: close(THREE.add_section("Birk", "Cole", tracks=1), "Aach", "Cole", tracks=1),
            "Birk–Cole has only one track",
        ),
        (
            lambda: close(
                day(("A", UP, "10:00"), ("B", [("Aach", None, 0), ("X", 8, 8), ("Cole", 16, None)], "11:00")),
                "Aach",
                "Cole",
            ),
            "two ways between Aach and Cole: by Birk and by X",
        ),
    ],
)
def test_mistakes(change, message):
    with pytest.raises(InputError) as caught:
        change()
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("period", "row", "message"),
    [
        ("24h", "from: A, to: C", "there is no station C"),
        ("24h", "from: A, to: B, starts: 10:00", "needs both starts and ends"),
        ("24h", "from: A, to: B, tracks: 2", "tracks must be 0 or 1"),
        ("60", "from: A, to: B, starts: 10:00, ends: 11:00", "needs a whole day"),
    ],
)
def test_mistakes_in_the_table(refusal, period, row, message):
    segment = "{id: a, from: A, to: B, departs: 0, arrives: 10, next: none}"
    error = refusal(f"period: {period}\nsegments: [{segment}]\nclosures: [{{{row}}}]")
    assert error.startswith("net.yaml:3: ")
    assert message in error


def test_shifting_moves_no_train_into_a_closure():
    # RB 3 follows RB 1 at the headway, and is on Birk–Cole until 10:19. Each would move 2 min away.
    plan = day(("RB 1", UP, "10:00"), ("RB 3", UP, "10:03"), defaults={"headway": 3})

    def shifts(timetable):
        return {shift.train: shift.amount for shift in maxplan.improve(timetable, late=10).shifts}

    assert shifts(plan) == {"RB 1": -2, "RB 3": 2}
    assert shifts(close(plan, "Birk", "Cole", "10:20-11:00")) == {"RB 1": -2, "RB 3": 1}
    assert shifts(close(plan, "Birk", "Cole", "09:00-10:11", tracks=1)) == {"RB 3": 2}
    inside = maxplan.improve(close(plan, "Birk", "Cole", "10:18-11:00"), late=10)
    assert [shift.train for shift in inside.shifts] == ["RB 1"]
    assert "cannot be run, as it has 1 conflict with a closure" in " ".join(str(inside).split())
    assert inside.to_dict()["closure_conflicts"] == 1


def test_reordering_refuses_a_closure():
    hourly = close(day(("RB 1", UP, "10:00"), period=60), "Birk", "Cole", tracks=1)
    with pytest.raises(InputError, match="cannot keep to a closure"):
        maxplan.reorder(hourly)


def test_diff_lists_a_closure():
    closed = close(THREE, "Birk", "Cole", "10:00-11:00")
    result = maxplan.diff(THREE, closed)
    assert result.changes == [("closure of Birk–Cole 10:00-11:00", "open", "closed", "track")]
    assert (result.before.conflicts, result.after.conflicts) == (0, 1)
    (change,) = maxplan.diff(closed, close(THREE, "Cole", "Birk", "10:00-11:00", tracks=1)).changes
    assert (change.before, change.after) == ("closed", "one track open")


def test_the_diagram_shades_a_closure():
    pytest.importorskip("matplotlib")
    figure = maxplan.plot(close(THREE, "Birk", "Cole", "10:20-11:00"), "timetable", line="RB")
    axes = figure.axes[0]
    (shade,) = axes.patches
    assert (shade.get_x(), shade.get_width()) == (10 * 60 + 20, 40)
    heights = dict(zip((label.get_text() for label in axes.get_yticklabels()), axes.get_yticks()))
    assert {shade.get_y(), shade.get_y() + shade.get_height()} == {heights["Birk"], heights["Cole"]}
    assert "Closed" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_way_that_no_one_train_shows_needs_sections():
    # The express may pass Birk, or take a line of its own.
    plan = day(
        ("RB 1", [("Aach", None, 0), ("Birk", 10, None)], "08:00"),
        ("S 1", [("Birk", None, 0), ("Dorf", 20, None)], "09:00"),
        ("RE 7", EXPRESS, "12:00"),
    )
    result = maxplan.stability(close(plan, "Aach", "Birk", "11-13"))
    assert not result.conflicts
    assert "whether trains from Aach to Dorf pass the closure Aach–Birk" in result.unchecked[-1]
    declared = plan.add_section("Aach", "Birk", tracks=2).add_section("Birk", "Dorf", tracks=2)
    assert found(close(declared, "Aach", "Birk", "11-13")) == [("closure", "RE 7", 60)]


def test_the_short_side_of_a_triangle_is_a_line_of_its_own():
    # By Birk it takes 10 + 5 min, which is over twice the direct 7.
    plan = day(("RB 1", UP, "10:00"), ("S 1", [("Aach", None, 0), ("Cole", 7, None)], "10:00"))
    assert runs(slow(plan, "Aach", "Cole", 2)) == [10, 5, 15, 7 + 2]
    assert runs(slow(plan, "Aach", "Birk", 2)) == [10 + 2, 5, 15, 7]

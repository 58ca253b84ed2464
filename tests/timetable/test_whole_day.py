"""The whole day of a folded period. The second method is always an import of the same day with a period of 24 h."""

from pathlib import Path

import pytest

import maxplan
from maxplan import InputError, Timetable
from maxplan.timetable.whole_day import whole_day

HOURS = range(6, 12)


def clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def sheet(folder: Path, name="plan.csv", *, without=(), later=None, numbered=True) -> Path:
    """Returns an hourly shuttle: RB 101, 103 … leave Aach at :05, and RB 102, 104 … leave Cole at :35."""
    lines = []
    for first, minute, stations in ((101, 5, ("Aach", "Birk", "Cole")), (102, 35, ("Cole", "Birk", "Aach"))):
        starts = {f"RB {first + 2 * at}": 60 * hour + minute for at, hour in enumerate(HOURS)}
        starts = {
            key: start + (later or {}).get(key, 0) for key, start in starts.items() if key not in without
        }
        lines.append(",".join(["Station", *(key if numbered else "" for key in starts)]))
        for at, station in enumerate(stations):
            lines.append(",".join([station, *(clock(start + 10 * at) for start in starts.values())]))
        lines.append("")
    path = folder / name
    path.write_text("\n".join(lines))
    return path


def read(path, **options) -> Timetable:
    return maxplan.read(path, notify=lambda _: None, **options)


def changed(timetable, *settings) -> Timetable:
    return maxplan.changed(timetable, settings, notify=lambda _: None)


def day_of(timetable) -> Timetable:
    return Timetable.of(whole_day(timetable.network))


def through_yaml(timetable, folder) -> Timetable:
    maxplan.write(timetable, folder / "period.yaml")
    return read(folder / "period.yaml")


def runs(timetable) -> dict:
    return {name: (train.source_id, train.calls) for name, train in timetable.trains.items()}


def later_by(timetable, train, minutes) -> Timetable:
    return changed(timetable, f"{train}.departs=+{minutes}", f"{train}.arrives=+{minutes}")


@pytest.fixture(params=["with its source", "from YAML"])
def keep(request, tmp_path):
    """Returns the period as it is, or as it is read again from a network file."""
    return lambda period: period if request.param == "with its source" else through_yaml(period, tmp_path)


@pytest.mark.parametrize("numbered", [True, False])
def test_an_unedited_period_gives_the_day_of_its_source(tmp_path, keep, numbered):
    path = sheet(tmp_path, numbered=numbered)
    period = read(path)
    assert period.period == 60
    day = read(path, period="24h")
    assert runs(day_of(keep(period))) == runs(day)
    assert maxplan.diff(day, day_of(keep(period))).changes == []


def test_new_times_go_to_every_repeat(tmp_path, keep):
    period = later_by(read(sheet(tmp_path)), "RB 101", 2)
    moved = sheet(tmp_path, "moved.csv", later={f"RB {number}": 2 for number in range(101, 113, 2)})
    assert runs(day_of(keep(period))) == runs(read(moved, period="24h"))


def test_each_repeat_keeps_its_own_times_within_a_tolerance(tmp_path, keep):
    period = later_by(read(sheet(tmp_path, later={"RB 105": 1}), tolerance=1), "RB 101", 2)
    assert period.period == 60
    trains = day_of(keep(period)).trains
    assert [str(trains[name].calls[0].departs) for name in ("RB 103", "RB 105")] == ["07:07", "08:08"]


def test_trains_outside_the_window_stay(tmp_path):
    period = later_by(read(sheet(tmp_path), window="08:00-10:00"), "RB 105", 2)
    moved = sheet(tmp_path, "moved.csv", later={"RB 105": 2, "RB 107": 2})
    assert runs(day_of(period)) == runs(read(moved, period="24h"))


def test_defaults_stations_and_track_carry_over(tmp_path, keep):
    def edited(timetable):
        timetable = changed(
            timetable, "defaults.headway=4", "defaults.dwell=0", "Cole.turnaround=6", "Birk.platforms=2"
        )
        return timetable.add_section("Aach", "Birk", tracks=1)

    path = sheet(tmp_path)
    assert maxplan.diff(edited(read(path, period="24h")), day_of(keep(edited(read(path))))).changes == []


def test_transfers_and_minimum_times_go_to_every_repeat(tmp_path, keep):
    period = read(sheet(tmp_path)).add_transfer("RB 102", "RB 103", at="Birk", time=2)
    day = day_of(keep(changed(period, "RB 101.run=7")))
    # RB 102 is at Birk at 06:45, and RB 103 at 07:15. The last train back has none after it.
    pairs = [(transfer.from_train, transfer.to_train) for transfer in day.transfers]
    assert pairs == [(f"RB {number}", f"RB {number + 1}") for number in range(102, 112, 2)]
    assert [step.time for step in day.minimum_times("RB 111") if step.kind == "run"] == [7, 7]


def test_an_added_train_runs_as_long_as_the_others(tmp_path, keep):
    period = read(sheet(tmp_path)).add_train("G 9", calls=[("Aach", None, "09:50"), ("Birk", "10:02", None)])
    trains = day_of(keep(period)).trains
    # The others start from 06:05 to 11:35.
    added = ["G 9 (06:50)", "G 9 (07:50)", "G 9 (08:50)", "G 9", "G 9 (10:50)"]
    assert [name for name in trains if name.startswith("G")] == added
    assert len(trains) == 12 + 5


def test_a_dropped_train_takes_its_repeats_along(tmp_path, keep):
    network = read(sheet(tmp_path)).network
    segments = network.segments.take((network.segments["train"] == "RB 101").nonzero()[0])
    segments["next"][-1] = "none"
    day = day_of(keep(Timetable.of(network._replace(segments=segments))))
    assert list(day.trains) == [f"RB {number}" for number in range(101, 113, 2)]


def test_a_period_of_another_length_has_no_day(tmp_path):
    network = read(sheet(tmp_path)).network
    halved = network._replace(period=network.period // 2)
    assert whole_day(halved) is halved


def test_an_event_on_no_train_is_named(tmp_path):
    through_yaml(read(sheet(tmp_path)), tmp_path)
    path = tmp_path / "period.yaml"
    path.write_text(path.read_text() + "events: [{id: bridge, at: 10}]\n")
    with pytest.raises(InputError, match=r"period.yaml:\d+: the event bridge is on no train"):
        day_of(read(path))

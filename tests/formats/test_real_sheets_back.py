"""Writing back into operators' sheets. Skipped where they are absent."""

import pytest

import maxplan
from maxplan.timetable.values import MINUTE, write_clock

pytestmark = pytest.mark.filterwarnings("ignore")


def runs(timetable):
    return sorted(
        [(call.station, call.arrival_ticks or 0, call.departure_ticks or 0) for call in train.calls]
        for train in timetable.trains.values()
    )


@pytest.mark.parametrize(
    ("files", "options"),
    [
        ("sheets/caltrain/*.csv", {}),
        ("sheets/daegu-metro/*1호선*상선*.csv", {}),
        ("sheets/durban-metrorail/*.xlsx", {"days": "weekday"}),
        ("sheets/fukuoka-subway/kuko*.xlsx", {"sheet": ["平日　姪浜"]}),
        ("sheets/fukuoka-subway/nana*.xlsx", {"sheet": ["平日　橋本"]}),
        ("sheets/korail-ktx/*.xlsx", {"sheet": ["경전선"]}),
        ("sheets/lagos/*.xlsx", {"sheet": ["BLUE", "RED-"], "layout": "trains-down"}),
        ("sheets/mumbai-central/*.csv", {"column": ["train=train_id"]}),
        ("sheets/taiwan-high-speed/*.csv", {}),
        ("seoul-csv/timetable_extract*.csv", {}),
    ],
)
def test_only_the_changes_come_back(data, files, options):
    paths = sorted(data.glob(files))
    day = maxplan.read(paths, period="24h", **options)
    same = maxplan.write(day, f"same{paths[0].suffix}").files
    assert [file.read_bytes() for file in same] == [path.read_bytes() for path in paths]

    trains = sorted(day.trains.values(), key=lambda train: train.start_ticks)
    moved, cancelled, like = (trains[len(trains) * quarter // 4] for quarter in (1, 2, 3))
    changed = day.move(moved.name, by=1).cancel(cancelled.name)
    changed = changed.add("9999", like=like.name, departs=write_clock(like.start_ticks + MINUTE))
    written = maxplan.write(changed, f"new{paths[0].suffix}")
    assert written.changed_trains == 3
    assert runs(maxplan.read(list(written.files), period="24h", **options)) == runs(changed)

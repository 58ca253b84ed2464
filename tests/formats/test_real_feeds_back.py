"""Writing back into public feeds. Skipped where they are absent."""

from collections import Counter
from pathlib import Path

import gtfs_guru
import pytest

import maxplan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Of the large ones, only some routes are read. The whole feed is still written.
FEEDS = {
    "bart-2023": ["11", "12"],
    "caltrain-2009": [],
    "db-long-distance-2019": ["0", "1", "2", "3", "4", "5"],
    "hyderabad-2026": ["GREEN"],
    "kuala-lumpur": ["AGL"],
    "la-metro-rail-2022": ["803"],
    "nyc-subway-2018": ["G"],
    "sao-paulo": ["CPTM L07"],
    "seoul-2020": ["8"],
}


def calls(train, later=0):
    return tuple((call.station_id, call.departs and call.departs + later) for call in train.calls)


@pytest.mark.parametrize(("name", "routes"), FEEDS.items())
def test_a_feed_gets_just_the_changes(data, name, routes):
    source = next(data.glob(f"gtfs/{name}/*.zip"))
    day = maxplan.read(source, route=routes, period="24h")
    maxplan.write(day, "same.zip")
    assert Path("same.zip").read_bytes() == source.read_bytes()

    trains = list(day.trains.values())
    moved, cancelled, like = (trains[len(trains) * part // 4] for part in (1, 2, 3))
    changed = day.move(moved.name, by=1).cancel(cancelled.name)
    maxplan.write(changed.add("X 1", like=like.name, departs=like.calls[0].departs + 1), "changed.zip")
    before = Counter(map(calls, trains))
    again = maxplan.read("changed.zip", route=routes, period="24h", date=day.date)
    after = Counter(map(calls, again.trains.values()))
    assert before - after == Counter([calls(moved), calls(cancelled)])
    assert after - before == Counter([calls(moved, 1), calls(like, 1)])


@pytest.mark.parametrize("name", ["caltrain-2009", "hyderabad-2026"])
def test_the_validator_finds_nothing_new_in_a_cured_feed(data, name):
    source = next(data.glob(f"gtfs/{name}/*.zip"))
    day = maxplan.read(source)
    maxplan.write(maxplan.improve(day, by="shifting").timetable, "cured.zip")

    def findings(path):
        return {notice.code for notice in gtfs_guru.validate(str(path), date=str(day.date)).notices}

    assert findings("cured.zip") <= findings(source)

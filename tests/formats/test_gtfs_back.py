"""Writing a timetable back into its GTFS feed."""

import zipfile
from pathlib import Path

import maxplan
from maxplan.timetable.edits import SetValues, apply_edits
from tests.formats import sources
from tests.formats.sources import trip

TUESDAY = "2024-01-09"


def read(path="source", **options):
    return maxplan.read(path, **{"date": TUESDAY, "period": "24h", **options}, notify=lambda notice: None)


def feed(trips, **tables):
    """Writes a feed whose trains are called by their ids, and returns its day."""
    headers = "".join(f"{','.join(one[:4])},{one[0]}\n" for one in trips)
    named = {"trips": "trip_id,route_id,service_id,block_id,trip_short_name\n" + headers}
    sources.write(sources.gtfs_files(trips, **named | tables))
    return read()


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def written(day, path="out.zip"):
    """Returns the text of each file, and the notices under "told"."""
    notices = []
    maxplan.write(day, path, notify=notices.append)
    return {name[:-4]: data.decode() for name, data in members(path).items()} | {"told": "\n".join(notices)}


def moved(day, name, minutes):
    segments = day.network.segments
    rows = (segments["train"] == name).nonzero()[0]
    shift = round(minutes * 60_000)
    edits = [SetValues("segments", key, segments[key][rows] + shift, rows) for key in ("departs", "arrives")]
    return maxplan.Timetable.of(apply_edits(day.network, edits))


def test_only_the_times_of_a_moved_train_differ():
    times = (
        '\ufeff"stop_id", trip_id ,arrival_time,departure_time,stop_sequence,note\r\n'
        'C,a, "10:09:00",10:12:00,30,"two\r\nlines, and ""quotes"""\r\n'
        "A,b,9:00:00,9:00:00,1\r\n"
        'A,"a",9:48:00,9:49:00,10,5" gauge\r\n'
        "\r\n"
        "B,a,,,20,\r\n"
        "C,b,9:20:00,,2"
    )
    feed([trip("a", "R", "A 1, B 2, C 3"), trip("b", "R", "A 5, C 6")])
    Path("source/stop_times.txt").write_bytes(times.encode())
    Path("source/LICENSE").write_bytes(b"\xff free")
    maxplan.write(moved(read(), "a", -10), "out.zip", notify=lambda notice: None)
    for old, new in (("10:09", "9:59"), ("10:12", "10:02"), ("9:48", "9:38"), ("9:49", "9:39")):
        times = times.replace(old, new)
    source = {path.name: path.read_bytes() for path in Path("source").iterdir()}
    assert members("out.zip") == source | {"stop_times.txt": times.encode()}

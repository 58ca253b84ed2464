"""Random edits, written over random layouts."""

import copy
import random
import re
from pathlib import Path

import numpy as np
import pytest

import maxplan
from maxplan.formats.network.saving import write_network
from maxplan.graph.build import build_graph
from maxplan.graph.retime import retime_network
from maxplan.timetable.edits import AddRows, DropRows, SetPeriod, SetValues, apply_edits
from maxplan.timetable.links import link
from maxplan.timetable.network import MISSING
from tests.formats.network.layouts import Layout, random_tables
from tests.oracle import arcs_of

MINUTE = 60_000
SEEDS = range(70)
STRANGERS = {Path("net.segments.csv"): b"not ours", Path("net.transfers.csv"): b"nor this"}


def read():
    return maxplan.load("net.yaml", encoding="cp1252", notify=lambda _: None)


def on_disk():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def values_of(network):
    tables = network.tables() | {"defaults": network.defaults}
    columns = {(name, key): table[key].tolist() for name, table in tables.items() for key in table.fields}
    return network.period, columns


@pytest.fixture
def folders(tmp_path, monkeypatch):
    def each_seed():
        for seed in SEEDS:
            (tmp_path / str(seed)).mkdir()
            monkeypatch.chdir(tmp_path / str(seed))
            for path, data in STRANGERS.items():
                path.write_bytes(data)
            yield seed, random.Random(-seed - 1), Layout(seed)

    return each_seed()


def test_new_values_change_their_own_bytes_and_no_others(folders):
    for seed, rng, layout in folders:
        tables = random_tables(rng, every=seed % 3 == 0)
        before = layout.write(tables)
        inodes = {path: path.stat().st_ino for path in before}
        network = read().timetable.network
        meant = copy.deepcopy(tables)
        edits = []
        for _ in range(rng.randrange(5)):
            name, key = rng.choice([("segments", "departs"), ("segments", "run"), ("transfers", "time")])
            row = rng.randrange(len(tables[name]))
            more = rng.randint(1, 3)
            meant[name][row][key] = tables[name][row][key] + more
            edits.append(
                SetValues(name, key, network.tables()[name][key][row] + more * MINUTE, np.array([row]))
            )
        saved = write_network(apply_edits(network, edits), "net.yaml")

        expected = layout.files(meant)
        assert on_disk() == expected | STRANGERS, seed
        changed = {path for path in before if before[path] != expected[path]}
        assert (
            set(saved.written) == changed == {path for path in before if path.stat().st_ino != inodes[path]}
        )


def random_edits(rng):
    def some_row(count):
        return np.array([rng.randrange(count)])

    choices = [
        SetValues("segments", "dwell", 90_000, some_row(6)),
        SetValues("segments", "run", MISSING, some_row(6)),
        SetValues("segments", "track", rng.choice(["=1", 'a "b", c;|', "null", "x\ny", "é #1"]), some_row(6)),
        SetValues("segments", "line", "T", np.arange(3)),
        SetValues("transfers", "from", "S0", some_row(2)),
        SetValues("defaults", "dwell", MISSING),
        SetValues("defaults", "headway", 1000),
        AddRows("transfers", {"from": ["S0", "S1"], "to": ["R1", "R2"], "time": [MINUTE, 100_000]}),
        AddRows("constraints", {"from": ["S0"], "to": ["R2.arr"], "time": [-MINUTE]}),
        AddRows("walks", {"from": ["Aach"], "to": ["Cole, Ost"], "time": [MINUTE]}),
        SetPeriod(120 * MINUTE),
    ]
    return rng.sample(choices, rng.randint(1, 5))


def line_ends(data, codec):
    """Returns the kinds of line end in a file, but for that within the name of a track."""
    return set(re.findall(r"\r?\n", data.decode(codec).replace("x\ny", "")))


def test_keys_rows_and_tables_come_and_go_and_all_words_stay(folders):
    for seed, rng, layout in folders:
        before = layout.write(random_tables(rng))
        edits = random_edits(rng)
        if not layout.ignored and rng.random() < 0.5:  # those of a dropped row would go with it
            edits.append(DropRows("transfers", np.array(rng.choice([[0], [1], [0, 1]]))))
        meant = apply_edits(read().timetable.network, edits)
        assert not write_network(meant, "net.yaml").lost_layout, seed
        assert values_of(read().timetable.network) == values_of(meant), seed
        assert layout.lost_words() == [], seed
        after = on_disk()
        assert after.keys() == before.keys() | STRANGERS.keys() and after | STRANGERS == after
        for path in before:  # no file gains line ends of the other kind
            assert line_ends(after[path], layout.codec) <= line_ends(before[path], layout.codec), seed


def test_only_the_line_whose_copies_part_is_written_out(folders):
    for seed, rng, layout in folders:
        tables = random_tables(rng, every=True)
        layout.write(tables)
        graph = read()
        # R, the feeder, runs earlier: with all its copies, or with only one. S stays.
        parts = seed % 2
        trains = np.flatnonzero([name.startswith("R") for name in graph.trains.names])
        moves = np.isin(graph.train_of, trains[:1] if parts else trains) * -MINUTE
        network = retime_network(graph, graph.planned + moves, graph.period)
        assert not write_network(network, "net.yaml").lost_layout, seed

        again = read()
        meant = build_graph(link(network))
        assert arcs_of(again) == arcs_of(meant) and again.planned.tolist() == meant.planned.tolist(), seed
        segments = again.timetable.network.segments
        assert set(segments["line"][segments.given("every")]) == ({"S"} if parts else {"R", "S"}), seed
        assert layout.lost_words() == [], seed

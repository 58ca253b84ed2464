from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import maxplan
from tests import oracle
from tests.samples import TIMED, counted_text, example, loop, random_counted


def meets(segments, transfers, trains, target):
    """By listing circuits. Each shuttle's two segments follow one another."""
    index = {segment[0]: at for at, segment in enumerate(segments)}
    arcs = [(at, at ^ 1, segment[4], trains[at]) for at, segment in enumerate(segments)]
    arcs += [
        (index[a], index[b], segments[index[a]][4] + time, trains[index[a]]) for a, b, time, _ in transfers
    ]
    return all(sum(arc[2] - target * arc[3] for arc in circuit) <= 0 for circuit in oracle.circuits(arcs))


def shares(total, places):
    """Every way to share out `total`."""
    if places == 1:
        return [(total,)]
    return [(first, *rest) for first in range(total + 1) for rest in shares(total - first, places - 1)]


def test_one_more_train_in_seoul(seoul):
    trains = {c.segment: c.cycle_time for c in maxplan.improve(seoul).changes if c.action == "add_train"}
    assert trains == dict.fromkeys(["x3", "x4", "x5", "x6"], 7) | dict.fromkeys(
        ["x1", "x2"], Fraction(243, 34)
    )


def test_single_changes_are_ranked(two_stations):
    ranked = [(c.action, c.segment, c.cycle_time) for c in maxplan.improve(two_stations).changes]
    assert ranked[0] == ("add_train", "AA", 14.5)
    assert ("drop_transfer", "AA", 15) in ranked and ("shorten_run", "AB", Fraction(47, 3)) in ranked
    assert [change[2] for change in ranked] == sorted(change[2] for change in ranked)


@pytest.mark.parametrize(("target", "trains"), [(7.5, 0), (7, 1), (6.5, 4), (6, 8), (5, 20)])
def test_the_fewest_trains_for_seoul(seoul, target, trains):
    result = maxplan.improve(seoul, target=target)
    assert (result.trains_added, result.optimal) == (trains, True) and result.cycle_time <= target


def test_seoul_recovers_by_moving_alone(load):
    graph = load(
        example("seoul")
        .replace("Sadang, run: 17, trains: 3", "Sadang, run: 17, trains: 5")
        .replace("Stadium, run: 43, trains: 7", "Stadium, run: 43, trains: 5")
    )
    result = maxplan.improve(graph, target=7.5, by="moving")
    assert (result.cycle_time_before, result.cycle_time, result.trains_added, result.optimal) == (
        Fraction(77, 9),
        7.5,
        0,
        True,
    )


@pytest.mark.parametrize("by", ["adding", "moving"])
def test_exhaustive_search_finds_no_fewer_trains(load, by):
    for seed in range(25):
        segments, transfers = random_counted(seed)
        graph = load(counted_text(segments, transfers))
        trains = [segment[5] for segment in segments]
        target = maxplan.cycle_time(graph) * Fraction(7 + seed % 3, 10)

        def placings(extra, trains=trains):
            if by == "adding":
                return ([a + b for a, b in zip(trains, more)] for more in shares(extra, len(trains)))
            by_line = (
                [shares(trains[2 * n] + trains[2 * n + 1] + m, 2) for n, m in enumerate(more)]
                for more in shares(extra, len(trains) // 2)
            )
            return (sum(choice, ()) for options in by_line for choice in product(*options))

        fewest = next(
            extra
            for extra in range(20)
            if any(meets(segments, transfers, p, target) for p in placings(extra))
        )
        result = maxplan.improve(graph, target=target, by=by)
        assert (result.trains_added, result.optimal) == (fewest, True)
        assert meets(segments, transfers, result.improved.railway.network.segments["trains"].tolist(), target)


def test_exhaustive_search_finds_no_cheaper_transfers_to_drop(load):
    dropped = 0
    for seed in range(60):
        segments, transfers = random_counted(seed)
        graph = load(counted_text(segments, transfers))
        trains = [segment[5] for segment in segments]
        target = maxplan.cycle_time(graph) * Fraction(9, 10)
        prices = [
            sum(t[3] for t, kept in zip(transfers, keep) if not kept)
            for keep in product([0, 1], repeat=len(transfers))
            if meets(segments, [t for t, kept in zip(transfers, keep) if kept], trains, target)
        ]
        if not prices:
            with pytest.raises(maxplan.InfeasibleError, match="out of reach"):
                maxplan.improve(graph, target=target, by="dropping")
            continue
        result = maxplan.improve(graph, target=target, by="dropping")
        gone = {(change.segment, change.connection) for change in result.changes}
        assert (sum(t[3] for t in transfers if t[:2] in gone), result.optimal) == (min(prices), True)
        dropped += len(gone)
    assert dropped > 5


def test_with_no_time_the_answer_is_valid_but_not_called_optimal(seoul):
    result = maxplan.improve(seoul, target=5, time_limit=0)
    assert result.cycle_time <= 5 and result.trains_added >= 20 and not result.optimal and result.gap > 0


def test_tied_circuits_leave_no_single_change(cli, load):
    load(loop() + "  - {id: b, line: M, from: B, to: B, run: 10, trains: 1}\n")
    assert cli("improve net.yaml").out.startswith(
        "No single change lowers the cycle time of 10 min: circuits are tied"
    )


def test_a_target_out_of_reach_names_the_circuit(cli, load):
    load(loop(more=", headway: 4"))
    status, _, err = cli("improve net.yaml --target 3")
    assert status == 1 and "the headway at A" in err and "4 min" in err


def test_a_timed_file_takes_its_train_at_a_turnaround(cli, load):
    load(TIMED)
    result = cli("improve net.yaml --target 55 -o more.yaml --format json").json
    assert (result["trains_added"], result["cycle_time"]) == (1, 52)  # the intercity falls to 114 / 3
    assert maxplan.stability(maxplan.load("more.yaml")).lines == [("IC", 38, 3), ("R", 52, 1)]
    status, _, err = cli("improve net.yaml --target 55 --by moving")
    assert status == 2 and "does not apply to a timed file" in err


def test_the_input_is_left_alone(cli, load):
    load(TIMED)
    assert cli("improve net.yaml --target 55 -o ./net.yaml").status == 2
    assert Path("net.yaml").read_text() == TIMED


def test_trains_do_not_move_between_unconnected_loops_with_no_line(load):
    text = "segments:\n  - {id: a, from: A, to: A, run: 10, trains: 1, next: a}\n"
    graph = load(text + "  - {id: b, from: B, to: B, run: 5, trains: 3, next: b}")
    assert maxplan.improve(graph, target=5, by="moving").trains_added == 1


@pytest.mark.parametrize(("options", "parameters"), [("", {}), ("--target 55", {"target": 55})])
def test_the_result_gives_what_the_command_prints(cli, load, options, parameters):
    result = maxplan.improve(load(TIMED).timetable, **parameters)
    assert result.to_dict() == cli("improve net.yaml --format json", options).json
    assert f"{result}\n" == cli("improve net.yaml", options).out


def test_the_timetable_is_what_the_command_writes(cli, load):
    graph = load(TIMED)
    cli("improve net.yaml --target 55 -o more.yaml")
    timetable = maxplan.improve(graph, target=55).timetable
    assert maxplan.diff(timetable, maxplan.load("more.yaml")).changes == []
    assert [change.kind for change in maxplan.diff(graph, timetable).changes] == ["vehicle"]


def test_the_frame_has_the_changes(load):
    pytest.importorskip("pandas")
    # 60 min with 1 train. A cycle time of 20 min needs 3.
    graph = load("segments:\n  - {id: a, from: A, to: A, run: 60, trains: 1, next: a}")
    frame = maxplan.improve(graph.timetable, target="1200s").to_frame()
    assert frame[["action", "segment", "amount"]].values.tolist() == [["add_train", "a", 2]]


def test_errors_name_parameters_in_python(load):
    with pytest.raises(maxplan.InputError, match="by='moving' does not apply"):
        maxplan.improve(load(TIMED), target=55, by="moving")
    with pytest.raises(maxplan.InputError, match="`window` go with by='shifting'"):
        maxplan.improve(load(TIMED), max_shift=1)

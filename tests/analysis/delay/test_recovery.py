from fractions import Fraction

import maxplan
from tests import oracle
from tests.samples import TIMED, random_graphs

SECOND = Fraction(1, 60)


def test_two_stations_at_17(cli):
    # Slack: AA-AA 2, AA-AB 1, AB-BA 1, BA-AA 1, BA-AB 4.
    matrix = {"AA": [2, 1, 2], "AB": [2, 3, 1], "BA": [1, 2, 3]}
    whole = cli("recovery --tau 17 --format json").json["matrix"]
    for at, (event, row) in enumerate(matrix.items()):
        assert list(whole[event].values()) == row
        assert list(cli("recovery --tau 17 --format json --from", event).json["recovery"].values()) == row
        column = [times[at] for times in matrix.values()]
        assert list(cli("recovery --tau 17 --format json --to", event).json["recovery"].values()) == column


def test_the_recovery_time_never_reaches_and_one_second_more_does(either_backend):
    pairs = 0
    for arcs, graph in random_graphs(110, most_events=5):
        tau = max(oracle.cycle_time(arcs) or 0, 0) + 1
        for source in graph.events:
            result = maxplan.recovery(graph, source=source, tau=tau)

            def hit(amount, graph=graph, source=source, tau=tau):
                rows = maxplan.simulate_delay(graph, [(source, 0, amount)], tau=tau, periods=20).rows
                return {row.event for row in rows if (row.event, row.period) != (source, 0)}

            for target, time in result.recovery.items():
                assert time == maxplan.recovery(graph, target=target, tau=tau).recovery[source]
                if time is None:
                    assert target not in hit(100)
                    continue
                path = result.path(target)
                assert (path[0].source, path[-1].target, sum(step.slack for step in path)) == (
                    source,
                    target,
                    time,
                )
                if target != source or any(step.periods for step in path):
                    assert target not in hit(time)
                    assert target in hit(time + SECOND)
                    pairs += 1
    assert pairs > 200


def test_the_most_fragile_events_come_first(cli, load):
    load(TIMED)
    result = cli("recovery net.yaml --format json").json
    # The branch turns in exactly 5; the intercity has 1 min at Junction, and 2 more on its way there.
    assert [result["recovery"][event] for event in ("R-out.arr", "IC-out.arr", "IC-out")] == [0, 1, 3]
    ranked = [(row["recovery"], -row["reach"]) for row in result["fragile"]]
    assert ranked == sorted(ranked)
    # 3 min at R-out.arr reach R-back (no slack), its arrival (2), the next R-out (2), and stop at 4.
    assert next(row["reach"] for row in result["fragile"] if row["event"] == "R-out.arr") == 3


def test_a_large_network_gets_no_matrix():
    graph = maxplan.from_arrays(range(100), range(100), [1] * 100, [1] * 100)
    assert maxplan.recovery(graph, tau=2).matrix is None


def test_violations_are_refused(cli, load):
    load(TIMED.replace("to: R-out}", "to: R-out, time: 5}"))
    status, _, err = cli("recovery net.yaml --from IC-out")
    assert status == 1 and "1 violation" in err and "net.yaml:10" in err

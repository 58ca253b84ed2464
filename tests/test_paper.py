"""The figures of Park (2009), through the command line."""

import pytest

E = None
TABLE_1 = [(0, 0, 0), (21, 19, 10), (36, 38, 29), (51, 53, 48), (69, 68, 63), (84, 86, 78), (99, 101, 96)]
TABLE_1_INTERVALS = [(21, 19, 10), (15, 19, 19), (15, 15, 19), (18, 15, 15), (15, 18, 15), (15, 15, 18)]
TABLE_2 = [(5, 6, 0), (21, 22, 16), (37, 38, 32), (53, 54, 48), (69, 70, 64), (85, 86, 80), (101, 102, 96)]
TABLE_3 = [(5, 6, 0), (22, 23, 17), (42, 40, 34), (57, 59, 51), (73, 74, 69), (90, 91, 85), (107, 108, 102)]
TABLE_4 = {  # by period: before the delay, after it, and when it has recovered
    15: (
        TABLE_2,
        [*TABLE_2[:2], (40, 38, 32), (55, 57, 48), (70, 72, 67), (88, 87, 82), (103, 105, 97)],
        None,
    ),
    17: ([(5, 6, 0), (22, 23, 17), (39, 40, 34), (56, 57, 51), (73, 74, 68), (90, 91, 85)], TABLE_3[:6], 5),
    20: (
        [(5, 6, 0), (25, 26, 20), (45, 46, 40), (65, 66, 60)],
        [(5, 6, 0), (25, 26, 20), (48, 46, 40), (65, 66, 60)],
        3,
    ),
}
TABLE_5 = [0, 2.5, -3, 1.5, -2, 0, 6.5, -2, 10.5, 7, 13, 7, 13, -7, 6.5, 11.5, 11.5, 6, 14, 9.5]
EQUATION_10 = """\
x1(k+1) = max{x2(k-2) + 19 + 1}
x2(k+1) = max{x4(k) + 8 + 0.5}
x3(k+1) = max{x1(k-2) + 19 + 0.5, x14(k-3) + 23 + 5}
x4(k+1) = max{x6(k+1) + 1 + 0.5}
x5(k+1) = max{x3(k) + 8 + 0.5}
x6(k+1) = max{x5(k+1) + 1 + 1}
x7(k+1) = max{x2(k-2) + 19 + 5, x13(k-3) + 23 + 0.5}
x8(k+1) = max{x10(k-6) + 43 + 0.5}
x9(k+1) = max{x7(k-2) + 17 + 0.5, x16(k-3) + 24 + 5}
x10(k+1) = max{x12(k) + 7 + 0.5}
x11(k+1) = max{x9(k-6) + 43 + 0.5, x15(k-3) + 24 + 5, x18(k+1) + 2 + 5}
x12(k+1) = max{x1(k-2) + 19 + 5, x4(k) + 8 + 5, x14(k-3) + 23 + 0.5}
x13(k+1) = max{x11(k) + 7 + 0.5}
x14(k+1) = max{x8(k-2) + 17 + 0.5}
x15(k+1) = max{x7(k-2) + 17 + 5, x10(k-6) + 43 + 5, x16(k-3) + 24 + 1}
x16(k+1) = max{x9(k-6) + 43 + 5, x12(k) + 7 + 5, x18(k+1) + 2 + 0.5}
x17(k+1) = max{x9(k-6) + 43 + 5, x12(k) + 7 + 5, x15(k-3) + 24 + 0.5}
x18(k+1) = max{x3(k) + 8 + 5, x6(k+1) + 1 + 5, x20(k) + 2 + 0.5}
x19(k+1) = max{x17(k+1) + 2 + 0.5}
x20(k+1) = max{x19(k) + 2 + 1}
"""


def by_period(rows, key):
    return [tuple(row[key] for row in rows[at : at + 3]) for at in range(0, len(rows), 3)]


@pytest.mark.parametrize(
    ("name", "cycle_time", "matrix"),
    [
        ("two-stations", 16, [[15, E, 21], [17, E, 19], [E, 10, E]]),
        ("two-stations-extra-train", 15, [[15, E, E, 21], [17, E, E, 19], [E, 10, E, E], [E, E, 0, E]]),
        ("two-stations-uneven", 29, [[E, 31, E, 15], [E, 29, E, 17], [E, 10, E, E], [0, E, E, E]]),
    ],
)
def test_the_three_matrices(cli, name, cycle_time, matrix):
    assert cli("model", name, "--first-order --format json").json["first_order"]["matrix"] == matrix
    for method in ("exact", "lp"):
        assert cli("eigen", name, "--format json --method", method).json["cycle_time"] == cycle_time


def test_the_critical_circuit_and_eigenvector_of_figure_2(cli):
    result = cli("eigen --format json").json
    (circuit,) = result["critical_circuits"]
    assert (circuit["events"], circuit["time"], circuit["trains"]) == (["AA", "AB", "BA"], 48, 3)
    assert result["eigenvector"] == {"AA": 5, "AB": 6, "BA": 0}


@pytest.mark.parametrize(
    ("start", "times", "intervals"),
    [("0", TABLE_1, TABLE_1_INTERVALS), ("AA=5,AB=6,BA=0", TABLE_2, [(16, 16, 16)] * 6)],
)
def test_tables_1_and_2(cli, start, times, intervals):
    result = cli("schedule --format json --start", start).json
    assert list(zip(*result["times"].values())) == times
    assert list(zip(*result["intervals"].values())) == intervals


def test_table_3(cli):
    rows = cli("simulate-delay --tau 17 --delay AA:2:3 --periods 7 --all --format json").json["rows"]
    assert by_period(rows, "actual") == TABLE_3


@pytest.mark.parametrize("tau", TABLE_4)
def test_table_4(cli, tau):
    result = cli(f"simulate-delay --tau {tau} --delay AA:2:3 --all --format json").json
    assert (
        by_period(result["rows"], "baseline"),
        by_period(result["rows"], "actual"),
        result["recovered_at"],
    ) == TABLE_4[tau]


def test_table_5(cli):
    times = cli("schedule seoul.yaml --anchor x1=0 --format json").json["times"]
    assert times == {f"x{n}": [first + 7.5 * k for k in range(4)] for n, first in enumerate(TABLE_5, 1)}


def test_seoul_has_the_35_terms_and_52_states(cli):
    printed = [line for line in cli("model seoul").out.splitlines() if "max{" in line]
    assert sorted(printed) == sorted(EQUATION_10.splitlines())
    model = cli("model seoul --first-order --format json").json
    assert (len(model["constraints"]), len(model["first_order"]["states"])) == (35, 52)


def test_seoul_is_limited_by_line_1(cli):
    assert cli("eigen seoul.yaml").out.startswith(
        "Trains can run every 7.5 min at best. Line 1's loop sets the limit: 60 min with 8 trains.\n"
    )
    result = cli("eigen seoul --method lp --format json").json
    assert result["cycle_time_exact"] == "15/2"
    parts = [(part["lines"], part["own_cycle_time"], part["cycle_time"]) for part in result["components"]]
    assert parts == [(["1", "2 inner"], 7.5, 7.5), (["2 outer", "4"], 7, 7.5)]

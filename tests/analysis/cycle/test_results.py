"""The cycle time and the model, as Python gets them."""

from fractions import Fraction
from math import inf
from pathlib import Path

import pytest

import maxplan
from maxplan.analysis.cycle.model import model
from maxplan.timetable.timetable import Timetable
from tests.samples import TIMED, example

DAY = TIMED.replace("period: 60", "period: 24h").replace(", every: 30", "")


@pytest.mark.parametrize("text", [example("seoul"), TIMED, DAY], ids=["counted", "timed", "day"])
@pytest.mark.parametrize(
    ("command", "analysis"),
    [
        ("eigen", maxplan.eigen),
        ("model", model),
        ("model --first-order --star", lambda graph: model(graph, first_order=True, star=True)),
    ],
)
def test_a_result_gives_what_its_command_prints(cli, load, text, command, analysis):
    result = analysis(Timetable.of(load(text).timetable.network))
    assert result.to_dict() == cli(command, "net.yaml --format json").json
    assert str(result) == cli(command, "net.yaml").out.rstrip("\n")


def test_the_cycle_time_of_a_timetable(two_stations):
    assert maxplan.cycle_time(Timetable.of(two_stations.network)) == 16  # (17 + 10 + 21) / 3


def test_the_model_of_figure_2(two_stations):
    plain = model(two_stations)
    assert (plain.events, len(plain.constraints)) == (["AA", "AB", "BA"], 5)
    assert (plain.first_order, plain.star) == (None, None)
    matrix = model(two_stations, first_order=True).first_order.matrix
    assert matrix.tolist() == [[15, -inf, 21], [17, -inf, 19], [-inf, 10, -inf]]


def test_the_star_is_that_of_the_matrix_less_its_cycle_time():
    # λ = (7 + 2) / 2. Less that, the two entries off the diagonal are 2.5 and -2.5, and no detour gains.
    result = model(maxplan.from_matrix([[3, 7], [2, 4]]), star=True)
    assert result.star.less == Fraction(9, 2)
    assert result.star.matrix.tolist() == [[0, 2.5], [-2.5, 0]]
    assert result.first_order is None


def test_each_step_of_tied_circuits_belongs_to_its_own(cli):
    Path("A.csv").write_text("-inf,4,-inf\n6,-inf,-inf\n-inf,-inf,5\n")  # (4 + 6) / 2, and 5 / 1
    circuits = cli("eigen A.csv --format json").json["critical_circuits"]
    assert [[step["time"] for step in circuit["steps"]] for circuit in circuits] == [[6, 4], [5]]


def test_the_eigenvector_as_a_frame(two_stations):
    pytest.importorskip("pandas")
    frame = maxplan.eigen(two_stations).to_frame()
    assert dict(zip(frame["event"], frame["eigenvector"])) == {"AA": 5, "AB": 6, "BA": 0}  # Table 2

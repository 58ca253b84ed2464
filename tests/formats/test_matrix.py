import random
from fractions import Fraction
from pathlib import Path

import pytest

import maxplan

NONE = float("-inf")


def times(one, two):
    return [[max(a + b for a, b in zip(row, column)) for column in zip(*two)] for row in one]


@pytest.mark.parametrize(
    "text",
    [
        "15,,21\n17,,19\n,10,\n",
        "15 ε 21\n17 -inf 19\n. 10 -Inf",
        "A = [[15, -inf, 21],\n  [17, -inf, 19], [-inf, 10, -inf]]",
        "np.array([[15, -np.inf, 21], [17, float('-inf'), 19], [-np.inf, 10, -np.inf]])",
        "\\begin{pmatrix}\n15 & \\varepsilon & 21 \\\\\n17 & -\\infty & 19 \\\\\n\\varepsilon & 10 & \\varepsilon\n\\end{pmatrix}",
        "[15 eps 21; 17 eps 19; eps 10 eps]",
        "Two stations;;;\n;a;b;c\na;15,0;−∞;21\nb;17;;19\nc;;10;\n;;;\n",
        "# the paper\na\tb\tc\n15\t\t21\n17\t\t19\n\t10\t\n",
        ",0,1,2\n0,15,,21\n1,17,,19\n2,,10,\n",
    ],
)
def test_the_papers_matrix_however_it_is_written(cli, text):
    Path("A.txt").write_text(text, encoding="utf-8")
    answer = cli("eigen A.txt --format json").json
    assert (
        answer["cycle_time"],
        answer["cyclicity"],
        [list(one.values()) for one in answer["eigenvectors"]],
    ) == (16, 3, [[5, 6, 0]])
    # Table 1: from k = 1 on, each row is the one three before it plus 48.
    free = cli("schedule A.txt --start 0 --format json").json["times"]
    assert list(free.values())[0] == [0, 21, 36, 51, 69, 84, 99]
    assert answer["transient"] >= 1


def test_cyclicity_transient_basis_and_star_by_taking_powers(cli):
    seen = set()
    for seed in range(120):
        rng = random.Random(seed)
        size = seed % 4 + 1
        matrix = [[rng.choice([NONE, NONE, rng.randint(-3, 4)]) for _ in range(size)] for _ in range(size)]
        Path("A.txt").write_text("\n".join(" ".join(map(str, row)) for row in matrix))
        result = maxplan.eigen(maxplan.load("A.txt"))
        if (value := result.cycle_time) is None:
            continue
        less = [[entry - value for entry in row] for row in matrix]
        powers = [[[0 if i == j else NONE for j in range(size)] for i in range(size)]]
        for _ in range(130):
            powers.append(times(powers[-1], less))
        periods = [c for c in range(1, 13) if powers[100 + c] == powers[100]]
        assert result.transient == (
            next(k for k in range(101) if powers[k + periods[0]] == powers[k]) if periods else None
        )
        assert result.cyclicity == (periods or [result.cyclicity])[0]
        for vector in result.eigenvectors:
            column = [[NONE if entry is None else entry] for entry in vector.values()]
            assert times(less, column) == column
        assert len({tuple(vector.values()) for vector in result.eigenvectors}) == len(
            result.critical_circuits
        )
        if value > 0:
            star = [[max(power[i][j] for power in powers) for j in range(size)] for i in range(size)]
            printed = cli("model A.txt --star --format json").json["star"]["matrix"]
            assert printed == [
                [None if entry == NONE else pytest.approx(float(entry)) for entry in row] for row in star
            ]
        seen.add((result.cyclicity > 1, result.transient is None, len(result.eigenvectors) > 1))
    assert all(any(facts[at] for facts in seen) for at in range(3))


@pytest.mark.parametrize(
    "command",
    [
        "model",
        "schedule -o out.yaml",
        "stability --tau 5",
        "recovery --tau 5",
        "improve",
        "hotspots --tau 5",
        "punctuality --tau 5 --runs 2",
        "simulate-delay --tau 5 --delay x1:0:2",
        "plot graph -o g.svg",
        "diff A.csv",
    ],
)
def test_a_matrix_is_a_network_for_every_command(cli, command):
    Path("A.csv").write_text("2,5\n3,3\n")
    assert cli(command, "A.csv").status == 0
    assert maxplan.cycle_time(maxplan.load("A.csv")) == Fraction(5 + 3, 2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2\n3\n", "A.csv:2: a matrix must be square"),
        ("1 2 3\n4 5 6\n", "square"),
        ("2,5;1.900\n3;3\n", "ambiguous"),
        ("1,2\n3,e\n", "A.csv:2: column 2"),
        ("1,2\n3,inf\n", "neither"),
    ],
)
def test_a_wrong_matrix_is_refused(cli, text, words):
    Path("A.csv").write_text(text)
    outcome = cli("eigen A.csv")
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err

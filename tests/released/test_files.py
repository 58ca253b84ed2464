"""Files of every released format version keep their meaning."""

from fractions import Fraction
from pathlib import Path

import maxplan
from tests.oracle import arcs_of

RELEASED = Path(__file__).parent


def test_version_1_counted():
    graph = maxplan.load(RELEASED / "1/counted.yaml")
    assert arcs_of(graph) == [
        *[("a", "b", 300 + 150, 1), ("b", "a", 300 + 100, 1), ("b", "a", 300 + 45, 1)],
        *[("a", "a", 90, 1), ("b", "b", 60, 1), ("signal", "a", -60, 0)],
    ]
    result = maxplan.schedule(graph)
    assert dict(result.times[0]) == {"a": 0, "b": -100, "signal": 60}
    assert result.transfer_wait == 2.5 * (100 + 600 - 345)


def test_version_1_timed():
    assert set(arcs_of(maxplan.load(RELEASED / "1/timed.yaml"))) == {
        *[("=a", "=a.arr", 9, 0), ("=a@2", "=a@2.arr", 9, 0), ("b", "b.arr", 15, 1)],
        *[("=a.arr", "b", 4, 0), ("=a@2.arr", "b", 4, 0), ("=a@2.arr", "b", Fraction(5, 3), 0)],
        *[
            ("=a", "=a@2", 3, 0),
            ("=a@2", "=a", 3, 1),
            ("=a.arr", "=a@2.arr", 3, 0),
            ("=a@2.arr", "=a.arr", 3, 1),
        ],
    }

"""Which style a graph has, and a plan."""

from fractions import Fraction

import pytest

from maxplan.graph.styles import style_when_run

HOUR = 3_600_000


@pytest.mark.parametrize(
    ("written", "hours", "style"),
    [("day", 24, "day"), ("day", 25, "timed"), ("timed", 24, "timed"), ("counted", 24, "counted")],
)
def test_only_a_day_that_is_run_at_24_hours_is_a_day(written, hours, style):
    assert style_when_run(written, Fraction(hours * HOUR)) == style

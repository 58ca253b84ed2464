"""How much can be added to every minimum time at once?"""

from fractions import Fraction

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.solver.ratio import max_ratio


def margin_in_ticks(plan: Plan) -> Fraction | None:
    """Returns the least mean slack of a circuit; None with no circuit.

    A circuit's total slack is `τ·Σ periods − Σ time` in every timetable, so only τ matters.
    """
    arcs = plan.graph.arcs
    # With one period on each arc, a circuit's ratio is its mean. The least slack is the most of minus the slack.
    ratio = max_ratio(arcs._replace(time=-plan.slack, periods=np.ones_like(arcs.periods)))
    return None if ratio is None else -ratio / plan.fineness

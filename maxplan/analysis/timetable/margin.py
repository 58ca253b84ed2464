"""How much can be added to every minimum time at once?"""

from fractions import Fraction

import numpy as np

from maxplan.analysis.timetable.plan import Plan
from maxplan.solver.ratio import max_ratio


def margin(plan: Plan) -> Fraction | None:
    """The least mean slack of a circuit, in ticks; None with no circuit.

    A circuit's total slack is `τ·Σ periods − Σ time` in every timetable, so only τ matters.
    """
    arcs = plan.graph.arcs
    ratio = max_ratio(arcs._replace(time=-plan.slack, periods=np.ones_like(arcs.periods)))
    return None if ratio is None else -ratio / plan.fineness

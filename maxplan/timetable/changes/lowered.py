"""What becomes of a minimum time that an import lowered to the plan, when the plan changes."""

from typing import NamedTuple

import numpy as np

from maxplan.arrays import Mask, Ticks
from maxplan.timetable.network import MISSING


class Refitted(NamedTuple):
    time: Ticks
    real: Ticks  # MISSING where the time is no longer lowered


def refit_minimums(time: Ticks, real: Ticks, planned: Ticks, is_tighter: Mask) -> Refitted:
    """Returns lowered minimum times for a changed plan. None becomes less than it was.

    The source's own plan excuses a short time, but a change does not. So where a change has made the plan
    tighter, the real minimum holds. Elsewhere the time grows with the plan, up to the real one.
    """
    fitted = np.maximum(time, np.where(is_tighter, real, np.minimum(planned, real)))
    return Refitted(fitted, np.where(fitted < real, real, MISSING))

import _thread
import threading

import numpy as np
import pytest

from maxplan.solver import by_period, components
from maxplan.solver.arcs import Arcs
from maxplan.solver.interruptible import interruptible
from tests import oracle


def test_the_ratio_is_that_of_listing_circuits_and_comes_with_its_proof(monkeypatch):
    monkeypatch.setattr(components, "SMALL", 0)
    monkeypatch.setattr(by_period, "_MOST_SPANNING", 1)
    solved = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        planned = rng.integers(0, 20, 7)
        source, target = rng.integers(0, 7, (2, 13))
        periods = (planned[target] < planned[source]) + (rng.random(13) < 0.3).astype(int)
        time = planned[target] - planned[source] + 20 * periods - rng.choice([0, 0, 1, 3, 7, 30], 13)
        arcs = Arcs(7, source, target, time, periods)
        if proof := by_period.prove_by_period(arcs, planned, 20):
            assert proof.ratio == oracle.cycle_time(np.column_stack([source, target, time, periods]).tolist())
            assert arcs.slack(arcs.cost(proof.ratio), proof.potential).min() == 0
            solved += 1
    assert solved > 250


def test_ctrl_c_does_not_wait_for_the_solver():
    """The stand-in for a solver cannot end until the interruption has come through."""
    released = threading.Event()

    def solve():
        _thread.interrupt_main()
        released.wait()

    with pytest.raises(KeyboardInterrupt):
        interruptible(solve)
    released.set()

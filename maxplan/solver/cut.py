"""The cheapest set of nodes, by a minimum cut."""

import numpy as np

from maxplan.arrays import Array, Indices, Mask
from maxplan.solver.components import sparse_matrix

ENDLESS = 2**30 - 1  # scipy's flows are 32-bit, and what is left of an arc may be twice its capacity


def source_side(alone: Array, tails: Indices, heads: Indices, capacity: Array) -> Mask:
    """Returns the cheapest set of nodes; of equally cheap ones, the smallest.

    A set costs `alone` for each of its nodes, and `capacity` for each arc whose tail is in it but whose head is not.
    All are whole numbers, and the negative `alone` add up to less than ENDLESS.
    """
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    count = len(alone)
    nodes = np.arange(count)
    source = count
    sink = count + 1
    # The source feeds each node that gains by being chosen. Each other node drains into the sink.
    network = sparse_matrix(
        count + 2,
        np.append(tails, np.where(alone < 0, source, nodes)),
        np.append(heads, np.where(alone < 0, nodes, sink)),
        np.append(capacity, abs(alone)).clip(max=ENDLESS).astype(np.int64),
    )
    network.data = network.data.clip(max=ENDLESS).astype(np.int32)
    unused = network - maximum_flow(network, source, sink).flow
    unused.eliminate_zeros()
    chosen = np.zeros(count + 2, dtype=bool)
    chosen[breadth_first_order(unused, source, return_predecessors=False)] = True
    return chosen[:count]

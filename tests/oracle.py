"""Second methods: slow, plain, and sharing no code with the package. An arc is (source, target, time, periods)."""

from fractions import Fraction


def circuits(arcs):
    """Every simple circuit, as a list of arcs."""
    stack = [[arc] for arc in arcs if arc[1] >= arc[0]]
    while stack:
        path = stack.pop()
        if path[-1][1] == path[0][0]:
            yield path
            continue
        seen = {arc[1] for arc in path}
        stack += [[*path, a] for a in arcs if a[0] == path[-1][1] and a[1] >= path[0][0] and a[1] not in seen]


def ratio(circuit):
    periods = sum(arc[3] for arc in circuit)
    return Fraction(sum(arc[2] for arc in circuit)) / periods if periods else None


def cycle_time(arcs):
    return max((value for value in map(ratio, circuits(arcs)) if value is not None), default=None)


def has_deadlock(arcs):
    return any(ratio(circuit) is None and sum(arc[2] for arc in circuit) > 0 for circuit in circuits(arcs))


def reached(arcs, starts):
    found = set(starts)
    while more := {arc[1] for arc in arcs if arc[0] in found} - found:
        found |= more
    return found


def arcs_of(graph):
    """A graph's constraints, by event name and in its unit."""
    _, *columns = graph.arcs
    rows = zip(*(column.tolist() for column in columns))
    return [
        (graph.events[s], graph.events[t], Fraction(time, graph.scale), periods)
        for s, t, time, periods in rows
    ]


def simulate(arcs, first, tau, periods, delays=None, droppable=(), max_wait=None):
    """Equation 8, event by event, by recursion. The same-period arcs must form no circuit."""
    times, dropped = {}, set()

    def at(event, k):
        if k < 0:
            return first[event] + k * tau
        if (event, k) not in times:
            offers = {
                n: at(source, k - lag) + time
                for n, (source, target, time, lag) in enumerate(arcs)
                if target == event and (k or not lag)
            }
            ready = max(
                [first[event] + k * tau] + [offer for n, offer in offers.items() if n not in droppable]
            )
            gone = {n for n in offers if n in droppable and offers[n] > ready + max_wait}
            dropped.update((*arcs[n][:2], k) for n in gone)
            kept = max([ready] + [offer for n, offer in offers.items() if n not in gone])
            times[event, k] = kept + (delays or {}).get((event, k), 0)
        return times[event, k]

    return {(event, k): at(event, k) for k in range(periods) for event in first}, dropped

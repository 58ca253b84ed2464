"""What an import assumed, in the words that its file keeps."""

from collections import Counter

from maxplan.derive.minimums import Minimums
from maxplan.derive.trips import Assumptions
from maxplan.timetable.network import LOWERED
from maxplan.timetable.values import MINUTE, show


def in_words(assume: Assumptions, minimums: Minimums, *, has_bounds: bool) -> list[str]:
    """`has_bounds`: the source gives lower bounds for its runs."""

    def minimum(key: str, otherwise: str) -> str:
        value = getattr(assume, key)
        assumed = otherwise if value is None else f"{show(value / MINUTE)} min"
        own = f"the source's own in {minimums.stated[key]:,} places, else " if minimums.stated[key] else ""
        return f"Minimum {key} (--{key}): {own}{assumed}."

    basis = "the source's lower bound" if has_bounds else "the planned time"
    own = "" if "transfer" in assume.override else "the source's own where it has one, else "
    hold = (
        ""
        if assume.hold is None
        else f", and each possible one with a buffer of at most {show(assume.hold / MINUTE)} min"
    )
    uses = Counter(undercut.is_own for undercut in minimums.lowered)
    words = {True: "of the source's own", False: "assumed"}
    lowered = " and ".join(f"{uses[key]:,} {words[key]}" for key in words if uses[key])
    return [
        f"Minimum run (--supplement): {basis} less {show(assume.supplement * 100)}%.",
        minimum("dwell", "as planned"),
        minimum("turnaround", "none, so trips are not linked by their vehicles"),
        minimum("headway", "none is added"),
        f"Minimum transfer (--transfer): {own}{show(assume.transfer / MINUTE)} min.",
        f"Held transfers (--hold): those that the source plans{hold}.",
        f"{LOWERED}, which undercuts them: {lowered or 0}.",
    ]

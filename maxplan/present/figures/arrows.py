"""Boxes joined by labelled arrows, for the precedence graph."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from maxplan.arrays import Floats
from maxplan.present.figures.canvas import LegendEntry, add_legend
from maxplan.present.figures.colours import GREY, RED
from maxplan.present.figures.labels import Labeller, LabelPlace

FEW_BOXES = 4

_BOX = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": "black"}
_CRITICAL: dict[str, Any] = {"color": RED, "linewidth": 2.6}
_ORDINARY: dict[str, Any] = {"color": GREY, "linewidth": 0.9}
# Places for an arrow's label, the best first.
_SHARES_ALONG = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78])
_ON_ARROW = [(0, 0), (0, 5), (0, -5)]
_OFF_ARROW = [(5, 0), (-5, 0), (0, 12), (0, -12)]


class Arrow(NamedTuple):
    source: int  # an event
    target: int
    text: str
    is_critical: bool


def draw_boxes_and_arrows(
    figure: Figure, position: dict[int, Floats], names: dict[int, str], arrows: list[Arrow]
) -> None:
    """Fills a figure with a box for each event at its position, the arrows between them, and a legend."""
    points = np.array(list(position.values()))
    size = np.ptp(points, axis=0).max() or 1
    margin = size * (0.3 if len(position) <= FEW_BOXES else 0.09)
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.update_datalim([points.min(axis=0) - margin, points.max(axis=0) + margin])
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    add_legend(figure, _legend_of(arrows))

    painter = _ArrowPainter(axes, position, loop_radius=margin * 0.45)
    for event, name in names.items():
        painter.draw_box(event, name)
    painter.draw_arrows(arrows)


def _legend_of(arrows: list[Arrow]) -> list[LegendEntry]:
    entries = []
    if any(arrow.is_critical for arrow in arrows):
        entries.append(LegendEntry(Line2D([], [], **_CRITICAL), "Critical circuit"))
    if not all(arrow.is_critical for arrow in arrows):
        entries.append(LegendEntry(Line2D([], [], **_ORDINARY), "Other constraints"))
    return entries


class _ArrowPainter:
    """Draws boxes, and then arrows that keep clear of the boxes and of each other."""

    def __init__(self, axes: Axes, position: dict[int, Floats], loop_radius: float) -> None:
        self._axes = axes
        self._position = position
        self._loop_radius = loop_radius
        self._labeller = Labeller(axes)
        self._boxes: dict[int, Any] = {}  # each event's outline, at which its arrows end

    def draw_box(self, event: int, name: str) -> None:
        x, y = self._position[event]
        text = self._axes.text(x, y, name, ha="center", va="center", bbox=_BOX, fontsize=8.5, zorder=8)
        self._labeller.reserve_box(text.get_window_extent().padded(5))
        self._boxes[event] = text.get_bbox_patch()
        # Otherwise the outline gets its size only after the arrows have been cut to it.
        text.update_bbox_position_size(self._axes.figure.canvas.get_renderer())  # type: ignore[attr-defined]

    def draw_arrows(self, arrows: list[Arrow]) -> None:
        """Draws and labels the arrows. The critical ones go first, so they get the best ways and places."""
        all_ends = {(arrow.source, arrow.target) for arrow in arrows}
        drawn_between: Counter[tuple[int, int]] = Counter()
        for arrow in sorted(arrows, key=lambda arrow: not arrow.is_critical):
            twins = drawn_between[arrow.source, arrow.target]
            drawn_between[arrow.source, arrow.target] += 1
            if arrow.source == arrow.target:
                points = self._draw_loop(arrow, radius=self._loop_radius * (1 + 0.35 * twins))
            else:
                has_opposite = (arrow.target, arrow.source) in all_ends
                arrows_to_pass = twins + 1 if has_opposite else twins
                points = self._draw_curve(arrow, least_bend=0.2 * arrows_to_pass)
            self._label(arrow, points)

    def _draw_loop(self, arrow: Arrow, radius: float) -> Floats:
        """Draws a circle on the side of a box that faces away from the others. Returns points for its label."""
        start = self._position[arrow.source]
        right, up = start - np.mean(list(self._position.values()), axis=0)
        outward = np.arctan2(up, right)
        angles = outward + np.pi + np.linspace(0, 2 * np.pi, 41)  # from the box, and back to it
        around_centre = np.column_stack([np.cos(angles), np.sin(angles)])
        circle = start + radius * (around_centre + (np.cos(outward), np.sin(outward)))
        self._axes.plot(*circle.T, **_line_style(arrow))
        head = FancyArrowPatch(
            tuple(circle[28]), tuple(circle[31]), shrinkA=0, shrinkB=0, **_arrow_style(arrow)
        )
        self._axes.add_patch(head)
        return np.asarray(circle[[20, 16, 24, 12]])  # the far side first

    def _draw_curve(self, arrow: Arrow, least_bend: float) -> Floats:
        """Draws an arrow between two boxes. Returns points for its label."""
        start = self._position[arrow.source]
        end = self._position[arrow.target]
        others = [
            point for event, point in self._position.items() if event not in (arrow.source, arrow.target)
        ]
        bend = _slightest_bend(start, end, least_bend, np.array(others), self._loop_radius * 0.9)
        curve = FancyArrowPatch(
            tuple(start),
            tuple(end),
            patchA=self._boxes[arrow.source],
            patchB=self._boxes[arrow.target],
            connectionstyle=f"arc3,rad={bend}",
            **_arrow_style(arrow),
        )
        self._axes.add_patch(curve)
        return _points_on_curve(start, end, bend, _SHARES_ALONG)

    def _label(self, arrow: Arrow, points: Floats) -> None:
        """Writes an arrow's text at one of these points. An upright arrow is short, so a label would hide it."""
        is_loop = arrow.source == arrow.target
        is_upright = not is_loop and self._position[arrow.source][0] == self._position[arrow.target][0]
        offsets = _OFF_ARROW if is_upright else _ON_ARROW + _OFF_ARROW
        places = [LabelPlace(point, offset) for offset in offsets for point in points]
        self._labeller.put(arrow.text, places, size=8, bold=arrow.is_critical)


def _line_style(arrow: Arrow) -> dict[str, Any]:
    return _CRITICAL if arrow.is_critical else _ORDINARY


def _arrow_style(arrow: Arrow) -> dict[str, Any]:
    zorder = 4 if arrow.is_critical else 3
    return {"arrowstyle": "-|>", "mutation_scale": 13, "zorder": zorder, **_line_style(arrow)}


def _points_on_curve(start: Floats, end: Floats, bend: float, shares_along: Floats) -> Floats:
    """Returns points on the quadratic Bézier curve that matplotlib calls arc3."""
    across = np.array([end[1] - start[1], start[0] - end[0]])
    control = (start + end) / 2 + bend * across
    t = shares_along[:, None]
    return np.asarray((1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end)


def _slightest_bend(start: Floats, end: Floats, least: float, others: Floats, room: float) -> float:
    """Returns the slightest bend that leaves this much `room` to the other boxes, else the one that leaves most."""

    def room_left(bend: float) -> float:
        curve = _points_on_curve(start, end, bend, np.linspace(0, 1, 40))
        distances = np.linalg.norm(curve[:, None] - others.reshape(-1, 2), axis=2)
        return float(distances.min(initial=room))

    # An arrow that must pass another may bend only further to its own side.
    extras = (0, 0.1, 0.2, 0.3) if least else (0, 0.12, -0.12, 0.24, -0.24, 0.36, -0.36)
    return max((least + extra for extra in extras), key=room_left)

"""Names in a figure: cut to length, and placed so that they do not collide."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox
from rich.cells import cell_len, set_cell_size

from maxplan.arrays import Floats
from maxplan.present.text import visible

POINTS_IN_AN_INCH = 72

Offset: TypeAlias = tuple[int, int]  # to the right and up, in points

_BACKGROUND = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
_LEADER = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
# By the sign of the offset, so that a label grows away from its point.
_HORIZONTAL_ALIGNMENT = {0: "center", 1: "left", -1: "right"}
_VERTICAL_ALIGNMENT = {0: "center", 1: "bottom", -1: "top"}


class LabelPlace(NamedTuple):
    """Where a label may go."""

    point: Floats  # what it names, in the coordinates of the data
    offset: Offset


def short_name(name: str, most_letters: int = 32) -> str:
    """Returns a name that is safe to show, cut with an ellipsis if it is too long."""
    name = visible(name)
    if cell_len(name) <= most_letters:
        return name
    return set_cell_size(name, most_letters - 1).rstrip() + "…"


class Labeller:
    """Puts each label in the first of its places that is free, or leaves it out.

    Making one fixes the figure's layout, so the title and the legend must be there already.
    """

    def __init__(self, axes: Axes) -> None:
        self._axes = axes
        self._taken: list[Bbox] = []  # in pixels
        figure: Any = axes.figure
        figure.draw_without_rendering()
        figure.set_layout_engine("none")

    def reserve_box(self, box: Bbox) -> None:
        """Keeps labels off this box, which is in pixels."""
        self._taken.append(box)

    def reserve_marker(self, point: Floats, radius: float) -> None:
        """Keeps labels off a marker with this radius in points."""
        x, y = self._axes.transData.transform(point)
        pixels = radius * self._axes.figure.dpi / POINTS_IN_AN_INCH
        self.reserve_box(Bbox.from_bounds(x, y, 0, 0).padded(pixels))

    def put(
        self,
        text: str,
        places: Iterable[LabelPlace],
        *,
        size: float,
        bold: bool = False,
        leader: bool = False,
        avoid: Floats | None = None,
    ) -> None:
        """Writes a label in the free place that hides the fewest points to `avoid`.

        `size` is that of the font. A `leader` is a thin line from the label to its point.
        """
        label = self._axes.annotate(
            text,
            (0, 0),
            (0, 0),
            textcoords="offset points",
            bbox=_BACKGROUND,
            arrowprops=_LEADER if leader else None,
            fontsize=size,
            fontweight="bold" if bold else "normal",
            zorder=9,
        )
        place = self._best_place(label, places, np.empty((0, 2)) if avoid is None else avoid)
        if place is None:
            label.remove()
        else:
            self.reserve_box(_move_label(label, place))

    def _best_place(
        self, label: Annotation, places: Iterable[LabelPlace], avoid: Floats
    ) -> LabelPlace | None:
        """Returns the first of the free places that hide the fewest points, or None if none is free."""
        pixels_to_avoid = self._axes.transData.transform(avoid)
        best = None
        fewest_hidden = len(avoid) + 1
        for place in places:
            box = _move_label(label, place)
            is_inside = self._axes.bbox.count_contains(box.corners()) == 4
            if not is_inside or box.count_overlaps(self._taken):
                continue
            hidden = box.count_contains(pixels_to_avoid)
            if hidden == 0:
                return place
            if hidden < fewest_hidden:
                best = place
                fewest_hidden = hidden
        return best


def _move_label(label: Annotation, place: LabelPlace) -> Bbox:
    """Moves a label, and returns the box in pixels that it then covers."""
    right, up = place.offset
    label.xy = tuple(place.point)
    label.xyann = place.offset
    label.set(ha=_HORIZONTAL_ALIGNMENT[np.sign(right)], va=_VERTICAL_ALIGNMENT[np.sign(up)])
    return label.get_window_extent().padded(1)

"""A table of numbers, drawn as shades of one colour."""

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from maxplan.arrays import Floats

_MOST_COLUMNS_WITH_NUMBERS = 24
_DARK = 1.6  # below this sum of red, green and blue, a shade needs white letters


def draw_heat_map(
    axes: Axes,
    values: Floats,
    row_names: list[str],
    *,
    meaning: str,
    colours: str,
    edges: Floats | None = None,
) -> None:
    """Draws the values as shades, with their numbers written in where they fit. NaN stays blank.

    `meaning` names the colour bar, and `colours` one of matplotlib's colour maps.
    `edges` are the borders of the columns. By default the columns are centred on 0, 1, 2 and so on.
    """
    rows, columns = values.shape
    if edges is None:
        edges = np.arange(columns + 1) - 0.5
    highest = float(np.nanmax(values, initial=0)) or 1
    shades = ListedColormap(matplotlib.colormaps[colours](np.linspace(0.12, 0.88, 64)))
    mesh = axes.pcolormesh(
        edges,
        np.arange(rows + 1) - 0.5,
        values,
        cmap=shades,
        vmin=0,
        vmax=highest,
        edgecolors="white",
        linewidth=0.3,
    )
    axes.set_yticks(range(rows), row_names, fontsize=font_size_for(rows))
    axes.set_ylim(rows - 0.5, -0.5)
    axes.figure.colorbar(mesh, ax=axes, label=meaning, aspect=max(8, rows))
    if columns > _MOST_COLUMNS_WITH_NUMBERS:
        return
    for row, column in np.argwhere(~np.isnan(values)):
        value = values[row, column]
        middle = (edges[column] + edges[column + 1]) / 2
        ink = "white" if sum(shades(value / highest)[:3]) < _DARK else "black"
        text = f"{value:.0f}" if value >= 100 else f"{round(value, 1):g}"
        axes.text(middle, row, text, ha="center", va="center", color=ink, fontsize=7)


def font_size_for(count: int) -> float:
    """Returns the size of font for so many names along one side of a heat map."""
    return 8 if count <= 40 else 6.5

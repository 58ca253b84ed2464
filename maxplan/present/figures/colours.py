"""The colours of figures. None carries a meaning alone: width, dashes or hatching always go with it."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from maxplan.graph.graph import EventGraph
from maxplan.timetable.values import write_colour

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
RED = "#D55E00"
GREY = "#707070"
PALE = "#C8C8C8"
PALETTE = [BLUE, "#009E73", "#000000", "#CC79A7", "#56B4E9", "#E69F00", GREY, "#8C6D31"]
GRID_GREY = "#E6E6E6"

_COLOUR_WORDS = {"red", "blue", "green", "orange", "purple", "brown", "pink"}
_LUMINANCE_OF_RGB = (0.21, 0.72, 0.07)
_HIGHEST_LUMINANCE = 0.8


def colour_in_name(line: str) -> str | None:
    """Returns the colour that a line is named after, if any, so that a Red Line is not drawn in blue."""
    words = set(line.lower().replace("-", " ").split()) & _COLOUR_WORDS
    return f"tab:{words.pop()}" if len(words) == 1 else None


def line_colours(graph: EventGraph, lines: Sequence[str]) -> dict[str, str]:
    """Returns each line's colour: the operator's, else the one in its name, else the next of the palette."""
    table = graph.network.coloured_lines()
    operators_colours = dict(zip(table["id"], map(write_colour, table["colour"].tolist())))
    spare_colours = cycle(PALETTE)
    return {
        line: _dark_enough(operators_colours.get(line) or colour_in_name(line) or next(spare_colours))
        for line in lines
    }


def _dark_enough(colour: str) -> str:
    """Returns the colour, darkened if it would fade into a white page."""
    rgb = np.array(to_rgb(colour))
    luminance = rgb @ _LUMINANCE_OF_RGB
    if luminance > _HIGHEST_LUMINANCE:
        rgb *= _HIGHEST_LUMINANCE / luminance
    return to_hex(tuple(rgb))

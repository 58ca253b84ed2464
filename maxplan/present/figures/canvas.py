"""What all figures share: style, fonts, labels that do not collide, and saving."""

import io
import logging
import textwrap
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import cycle
from typing import Any, NamedTuple

import matplotlib
import matplotlib.style
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap, to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MultipleLocator
from matplotlib.transforms import Bbox
from rich.cells import cell_len, set_cell_size

from maxplan.arrays import Floats
from maxplan.graph.clock import Clock
from maxplan.graph.graph import EventGraph
from maxplan.present.text import visible
from maxplan.timetable.values import MINUTE, say_clock, write_colour

# Okabe and Ito's colours. None carries a meaning alone: width, dashes or hatching always go with it.
BLUE, RED, GREY, PALE = "#0072B2", "#D55E00", "#707070", "#C8C8C8"
PALETTE = [BLUE, "#009E73", "#000000", "#CC79A7", "#56B4E9", "#E69F00", GREY, "#8C6D31"]

_LIGHTEST = 0.8  # luminance
_DPI = 150  # labels are placed at the resolution of the picture, as their widths depend on it
_BASE_FONT = "DejaVu Sans"
_STYLE = {
    "text.parse_math": False,  # $ is a letter
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}


class Picture(NamedTuple):
    figure: Figure
    content: bytes
    missing: str  # the letters that no installed font has


def render(draw: Callable[[], Figure], ending: str | None, names: Iterable[str], salt: str = "") -> Picture:
    """Returns a figure, drawn with fonts that cover `names`; and with an `ending`, the bytes of such a file.

    `salt` keeps the ids of SVG figures on one page apart.
    """
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    families, missing = _fonts_for(set(visible("".join(names))))
    style: Any = _STYLE | {"font.family": [*families, "sans-serif"], "svg.hashsalt": "maxplan" + salt}
    undated: Any = {
        "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
        "pdf": {"CreationDate": None},
    }
    out = io.BytesIO()
    # "default" sets aside the user's own matplotlib settings, so that everyone gets the same figure.
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # `missing` says so
        figure = draw()
        shown = set("".join(text.get_text() for text in figure.findobj(Text)))
        if ending is None:
            figure.draw_without_rendering()  # ticks get their style only now
        else:
            figure.savefig(out, format=ending, dpi=_DPI, metadata=undated.get(ending))
    return Picture(figure, out.getvalue(), "".join(sorted(missing & shown)))


class _NotebookFigure(Figure):
    """A notebook shows it, also where pyplot was never started."""

    def _repr_png_(self) -> bytes:
        out = io.BytesIO()
        self.savefig(out, format="png")
        return out.getvalue()


def _fonts_for(letters: set[str]) -> tuple[list[str], set[str]]:
    def lacking(path: str) -> set[str]:
        font = font_manager.get_font(path)
        return {letter for letter in letters if not font.get_char_index(ord(letter))}

    families, letters = [_BASE_FONT], lacking(font_manager.findfont(_BASE_FONT))
    # The system is asked afresh: matplotlib's own list does not know of fonts installed since.
    paths = font_manager.findSystemFonts() if letters else []
    for path in sorted(paths, key=lambda path: ("Bold" in path, "Sans" not in path, path)):
        with suppress(OSError, RuntimeError):
            if letters and (left := lacking(path)) != letters:
                font_manager.fontManager.addfont(path)
                families.append(font_manager.get_font(path).family_name)
                letters = left
    return families, letters


def named_colour(line: str) -> str | None:
    """A line that is called Red had better not be blue."""
    words = set(line.lower().replace("-", " ").split()) & {
        "red",
        "blue",
        "green",
        "orange",
        "purple",
        "brown",
        "pink",
    }
    return f"tab:{words.pop()}" if len(words) == 1 else None


def line_colours(graph: EventGraph, lines: Sequence[str]) -> dict[str, str]:
    """The operator's colour for each line, darkened if it would fade into the page; else one of the palette."""
    table = graph.network.lines
    own = dict(zip(table["id"], map(write_colour, table["colour"].tolist())))
    spare, colours = cycle(PALETTE), {}
    for line in lines:
        rgb = np.array(to_rgb(own.get(line) or named_colour(line) or next(spare)))
        colours[line] = to_hex(rgb * min(1, _LIGHTEST / max(rgb @ (0.21, 0.72, 0.07), 1e-9)))
    return colours


def new_figure(title: str, note: str, height: float) -> Figure:
    figure = _NotebookFigure(figsize=(9, height), dpi=_DPI, layout="constrained")
    FigureCanvasAgg(figure)
    lines = [
        line for text in (title, note) for line in textwrap.wrap(visible(text), _letters_in_a_line(text))
    ]
    figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=10.5)
    return figure


def _letters_in_a_line(text: str) -> int:
    """Korean, Japanese and Chinese letters are twice as wide."""
    return 105 * len(text) // cell_len(text) if cell_len(text) > len(text) else 105


def add_legend(figure: Figure, entries: Sequence[tuple[Any, str]]) -> None:
    handles, names = [handle for handle, _ in entries], [label(name, 44) for _, name in entries]
    columns = max(2, min(7, 135 // (max(map(cell_len, names), default=0) + 9)))
    if entries:
        legend = figure.legend(
            handles, ["x"] * len(names), loc="outside lower center", ncols=columns, handlelength=3
        )
        # Set afterwards, as a legend drops a name that starts with an underscore.
        for text, name in zip(legend.get_texts(), names):
            text.set_text(name)


def label(name: str, most: int = 32) -> str:
    name = visible(name)
    return name if cell_len(name) <= most else set_cell_size(name, most - 1).rstrip() + "…"


class Labeller:
    """Puts each label in the first of its places that is free, or leaves it out."""

    def __init__(self, axes: Axes) -> None:
        self.axes, self.taken = axes, list[Bbox]()
        figure: Any = axes.figure
        figure.draw_without_rendering()
        figure.set_layout_engine("none")  # places are judged on the final layout

    def reserve(self, point: Any, radius: float) -> None:
        """Keep labels off a marker with this radius in points."""
        x, y = self.axes.transData.transform(point)
        self.taken.append(Bbox.from_bounds(x, y, 0, 0).padded(radius * self.axes.figure.dpi / 72))

    def put(
        self,
        text: str,
        places: Iterable[tuple[Any, tuple[int, int]]],
        avoid: Floats | None = None,
        **style: Any,
    ) -> None:
        """Each place is a point and an offset from it, in points. One that hides no point to `avoid` goes first."""
        box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5}
        note = self.axes.annotate(
            text, (0, 0), (0, 0), textcoords="offset points", bbox=box, zorder=9, **style
        )
        hidden = self.axes.transData.transform(np.empty((0, 2)) if avoid is None else avoid)

        def move(point: Any, offset: tuple[int, int]) -> Bbox:
            note.xy, note.xyann = tuple(point), offset
            note.set(
                ha=("center", "left", "right")[np.sign(offset[0])],
                va=("center", "bottom", "top")[np.sign(offset[1])],
            )
            return note.get_window_extent().padded(1)

        free = []
        for place in places:
            extent = move(*place)
            if self.axes.bbox.count_contains(extent.corners()) == 4 and not extent.count_overlaps(self.taken):
                free.append((extent.count_contains(hidden), place))
                if not free[-1][0]:
                    break
        if free:
            self.taken.append(move(*min(free, key=lambda option: option[0])[1]))
        else:
            note.remove()


def time_axis(axes: Axes, clock: Clock, start: float, end: float) -> None:
    """The axis counts in the network's unit: from midnight if it is on the clock."""
    axes.set_xlim(start, end)
    if not clock.on_clock:
        axes.set_xlabel(f"Time ({clock.unit})")
        return
    minutes = (end - start) * clock.scale / MINUTE
    step = next(
        (step for step in (1, 2, 5, 10, 15, 30, 60, 120, 240) if minutes <= 11 * step),
        720 * (1 + minutes // 7200),
    )
    axes.xaxis.set_major_locator(MultipleLocator(step * MINUTE / clock.scale))
    axes.xaxis.set_major_formatter(lambda time, _: say_clock(time * clock.scale))
    axes.set_xlabel("Time of day")


def heat_map(axes: Axes, values: Floats, edges: Floats, rows: list[str], meaning: str, colours: str) -> None:
    """One hue from light to dark, with the numbers written in where they fit. NaN stays blank."""
    highest = float(np.nanmax(values, initial=0)) or 1
    shades = ListedColormap(matplotlib.colormaps[colours](np.linspace(0.12, 0.88, 64)))
    mesh = axes.pcolormesh(
        edges,
        np.arange(len(rows) + 1) - 0.5,
        values,
        cmap=shades,
        vmin=0,
        vmax=highest,
        edgecolors="white",
        linewidth=0.3,
    )
    axes.set_yticks(range(len(rows)), rows, fontsize=8 if len(rows) <= 40 else 6.5)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.figure.colorbar(mesh, ax=axes, label=meaning, aspect=max(8, len(rows)))
    for row, column in np.argwhere(~np.isnan(values)) if values.shape[1] <= 24 else ():
        value = values[row, column]
        ink = "white" if sum(shades(value / highest)[:3]) < 1.6 else "black"
        text = f"{value:.0f}" if value >= 100 else f"{round(value, 1):g}"
        axes.text(
            (edges[column] + edges[column + 1]) / 2,
            row,
            text,
            ha="center",
            va="center",
            color=ink,
            fontsize=7,
        )

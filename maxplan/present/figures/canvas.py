"""What all figures share: their style, title and legend, and their bytes as a file."""

import io
import logging
import textwrap
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.text import Text
from rich.cells import cell_len

from maxplan.present.figures.fonts import fonts_for
from maxplan.present.figures.labels import short_name
from maxplan.present.text import visible

WIDTH = 9  # of every figure, in inches

_DPI = 150  # labels are placed at the resolution of the picture, as their widths depend on it
_TITLE_LETTERS = 105  # in one line
_LEGEND_LETTERS = 135  # in one line
_HANDLE_LETTERS = 9  # the room that a legend's sample of a stroke takes
_STYLE = {
    "text.parse_math": False,  # $ is a letter
    "svg.fonttype": "none",  # text stays text, in the reader's own fonts
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
}
# With no date in it, the same figure is always the same file.
_METADATA_BY_ENDING: dict[str, dict[str, None]] = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
}


class Picture(NamedTuple):
    """A finished figure."""

    figure: Figure
    content: bytes  # of its file; empty if none was asked for
    missing_letters: str  # that it shows, and that no installed font has


class LegendEntry(NamedTuple):
    sample: Artist | Container
    name: str


def render(draw: Callable[[], Figure], ending: str | None, names: Iterable[str], salt: str = "") -> Picture:
    """Returns a figure, drawn with fonts that cover `names`; and with an `ending`, the bytes of such a file.

    `salt` keeps the ids of SVG figures on one page apart.
    """
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    fonts = fonts_for(set(visible("".join(names))))
    style: Any = _STYLE | {"font.family": [*fonts.families, "sans-serif"], "svg.hashsalt": "maxplan" + salt}
    content = io.BytesIO()
    # "default" sets aside the user's own matplotlib settings, so that everyone gets the same figure.
    with matplotlib.style.context(["default", style]), warnings.catch_warnings():
        # The caller tells of missing letters, once.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = draw()
        letters_shown = set("".join(text.get_text() for text in figure.findobj(Text)))
        if ending is None:
            figure.draw_without_rendering()  # ticks get their style only now
        else:
            figure.savefig(content, format=ending, dpi=_DPI, metadata=_METADATA_BY_ENDING.get(ending))
    return Picture(figure, content.getvalue(), "".join(sorted(fonts.missing_letters & letters_shown)))


class _NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never started."""

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


def new_figure(title: str, note: str, height: float) -> Figure:
    """Returns an empty figure with a title, and a note below that. `height` is in inches."""
    figure = _NotebookFigure(figsize=(WIDTH, height), dpi=_DPI, layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle("\n".join(_title_lines(title) + _title_lines(note)), x=0.01, ha="left", fontsize=10.5)
    return figure


def _title_lines(text: str) -> list[str]:
    """Returns the text in lines that fit a figure. Korean, Japanese and Chinese letters are twice as wide."""
    letters = _TITLE_LETTERS
    if cell_len(text) > len(text):
        letters = _TITLE_LETTERS * len(text) // cell_len(text)
    return textwrap.wrap(visible(text), letters)


def add_legend(figure: Figure, entries: Sequence[LegendEntry]) -> None:
    """Adds a legend below the figure, in as many columns as fit."""
    if not entries:
        return
    samples: list[Any] = [entry.sample for entry in entries]
    names = [short_name(entry.name, 44) for entry in entries]
    columns_that_fit = _LEGEND_LETTERS // (max(map(cell_len, names)) + _HANDLE_LETTERS)
    columns = max(2, min(7, columns_that_fit))
    # The names are set afterwards, as a legend drops a name that starts with an underscore.
    legend = figure.legend(
        samples, ["x"] * len(names), loc="outside lower center", ncols=columns, handlelength=3
    )
    for text, name in zip(legend.get_texts(), names):
        text.set_text(name)

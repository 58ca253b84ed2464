"""From a way to draw a figure to the figure and its file. matplotlib is loaded only when one is drawn."""

import os
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from maxplan.errors import InputError, missing_extra
from maxplan.files.atomic import write_files
from maxplan.formats.source import input_files
from maxplan.graph.graph import EventGraph
from maxplan.present.figures.subjects import all_names

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FilePath: TypeAlias = str | os.PathLike[str]

PICTURE_ENDINGS = ("svg", "png", "pdf")
_MOST_LETTERS_LISTED = 8


def require_plot_extra() -> None:
    """Raises InputError if a package that figures and reports need is not installed."""
    missing = [name for name in ("matplotlib", "networkx", "jinja2") if not find_spec(name)]
    if missing:
        raise missing_extra("Figures and reports", missing, "plot")


def file_ending(path: FilePath, allowed: Sequence[str] = PICTURE_ENDINGS) -> str:
    """Returns the ending of a file's name, without its dot. Raises InputError if it is not allowed."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in allowed:
        raise InputError(f"{path}: the name must end in .{', .'.join(allowed)}")
    return ending


def draw_and_save(
    draw: Callable[[], "Figure"], graph: EventGraph, path: FilePath | None, notify: Callable[[str], None]
) -> "Figure":
    """Returns the figure that `draw` makes, in fonts that show the graph's names. With a `path`, also writes it."""
    from maxplan.present.figures.canvas import render

    ending = None if path is None else file_ending(path)
    picture = render(draw, ending, all_names(graph))
    if picture.missing_letters and ending != "svg":  # an SVG uses its reader's fonts
        notify(
            f"No installed font has the letters {picture.missing_letters[:_MOST_LETTERS_LISTED]}, so they show as boxes. "
            "Install one, such as Noto Sans CJK, or write an SVG."
        )
    if path is not None:
        write_files({Path(path): picture.content}, input_files(graph.network))
    return picture.figure

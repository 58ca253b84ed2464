"""A page as text: fitted and styled on a terminal, and as wide as it needs anywhere else."""

import re
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from rich.cells import cell_len

from maxplan.present.page import LateCell, Page, TextTable, cell_text, more_left_out
from maxplan.present.text import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

_Style: TypeAlias = Literal["", "bold", "dim", "bold red"]

_UNLIMITED_WIDTH = 10_000
# Only the first of a run of spaces can start a match, so that long runs take linear time.
_TRAILING_SPACES = re.compile(r"(?<! ) +$", flags=re.MULTILINE)


class _StyledLine(NamedTuple):
    text: str
    style: _Style = ""


def render(page: Page, stream: IO[str]) -> str:
    """Returns the text to write to `stream`, in the colours and characters that it can show."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if stream.isatty():
        return _terminal_text(page, stream, encoding)
    return plain_text(page, encoding)


def plain_text(page: Page, encoding: str = "utf-8") -> str:
    """Returns the page with no styles, and as wide as it needs."""
    lines = []
    for part in _lines_and_tables(page):
        if isinstance(part, TextTable):
            lines += _plain_table_lines(part, encoding)
        else:
            lines.append(printable(part.text, encoding))
    return _TRAILING_SPACES.sub("", "\n".join(lines) + "\n")


def _lines_and_tables(page: Page) -> Iterator[_StyledLine | TextTable]:
    """Yields the parts of a page from top to bottom, with a blank line before each block."""
    yield _StyledLine(page.answer, "bold")
    for block in page.blocks:
        if isinstance(block, TextTable):
            if block.rows:
                yield _StyledLine("")
                yield _StyledLine(block.title, "bold")
                yield block
                if block.left_out:
                    yield _StyledLine(more_left_out(block.left_out, "row"), "dim")
        elif block:
            yield _StyledLine("")
            yield from map(_StyledLine, block.split("\n"))


def _plain_table_lines(table: TextTable, encoding: str) -> list[str]:
    """Returns the header, a rule and the rows. They are padded here, as rich takes minutes for a long table."""
    columns = []
    for column, cells in enumerate(zip(table.header, *table.rows)):
        texts = [printable(cell_text(cell), encoding) for cell in cells]
        columns.append(_pad_to_one_width(texts, align_right=table.is_numeric(column)))
    header, *rows = map("  ".join, zip(*columns))
    dash = "─" if encoding.lower().startswith("utf") else "-"
    return [header, dash * cell_len(header), *rows]


def _pad_to_one_width(texts: list[str], *, align_right: bool) -> list[str]:
    """Returns the texts, all equally wide on a screen. There a Korean letter, for one, takes two places."""
    widths = list(map(cell_len, texts))
    widest = max(widths)
    if align_right:
        return [" " * (widest - width) + text for text, width in zip(texts, widths)]
    return [text + " " * (widest - width) for text, width in zip(texts, widths)]


def _terminal_text(page: Page, stream: IO[str], encoding: str) -> str:
    """Returns the page with styles, wrapped to the terminal's width."""
    from rich.console import Console  # slow to load, and only a terminal needs it

    console = Console(file=stream, highlight=False)
    with console.capture() as capture:
        for part in _lines_and_tables(page):
            if isinstance(part, TextTable):
                console.print(_rich_table(part, console, encoding))
            else:
                console.print(_rich_text(part.text, part.style, console, encoding))
    return _TRAILING_SPACES.sub("", capture.get())


def _rich_text(text: str, style: _Style, console: "Console", encoding: str) -> "Text":
    from rich.text import Text

    return Text(printable(text, encoding), style="" if console.no_color else style)


def _rich_table(table: TextTable, console: "Console", encoding: str) -> "Table":
    """Returns a table for rich to lay out, with wider gaps between its columns if the terminal has room."""
    from rich import box
    from rich.table import Table

    rich_table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0, header_style="")
    for column, heading in enumerate(table.header):
        rich_table.add_column(
            _rich_text(heading, "bold", console, encoding),
            justify="right" if table.is_numeric(column) else "left",
            overflow="fold",
        )
    for row in table.rows:
        texts = []
        for cell in row:
            style: _Style = "bold red" if isinstance(cell, LateCell) else ""
            texts.append(_rich_text(cell_text(cell), style, console, encoding))
        rich_table.add_row(*texts)
    width = console.measure(rich_table, options=console.options.update_width(_UNLIMITED_WIDTH)).maximum
    if width + len(table.header) <= console.width:
        rich_table.padding = (0, 1, 0, 0)  # one more space to the right of each cell
    return rich_table

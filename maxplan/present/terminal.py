"""A page as text for a terminal or a file."""

import re
import textwrap
from typing import IO

from maxplan.errors import count_of
from maxplan.present.page import Grid, Late, Page, cell_text
from maxplan.present.text import printable

_UNLIMITED = 1_000_000  # columns: a redirected table is as wide as it needs


def render(page: Page, stream: IO[str]) -> str:
    """The text to write to `stream`, in the colours and characters that it can show."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(file=stream, width=None if stream.isatty() else _UNLIMITED, highlight=False)
    plain = console.no_color

    def text(content: str, style: str = "") -> Text:
        return Text(printable(content, console.encoding), style="" if plain else style)

    def sentence(content: str, style: str = "") -> None:
        for line in content.split("\n"):
            wrapped = (
                textwrap.wrap(line, console.width, break_on_hyphens=False)
                if cell_len(line) > console.width
                else [line]
            )
            for part in wrapped:
                console.print(text(part, style), soft_wrap=True)

    def table(grid: Grid) -> None:
        drawn = Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, header_style=""
        )
        for column, heading in enumerate(grid.header):
            drawn.add_column(
                text(heading, "bold"), justify="right" if grid.is_numeric(column) else "left", overflow="fold"
            )
        for row in grid.rows:
            drawn.add_row(
                *(text(cell_text(cell), "bold red" if isinstance(cell, Late) else "") for cell in row)
            )
        sentence(grid.title, "bold")
        console.print(drawn)
        if grid.left_out:
            sentence(f"{count_of(grid.left_out, 'more row')} left out; --top 0 shows all.", "dim")

    with console.capture() as captured:
        sentence(page.answer, "bold")
        for block in page.blocks:
            if block and (isinstance(block, str) or block.rows):
                console.print()
                sentence(block) if isinstance(block, str) else table(block)
    return re.sub(r" +$", "", captured.get(), flags=re.MULTILINE)

"""A page as text: fitted and styled on a terminal, and as wide as it needs anywhere else."""

import re
from collections.abc import Iterator
from typing import IO

from rich.cells import cell_len

from maxplan.present.page import LateCell, Page, TextTable, cell_text, more_left_out
from maxplan.present.text import printable

_Part = tuple[str, str] | TextTable  # a line with its style, or a table


def render(page: Page, stream: IO[str]) -> str:
    """The text to write to `stream`, in the colours and characters that it can show."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if not stream.isatty():
        return plain_text(page, encoding)
    return _without_padding(_fitted(page, stream, encoding))


def plain_text(page: Page, encoding: str = "utf-8") -> str:
    """Returns the page with no styles, and as wide as it needs."""
    return _without_padding(_plain(page, encoding))


def _without_padding(text: str) -> str:
    return re.sub(r"(?<! ) +$", "", text, flags=re.MULTILINE)


def _parts(page: Page) -> Iterator[_Part]:
    yield page.answer, "bold"
    for block in page.blocks:
        if isinstance(block, str):
            yield from ((line, "") for line in f"\n{block}".split("\n") if block)
        elif block.rows:
            yield from [("", ""), (block.title, "bold")]
            yield block
            if block.left_out:
                yield more_left_out(block.left_out, "row"), "dim"


def _plain(page: Page, encoding: str) -> str:
    """With nothing to wrap, padding by display width does. rich's layout would take minutes for --top 0."""
    lines = []
    for part in _parts(page):
        if not isinstance(part, TextTable):
            lines.append(printable(part[0], encoding))
            continue
        columns = []
        for at, cells in enumerate(zip(part.header, *part.rows)):
            texts = [printable(cell_text(cell), encoding) for cell in cells]
            width, right = max(map(cell_len, texts)), part.is_numeric(at)
            columns.append(
                [
                    (str.rjust if right else str.ljust)(text, width + len(text) - cell_len(text))
                    for text in texts
                ]
            )
        header, *rows = map("  ".join, zip(*columns))
        lines += [header, ("─" if encoding.lower().startswith("utf") else "-") * cell_len(header), *rows]
    return "\n".join(lines) + "\n"


def _fitted(page: Page, stream: IO[str], encoding: str) -> str:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(file=stream, highlight=False)

    def text(content: str, style: str) -> Text:
        return Text(printable(content, encoding), style="" if console.no_color else style)

    def table(grid: TextTable) -> Table:
        drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0, header_style="")
        for at, heading in enumerate(grid.header):
            drawn.add_column(
                text(heading, "bold"), justify="right" if grid.is_numeric(at) else "left", overflow="fold"
            )
        for row in grid.rows:
            drawn.add_row(
                *(text(cell_text(cell), "bold red" if isinstance(cell, LateCell) else "") for cell in row)
            )
        if (
            console.measure(drawn, options=console.options.update_width(10_000)).maximum + len(grid.header)
            <= console.width
        ):
            drawn.padding = (0, 1, 0, 0)
        return drawn

    with console.capture() as captured:
        for part in _parts(page):
            console.print(table(part) if isinstance(part, TextTable) else text(*part))
    return captured.get()

"""A page as Markdown, for a comment on a pull request."""

import re
from collections.abc import Iterable

from maxplan.errors import count_of
from maxplan.present.page import Page, TextTable, cell_text
from maxplan.present.text import visible

_MARKUP = re.compile(r"[\\`*_\[\]<>|~&$#!]")
# The sign that makes a mention of a person (@name), a link (https://, www.) or an emoji (:name:).
_AUTOMATIC_LINK = re.compile(r"@(?=\w)|:(?=//|[a-z_+-]+:)|(?<=www)\.")
_WORD_JOINER = "\u2060"  # cannot be seen, but breaks up such a link
# At the start of a line, these make a list ("- ", "1. ") or underline a heading.
_LINE_MARKUP = re.compile(r"^(\d*)([-+.)=])")


def render(page: Page) -> str:
    """Returns the page as Markdown, with its answer in bold."""
    paragraphs = [f"**{_escape(page.answer)}**"]
    for block in page.blocks:
        if isinstance(block, str):
            paragraphs += [_LINE_MARKUP.sub(r"\1\\\2", _escape(line)) for line in block.split("\n") if line]
        elif block.rows:
            paragraphs += _table_paragraphs(block)
    return "\n\n".join(paragraphs) + "\n"


def _table_paragraphs(table: TextTable) -> list[str]:
    """Returns a table's title, the table, and a sentence on any rows that are left out."""
    alignments = ["---:" if table.is_numeric(column) else "---" for column in range(len(table.header))]
    lines = [_table_line(map(_escape, table.header)), _table_line(alignments)]
    for row in table.rows:
        lines.append(_table_line(_escape(cell_text(cell)) for cell in row))
    paragraphs = [f"### {_escape(table.title)}", "\n".join(lines)]
    if table.left_out:
        paragraphs.append(f"{count_of(table.left_out, 'more row')} left out.")
    return paragraphs


def _table_line(texts: Iterable[str]) -> str:
    return f"| {' | '.join(texts)} |"


def _escape(text: str) -> str:
    """Returns Markdown that shows the text as it is: with no markup, no link, and no mention of a person."""
    text = _MARKUP.sub(r"\\\g<0>", visible(text))
    return _AUTOMATIC_LINK.sub(r"\g<0>" + _WORD_JOINER, text)

"""A page as Markdown, for a comment on a pull request."""

import re

from maxplan.errors import count_of
from maxplan.present.page import Page, cell_text
from maxplan.present.text import visible


def _escaped(text: str) -> str:
    """Names stay text: no markup, no link, and no mention of a person."""
    text = re.sub(r"[\\`*_\[\]<>|~&$#!]", r"\\\g<0>", visible(text))
    return re.sub(r"@(?=\w)|:(?=//|[a-z_+-]+:)|(?<=www)\.", "\\g<0>\u2060", text)


def render(page: Page) -> str:
    parts = [f"**{_escaped(page.answer)}**"]
    for block in page.blocks:
        if isinstance(block, str):
            parts += [
                re.sub(r"^(\d*)([-+.)=])", r"\1\\\2", _escaped(line)) for line in block.split("\n") if line
            ]
        elif block.rows:
            rule = ["---:" if block.is_numeric(at) else "---" for at in range(len(block.header))]
            header, rows = (
                list(map(_escaped, block.header)),
                [[_escaped(cell_text(cell)) for cell in row] for row in block.rows],
            )
            parts += [
                f"### {_escaped(block.title)}",
                "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows]),
            ]
            parts += [f"{count_of(block.left_out, 'more row')} left out."] * bool(block.left_out)
    return "\n\n".join(parts) + "\n"

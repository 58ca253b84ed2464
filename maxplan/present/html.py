"""A page as a piece of HTML, for a notebook."""

from html import escape

from maxplan.errors import count_of
from maxplan.present.page import Page, TextTable, cell_text
from maxplan.present.text import visible


def render(page: Page) -> str:
    parts = [f"<p><strong>{_as_html(page.answer)}</strong></p>"]
    for block in page.blocks:
        if isinstance(block, str):
            parts += [f"<p>{_as_html(line)}</p>" for line in block.split("\n") if line]
        elif block.rows:
            parts.append(_table(block))
    # The classes keep a notebook from setting the text between two dollar signs as a formula.
    return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def _as_html(text: str) -> str:
    return escape(visible(text))


def _table(table: TextTable) -> str:
    sides = ["right" if table.is_numeric(column) else "left" for column in range(len(table.header))]

    def row(tag: str, texts: list[str]) -> str:
        cells = (
            f'<{tag} style="text-align:{side}">{_as_html(text)}</{tag}>' for side, text in zip(sides, texts)
        )
        return f"<tr>{''.join(cells)}</tr>"

    lines = [f"<table><caption>{_as_html(table.title)}</caption>", row("th", table.header)]
    lines += [row("td", list(map(cell_text, cells))) for cells in table.rows]
    lines.append("</table>")
    if table.left_out:
        lines.append(f"<p>{count_of(table.left_out, 'more row')} left out.</p>")
    return "\n".join(lines)

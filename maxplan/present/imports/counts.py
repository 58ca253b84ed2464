"""What the summaries of imports share."""

from collections.abc import Iterable, Mapping
from operator import itemgetter

from maxplan.present.tables import Column, ResultTable
from maxplan.present.text import visible


def count_table(name: str, counts: Mapping[str, int], title: str = "") -> ResultTable:
    """Returns a table of things that were counted. JSON has the counts as one object, under the same name."""
    columns = [Column("what", "What", itemgetter(0)), Column("count", "Count", itemgetter(1))]
    return ResultTable(name, name, list(counts.items()), columns, title)


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {visible(sentence)}" for sentence in sentences)

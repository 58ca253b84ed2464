"""What editing a table's text means, for YAML and CSV alike: some values change, and nothing else does."""

import codecs
from collections.abc import Callable
from typing import Any, NamedTuple

# With these codecs a byte order mark stays in the text, and the bytes keep their order. The longer marks are first.
_CODEC_OF_MARK = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}


class CannotEditError(Exception):
    """This change cannot be made in this text. The caller writes the file afresh."""


class ColumnEdit(NamedTuple):
    """New values for one key."""

    values: dict[int, Any]  # by row of the new table
    # From a value and the text that it replaces, to its text. "" is no value.
    spell: Callable[[Any, str], str]
    is_name: bool  # any text may stand there, so it may need quotes


class RowsEdit(NamedTuple):
    """What becomes of a table: first come old rows, in their order, and then `added` new ones."""

    old_count: int
    # The old row that each row starts as. An old row may be there several times, or not at all.
    sources: list[int]
    added: int
    columns: dict[str, ColumnEdit]

    @property
    def added_rows(self) -> range:
        return range(len(self.sources), len(self.sources) + self.added)

    @property
    def is_empty(self) -> bool:
        return not self.columns and not self.added and self.sources == list(range(self.old_count))

    def successors(self) -> dict[int, range]:
        """Returns the new rows that each old row becomes, for the old rows that change in any way."""
        changed = set[int]().union(*(column.values for column in self.columns.values()))
        counts = [0] * self.old_count
        for source in self.sources:
            counts[source] += 1
        result = {}
        first = 0
        for old_row, count in enumerate(counts):
            if count != 1 or first in changed:
                result[old_row] = range(first, first + count)
            first += count
        return result


class DecodedFile(NamedTuple):
    """A file's text, and how to make bytes of the same kind again."""

    text: str
    codec: str
    mark: str  # its byte order mark, if it has one

    @classmethod
    def of(cls, data: bytes, encoding: str) -> "DecodedFile":
        """Returns the text of these bytes. A byte order mark goes before `encoding`."""
        codec = next((codec for mark, codec in _CODEC_OF_MARK.items() if data.startswith(mark)), encoding)
        marked = data.decode(codec)
        text = marked.lstrip("\ufeff")
        return cls(text, codec, marked[: len(marked) - len(text)])

    def encode(self, text: str) -> bytes:
        """Returns another text in this file's encoding; or in UTF-8, if it has a letter that the encoding lacks."""
        try:
            return (self.mark + text).encode(self.codec)
        except UnicodeError:
            return text.encode("utf-8", "backslashreplace")

"""Replacing, adding and removing items in a YAML text. Every comment stays."""

import re
from collections.abc import Collection
from typing import NamedTuple

from maxplan.files.editing import CannotEditError
from maxplan.files.yaml_spans import Span, YamlText

_NEWLINE = re.compile(r"\r\n|\r|\n")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_UP_TO_COMMA = re.compile(r"(?:\s|#[^\r\n]*+)*+,")
_UP_TO_DASH = re.compile(r"(?:\s|#[^\r\n]*+)*+-")


class Item(NamedTuple):
    """A key with its value, or a member of a list with its dash."""

    start: int
    end: int
    nodes: list[Span]


class _Splice(NamedTuple):
    start: int
    end: int
    text: str


class YamlEditor(YamlText):
    """Collects changes, and makes them all at once in `result`.

    What is added at one place comes out in the order of the calls. So change a node before what holds it.
    """

    def __init__(self, text: str, newline: str = "\n") -> None:
        super().__init__(text)
        first_newline = _NEWLINE.search(text)
        self.newline = first_newline[0] if first_newline else newline
        self._splices: list[_Splice] = []

    def result(self) -> str:
        """Returns the changed text. Raises CannotEditError if two changes overlap."""
        pieces = []
        done = 0
        for splice in sorted(self._splices, key=lambda splice: (splice.start, splice.end)):
            if splice.start < done:
                raise CannotEditError
            pieces += [self.text[done : splice.start], splice.text]
            done = splice.end
        return "".join([*pieces, self.text[done:]])

    def splice(self, start: int, end: int, text: str) -> None:
        self._splices.append(_Splice(start, end, text))

    def replace(self, node: Span, text: str) -> None:
        """Puts `text` in place of a node. Its anchor stays."""
        self.splice(node.start, node.end, f": {text}" if node.is_bare_colon else text)

    def items(self, collection: Span) -> list[Item]:
        """Returns the items of a mapping or a list."""
        if collection.kind == "mapping":
            return [Item(key.outer_start, value.end, [key, value]) for key, value in collection.entries]
        items = []
        position = collection.start
        for member in collection.children:
            dash = None if collection.is_flow else _UP_TO_DASH.match(self.text, position)
            items.append(Item(dash.end() - 1 if dash else member.outer_start, member.end, [member]))
            position = member.end
        return items

    def column_of(self, place: int) -> int:
        """Returns how many characters stand before `place` on its line."""
        start = place
        while start and self.text[start - 1] not in "\r\n":
            start -= 1
        return place - start

    def add_lines(self, place: int, lines: list[str]) -> None:
        """Adds lines below the one that `place` is on, so that its comment stays with it."""
        end = self._line_end(place)
        self.splice(end, end, "".join(self.newline + line for line in lines))

    def add_after(self, collection: Span, item: Item, texts: list[str]) -> None:
        """Adds items after this one. For a block list, each text starts with its dash."""
        if collection.is_flow:
            self.splice(item.end, item.end, "".join(f", {text}" for text in texts))
        else:
            indent = " " * self.column_of(item.start)
            self.add_lines(item.end, [indent + text for text in texts])

    def add_before(self, collection: Span, item: Item, texts: list[str]) -> None:
        between = ", " if collection.is_flow else self.newline + " " * self.column_of(item.start)
        self.splice(item.start, item.start, "".join(text + between for text in texts))

    def remove_and_append(self, collection: Span, removed: Collection[int], texts: list[str]) -> None:
        """Removes the items with these numbers, and adds items at the end."""
        if not removed and not texts:
            return
        items = self.items(collection)
        first_kept = next((number for number in range(len(items)) if number not in removed), len(items))
        for number in removed:
            if collection.is_flow:
                self._remove_from_flow(items, number, follows_kept_item=first_kept < number)
            else:
                self._remove_from_block(items[number])
        if collection.is_flow and first_kept == len(items):
            place = items[-1].end if items else collection.start + 1
            self.splice(place, place, ", ".join(texts))
        elif texts:
            self.add_after(collection, items[-1], texts)

    def bare_text(self, node: Span) -> str:
        """Returns a node's text without comments and anchors, for a copy of it."""
        cuts = [(span.outer_start, span.start) for span in node.nodes() if span is not node]
        for comment in self.comments_in(node.start, node.end, [node]):
            before = self.text[node.start : comment.start()].rstrip()
            cuts.append((node.start + len(before), comment.end()))
        pieces = []
        done = node.start
        for start, end in sorted(cuts):
            pieces.append(self.text[done:start])
            done = max(done, end)
        return "".join([*pieces, self.text[done : node.end]])

    def _line_end(self, place: int) -> int:
        rest = _REST_OF_LINE.match(self.text, place)
        return rest.end() if rest else place

    def _comments(self, item: Item) -> list[str]:
        return [comment[0] for comment in self.comments_in(item.start, item.end, item.nodes)]

    def _remove_from_block(self, item: Item) -> None:
        """Removes an item with its lines. Its comments stay in its place."""
        column = self.column_of(item.start)
        line_start = item.start - column
        line_end = self._line_end(item.end)
        comments = self._comments(item)
        if last_comment := self.text[item.end : line_end].lstrip():
            comments.append(last_comment)
        if comments or self.text[line_start : item.start].strip() or not line_start:
            self.splice(item.start, line_end, (self.newline + " " * column).join(comments))
        else:
            newline = 2 if self.text.endswith("\r\n", 0, line_start) else 1
            self.splice(line_start - newline, line_end, "")

    def _remove_from_flow(self, items: list[Item], number: int, *, follows_kept_item: bool) -> None:
        """Removes an item and one comma: that before it, or for the first items, that after it."""
        item = items[number]
        comments = self._comments(item)
        between = self.newline + " " * self.column_of(item.start) if comments else ""
        self.splice(item.start, item.end, "".join(f" {comment}{between}" for comment in comments))
        if follows_kept_item:
            self._remove_comma(items[number - 1].end, item.start)
        elif number + 1 < len(items):
            self._remove_comma(item.end, items[number + 1].start)
        elif comma := _UP_TO_COMMA.match(self.text, item.end):
            self._remove_comma(item.end, comma.end())

    def _remove_comma(self, start: int, end: int) -> None:
        """Removes all that is between two items; or only the comma, if there is a comment too."""
        comma = _UP_TO_COMMA.match(self.text, start)
        if comma and "#" in self.text[start:end]:
            self.splice(comma.end() - 1, comma.end(), "")
        else:
            self.splice(start, end, "")

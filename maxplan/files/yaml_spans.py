"""Where each value of a YAML text stands."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_LINE_BREAK = re.compile("\r\n|[\r\n\x85\u2028\u2029]")
_ANCHOR_AND_TAG = re.compile(r"(?:[&!][^\s,\]}]*(?:\s+(?:#[^\r\n]*\s+)*)?)*")
_COLON = re.compile(r"[ \t]*:?")
_COLON_IN_FLOW = re.compile(r"[ \t]*:?(?: (?=[,}]))?")
_COMMENT = re.compile(r"#[^\r\n]*")


@dataclass(slots=True)
class Span:
    """One node. An empty value in a mapping, as in `key:`, has the colon as its text."""

    kind: Literal["scalar", "alias", "mapping", "list"]
    outer_start: int  # with its anchor and its tag
    start: int
    end: int
    value: str = ""  # of a scalar; or the anchor that an alias names
    quote: str = ""  # of a scalar: ' or " if it has them
    is_flow: bool = False  # it is written with brackets
    is_bare_colon: bool = False
    children: list["Span"] = field(default_factory=list)  # of a mapping: key, value, key, value and so on

    @property
    def entries(self) -> list[tuple["Span", "Span"]]:
        """The keys and values of a mapping."""
        return list(zip(self.children[::2], self.children[1::2]))

    def nodes(self) -> Iterator["Span"]:
        """Yields this node and all within it, in the order of the text."""
        yield self
        for child in self.children:
            yield from child.nodes()


class YamlText:
    """A text that is known to be valid YAML, with its nodes. Aliases are not followed."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.anchors: dict[str, Span] = {}
        self._line_starts = [0, *(match.end() for match in _LINE_BREAK.finditer(text)), len(text)]
        self._next_event: Any = _LOADER(text).get_event
        self._next_event()
        documents = []
        while type(self._next_event()) is yaml.DocumentStartEvent:
            documents.append(self._span(self._next_event()))
            self._next_event()
        self.root = max(documents, key=lambda span: span.end - span.start)  # any others are empty

    def comments_in(self, start: int, end: int, nodes: list[Span]) -> list[re.Match[str]]:
        """Returns the comments between two places. `nodes` are all that stand there, since a name may have a #."""
        if self.text.find("#", start, end) < 0:
            return []
        comments: list[re.Match[str]] = []
        for scalar in (span for node in nodes for span in node.nodes() if span.kind == "scalar"):
            comments += _COMMENT.finditer(self.text, start, scalar.start)
            start = scalar.end
        return [*comments, *_COMMENT.finditer(self.text, start, end)]

    def _place(self, mark: Any) -> int:
        place: int = self._line_starts[mark.line] + mark.column
        return place

    def _span(self, event: Any) -> Span:
        """Returns the node that starts with this event of the parser, and reads on to its end."""
        start = self._place(event.start_mark)
        end = self._place(event.end_mark)
        if type(event) is yaml.AliasEvent:
            return Span("alias", start, start, end, event.anchor or "")
        if type(event) is yaml.ScalarEvent:
            span = Span("scalar", start, start, end, event.value)
            if event.style in ("'", '"'):
                span.quote = event.style
            elif event.style:  # a block of text, whose end is given as the start of the next line
                span.end = start + len(self.text[start:end].rstrip())
        else:
            span = self._collection(event, start)
        if event.anchor or event.tag:
            span.start = min(self._end_of(_ANCHOR_AND_TAG, start), span.end)
            if event.anchor:
                self.anchors[event.anchor] = span
        return span

    def _collection(self, opening: Any, start: int) -> Span:
        """Returns a mapping or a list, with its children."""
        is_mapping = type(opening) is yaml.MappingStartEvent
        closing = yaml.MappingEndEvent if is_mapping else yaml.SequenceEndEvent
        span = Span(
            "mapping" if is_mapping else "list", start, start, start, is_flow=bool(opening.flow_style)
        )
        children = span.children
        while type(event := self._next_event()) is not closing:
            child = self._span(event)
            if child.outer_start == child.end and is_mapping and len(children) % 2:
                key_end = children[-1].end
                end = self._end_of(_COLON_IN_FLOW if span.is_flow else _COLON, key_end)
                child = Span("scalar", key_end, key_end, end, is_bare_colon=True)
            children.append(child)
        span.end = self._place(event.end_mark) if span.is_flow else children[-1].end
        return span

    def _end_of(self, pattern: re.Pattern[str], start: int) -> int:
        match = pattern.match(self.text, start)
        return match.end() if match else start

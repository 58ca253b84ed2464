"""YAML as nested text with line numbers.

Walking the parser's events is several times faster than loading, and guesses no types: `NO` and `010`
stay as written.
"""

import re
from typing import Any, TypeAlias

import yaml

from maxplan import limits
from maxplan.errors import FileLine, InputError, Problems, error_at

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")}
ODD_SPACE = ("a no-break or wide space stands for a space", "Type it again as a plain space.")
_SLIPS = {
    r"^ *-?\t+ *[^\s#]": ("a tab is used for indenting", "Indent with spaces."),
    r"(^ *-?|:)[\xa0\u3000]": ODD_SPACE,
    r"^```": ("this is a Markdown fence, not YAML", "Remove the lines with ```."),
}


class Mapping(dict[str, "Node"]):
    __slots__ = ("line", "lines")
    line: int
    lines: dict[str, int] | None  # only the keys that are not on `line`

    def line_of(self, key: str) -> int:
        return self.lines.get(key, self.line) if self.lines else self.line

    def put(self, key: str, value: "Node", line: int) -> None:
        self[key] = value
        if line != self.line:
            self.lines = self.lines or {}
            self.lines[key] = line


class Sequence(list["Node"]):
    __slots__ = ("line", "lines")
    line: int
    lines: list[int]


Node: TypeAlias = str | Mapping | Sequence


def mapping(line: int) -> Mapping:
    node = Mapping()
    node.line, node.lines = line, None
    return node


def parse(text: str, file: str, problems: Problems) -> Node:
    """The file's one document; "" if it is empty. Repeated keys go to `problems`."""
    try:
        return _Walker(text, file, problems).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        hint = "Remove it, or check the file's encoding."
        raise error_at(FileLine(file, line), "a control character, which YAML does not allow", hint) from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    lines = text.splitlines() or [""]
    found = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    for at in range(found, max(found - 3, -1), -1):  # the parser may notice a line or two late
        for pattern, (cause, cure) in _SLIPS.items():
            if re.search(pattern, lines[at]):
                return error_at(FileLine(file, at + 1), cause, cure)
    context, hint = (
        error.context or "",
        "Check the indentation, and put quotes around a name with : , [ ] { }.",
    )
    if error.context_mark and re.search("flow|quoted|simple key", context):
        # The parser notices an open bracket or quote only on a later line.
        found = min(error.context_mark.line, found)
        hint = (
            "Look for a missing bracket, comma, colon or quote, and put quotes around a name with , [ ] { }."
        )
    return error_at(FileLine(file, found + 1), f"not valid YAML: {error.problem} {context}".strip(), hint)


class _Walker:
    def __init__(self, text: str, file: str, problems: Problems) -> None:
        self.next_event: Any = _LOADER(text).get_event
        self.file, self.problems = file, problems
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.shared: dict[str, str] = {}  # one string for all equal keys
        self.values = 0

    def document(self) -> Node:
        self.next_event()
        root: Node = ""
        while type(self.next_event()) is yaml.DocumentStartEvent:
            event = self.next_event()
            node = self.node(event, 0)
            if root != "" and node != "":
                raise self.error(event, "a second document starts here; a file holds one network")
            root = node or root
            self.next_event()
        return root

    def error(self, event: Any, message: str, hint: str = "") -> InputError:
        return error_at(FileLine(self.file, event.start_mark.line + 1), message, hint)

    def node(self, event: Any, depth: int) -> Node:
        kind, before = type(event), self.values
        node: Node
        if kind is yaml.AliasEvent:
            if event.anchor not in self.anchors:
                raise self.error(
                    event, f"*{event.anchor} refers to no finished anchor", "Quote it if it is a name."
                )
            node, size = self.anchors[event.anchor]
            self.values += size
        elif event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise self.error(event, f"the tag {event.tag} is not supported", "Quote it if it is a name.")
        elif kind is yaml.ScalarEvent:
            node = event.value
        elif depth >= limits.NESTING:
            raise self.error(event, f"nested deeper than the limit of {limits.NESTING} levels")
        elif kind is yaml.MappingStartEvent:
            node = self.mapping(event.start_mark.line + 1, depth + 1)
        else:
            node = self.sequence(event.start_mark.line + 1, depth + 1)
        self.values += 1
        if self.values > limits.YAML_VALUES:
            raise self.error(event, f"over the limit of {limits.YAML_VALUES:,} values, with aliases expanded")
        if event.anchor is not None and kind is not yaml.AliasEvent:
            self.anchors[event.anchor] = node, self.values - before
        return node

    def sequence(self, line: int, depth: int) -> Sequence:
        node = Sequence()
        node.line, node.lines = line, []
        while type(event := self.next_event()) is not yaml.SequenceEndEvent:
            node.append(self.node(event, depth))
            node.lines.append(event.start_mark.line + 1)
            if len(node) > limits.ROWS:
                raise self.error(event, f"this list is longer than the limit of {limits.ROWS:,} rows")
        return node

    def mapping(self, line: int, depth: int) -> Mapping:
        node, next_event, scalar, share = (
            mapping(line),
            self.next_event,
            yaml.ScalarEvent,
            self.shared.setdefault,
        )
        while type(event := next_event()) is not yaml.MappingEndEvent:
            # Nearly every key and value is a bare scalar, which needs none of `node`'s checks.
            bare = type(event) is scalar and event.anchor is event.tag
            key = event.value if bare else self.node(event, depth)
            if type(key) is not str:
                raise self.error(
                    event, "a key must be plain text", "Put quotes around a name with [ ] or { }."
                )
            key_line = event.start_mark.line + 1
            event = next_event()
            bare = type(event) is scalar and event.anchor is event.tag
            value = event.value if bare else self.node(event, depth)
            if key in node:
                self.repeated(node, key, value, key_line)
            elif key_line == line:
                node[share(key, key)] = value
            else:
                node.put(share(key, key), value, key_line)
        self.values += len(node)
        if "<<" in node:
            self.merge(node)
        return node

    def repeated(self, node: Mapping, key: str, value: Node, line: int) -> None:
        if not (key.isdigit() and value == ""):  # split decimal commas get a better message later
            first = FileLine(self.file, node.line_of(key))
            self.problems.add(FileLine(self.file, line), f"{key} is given twice, first at {first}")

    def merge(self, node: Mapping) -> None:
        merged = node.pop("<<")
        for other in merged if isinstance(merged, Sequence) else [merged]:
            if not isinstance(other, Mapping):
                raise error_at(
                    FileLine(self.file, node.line_of("<<")), "<< needs a mapping, or a list of them"
                )
            for key, value in other.items():
                if key not in node:
                    node.put(key, value, other.line_of(key))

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
# Common slips, each with its message and its hint.
ODD_SPACE = ("a no-break or wide space stands for a space", "Type it again as a plain space.")
_SLIPS = {
    r"^ *-?\t+ *[^\s#]": ("a tab is used for indenting", "Indent with spaces."),
    r"(^ *-?|:)[\xa0\u3000]": ODD_SPACE,
    r"^```": ("this is a Markdown fence, not YAML", "Remove the lines with ```."),
}
_SLIP_WITHIN = 3  # lines: the parser may notice one a line or two late
_CONTROL_CHARACTER = "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]"


class Mapping(dict[str, "Node"]):
    """A YAML mapping that knows the line of each key."""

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
    """A YAML list that knows the line of each item."""

    __slots__ = ("line", "lines")
    line: int
    lines: list[int]


Node: TypeAlias = str | Mapping | Sequence


def mapping(line: int) -> Mapping:
    """Returns an empty mapping that starts on this line."""
    node = Mapping()
    node.line = line
    node.lines = None
    return node


def parse(text: str, file: str, problems: Problems) -> Node:
    """Returns the file's one document, or "" if it is empty. Repeated keys go to `problems`."""
    try:
        return _NodeReader(text, file, problems).read_document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except (yaml.YAMLError, UnicodeError):
        control = re.search(_CONTROL_CHARACTER, text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        hint = "Remove it, or check the file's encoding."
        raise error_at(FileLine(file, line), "a control character, which YAML does not allow", hint) from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    """Returns the parser's error in plain words, at the line that most likely causes it."""
    lines = text.splitlines() or [""]
    noticed = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    for index in range(noticed, max(noticed - _SLIP_WITHIN, -1), -1):
        for pattern, (message, hint) in _SLIPS.items():
            if re.search(pattern, lines[index]):
                return error_at(FileLine(file, index + 1), message, hint)
    context = error.context or ""
    if error.context_mark and re.search("flow|quoted|simple key", context):
        # The parser notices an open bracket or quote only on a later line.
        index = min(error.context_mark.line, noticed)
        hint = (
            "Look for a missing bracket, comma, colon or quote, and put quotes around a name with , [ ] { }."
        )
    else:
        index = noticed
        hint = "Check the indentation, and put quotes around a name with : , [ ] { }."
    return error_at(FileLine(file, index + 1), f"not valid YAML: {error.problem} {context}".strip(), hint)


class _NodeReader:
    """Builds nodes from the parser's events, within the limits on size and depth."""

    def __init__(self, text: str, file: str, problems: Problems) -> None:
        self.next_event: Any = _LOADER(text).get_event
        self.file = file
        self.problems = problems
        self.anchors: dict[str, tuple[Node, int]] = {}  # each with the number of values in it
        self.shared_keys: dict[str, str] = {}  # one string for all equal keys
        self.value_count = 0

    def read_document(self) -> Node:
        self.next_event()  # the start of the stream
        root: Node = ""
        while type(self.next_event()) is yaml.DocumentStartEvent:
            event = self.next_event()
            node = self.read_node(event, 0)
            if root != "" and node != "":
                raise self.error(event, "a second document starts here; a file holds one network")
            root = node or root
            self.next_event()  # the end of the document
        return root

    def error(self, event: Any, message: str, hint: str = "") -> InputError:
        return error_at(FileLine(self.file, event.start_mark.line + 1), message, hint)

    def read_node(self, event: Any, depth: int) -> Node:
        """Returns the node that starts with this event."""
        kind = type(event)
        count_before = self.value_count
        node: Node
        if kind is yaml.AliasEvent:
            node = self.follow_alias(event)
        elif event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise self.error(event, f"the tag {event.tag} is not supported", "Quote it if it is a name.")
        elif kind is yaml.ScalarEvent:
            node = event.value
        elif depth >= limits.NESTING:
            raise self.error(event, f"nested deeper than the limit of {limits.NESTING} levels")
        elif kind is yaml.MappingStartEvent:
            node = self.read_mapping(event.start_mark.line + 1, depth + 1)
        else:
            node = self.read_sequence(event.start_mark.line + 1, depth + 1)
        self.value_count += 1
        if self.value_count > limits.YAML_VALUES:
            raise self.error(event, f"over the limit of {limits.YAML_VALUES:,} values, with aliases expanded")
        if event.anchor is not None and kind is not yaml.AliasEvent:
            self.anchors[event.anchor] = (node, self.value_count - count_before)
        return node

    def follow_alias(self, event: Any) -> Node:
        if event.anchor not in self.anchors:
            raise self.error(
                event, f"*{event.anchor} refers to no finished anchor", "Quote it if it is a name."
            )
        node, size = self.anchors[event.anchor]
        self.value_count += size
        return node

    def read_sequence(self, line: int, depth: int) -> Sequence:
        node = Sequence()
        node.line = line
        node.lines = []
        while type(event := self.next_event()) is not yaml.SequenceEndEvent:
            node.append(self.read_node(event, depth))
            node.lines.append(event.start_mark.line + 1)
            if len(node) > limits.ROWS:
                raise self.error(event, f"this list is longer than the limit of {limits.ROWS:,} rows")
        return node

    def read_mapping(self, line: int, depth: int) -> Mapping:
        node = mapping(line)
        # This loop is most of the time that a large file takes, so what it needs is looked up once.
        next_event = self.next_event
        scalar = yaml.ScalarEvent
        share = self.shared_keys.setdefault
        while type(event := next_event()) is not yaml.MappingEndEvent:
            # Nearly every key and value is a bare scalar, which needs none of the checks of `read_node`.
            is_bare = type(event) is scalar and event.anchor is None and event.tag is None
            key = event.value if is_bare else self.read_node(event, depth)
            if type(key) is not str:
                raise self.error(
                    event, "a key must be plain text", "Put quotes around a name with [ ] or { }."
                )
            key_line = event.start_mark.line + 1
            event = next_event()
            is_bare = type(event) is scalar and event.anchor is None and event.tag is None
            value = event.value if is_bare else self.read_node(event, depth)
            if key in node:
                self.report_repeated_key(node, key, value, key_line)
            elif key_line == line:
                node[share(key, key)] = value
            else:
                node.put(share(key, key), value, key_line)
        self.value_count += len(node)
        if "<<" in node:
            self.merge_into(node)
        return node

    def report_repeated_key(self, node: Mapping, key: str, value: Node, line: int) -> None:
        if key.isdigit() and value == "":
            return  # a number split at its decimal comma gets a better message later
        first = FileLine(self.file, node.line_of(key))
        self.problems.add(FileLine(self.file, line), f"{key} is given twice, first at {first}")

    def merge_into(self, node: Mapping) -> None:
        """Replaces the key << by those keys of its mappings that the node does not have itself."""
        merged = node.pop("<<")
        others = merged if isinstance(merged, Sequence) else [merged]
        for other in others:
            if not isinstance(other, Mapping):
                raise error_at(
                    FileLine(self.file, node.line_of("<<")), "<< needs a mapping, or a list of them"
                )
            for key, value in other.items():
                if key not in node:
                    node.put(key, value, other.line_of(key))

"""Finding and changing elements in the text of a workbook's XML. A parser would write all the rest anew."""

import html
import re
from functools import cache


@cache
def elements(name: str) -> re.Pattern[str]:
    """Returns the pattern for elements that hold none of their own kind. `name` is a pattern too."""
    return re.compile(
        rf"<(?P<tag>(?:\w+:)?(?:{name}))(?P<attributes>\s[^>]*?)?(?:/>|>(?P<content>.*?)</(?P=tag)>)",
        re.DOTALL,
    )


@cache
def _attribute_pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"""\s{name}\s*=\s*(["'])(.*?)\1""", re.DOTALL)


def attribute(attributes: str | None, name: str) -> str:
    """Returns the value of an attribute, or "" if there is none."""
    match = _attribute_pattern(name).search(attributes or "")
    return html.unescape(match[2]) if match else ""


def with_attribute(attributes: str | None, name: str, value: object) -> str:
    """Returns the attributes with a new value for one, or without it if that is "". The value needs no escaping."""
    text = "" if value == "" else f' {name}="{value}"'
    changed, count = _attribute_pattern(name).subn(text, attributes or "", count=1)
    return changed if count else text + changed


def element(tag: str, attributes: str | None, content: str | None) -> str:
    start = f"<{tag}{attributes or ''}"
    return f"{start}>{content}</{tag}>" if content else f"{start}/>"


def escape(text: str) -> str:
    return html.escape(text, quote=False)

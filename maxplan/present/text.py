"""Text that is safe to show: a name from a file must not steer a terminal, or break a line."""

import re

# Control characters, and the marks that reorder or break the text around them.
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SPELLINGS = {"→": "->", "λ": "lambda", "τ": "tau", "ε": "eps", "⊗": "(x)", "≤": "<="}


def visible(text: str) -> str:
    """Returns the text with each control character written as its escape.

    >>> visible("a\\x1b[2Jb")
    'a\\\\x1b[2Jb'
    """
    return CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def printable(text: str, encoding: str) -> str:
    """Returns one line that this encoding can carry: symbols are spelled out, and other letters escaped."""
    text = visible(text)
    if text.isascii() or encoding.lower().startswith("utf"):
        return text
    for symbol, spelling in _SPELLINGS.items():
        if symbol in text and not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, spelling)
    return text.encode(encoding, "backslashreplace").decode(encoding)

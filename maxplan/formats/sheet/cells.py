"""Times of day, as sheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from maxplan.timetable.values import DAY, HOUR, MINUTE, SECOND

# The plainest way that a sheet uses is its own. The others could be kilometres or train numbers.
STYLES = {
    "8:05": r"(\d{1,2}) ?[:h時시/+] ?([0-5]\d)(?:[分분]|:([0-5]\d)(?:[.,]0+)?)?",
    "8.05": r"(\d{1,2})[. /+]([0-5]\d)(?:\.([0-5]\d))?",
    "0805": r"(\d{1,2})[/+]?([0-5]\d)()",
    "a share of a day": r"[01][.,]\d{5,}",
}
_DATE = r"(?:(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})[ T])?"
_NOTE = r"[^\w:.,+-]*"  # brackets and footnote signs
_CELL = {
    style: re.compile(
        rf"{_DATE}{_NOTE}(?P<before>오전|오후|午前|午後|[^\W\d]?|arr|dep|an|ab){_NOTE}{time}(?P<half>½)?{_NOTE}(?P<after>[ap]\.? ?m\.?|uhr|[^\W\d]{{0,2}}|arr|dep){_NOTE}(?:\(?\+1\)?|\(\d\))?"
    )
    for style, time in list(STYLES.items())[:3]
}
_PAIR = re.compile(r"(.*\d\D?)(?: ?[-–/~] ?| )(\D{0,4}\d.*)")
_LATEST = 48 * HOUR


class Time(NamedTuple):
    """What one cell says: one time, or an arrival and a departure."""

    times: tuple[int, ...]
    half_day: bool = False  # it says am or pm


def style_of(texts: Iterable[str]) -> str | None:
    """How the times among these distinct texts are written; None if there are hardly any."""
    # 08/12 is a passing time in any style, and may be a date.
    texts = [text for text in texts if len(text) < 40 and not re.fullmatch(r"\d+[/+]\d+\D?", text)]
    for style, pattern in STYLES.items():
        matcher = _CELL[style] if style == "8:05" else re.compile(pattern)
        if sum(bool(matcher.fullmatch(_plain(text))) for text in texts) >= 2:
            return style
    return None


def times_in(texts: Iterable[str], style: str) -> dict[str, Time]:
    """Those of the texts that are times. A lone a or p means am or pm only in a sheet with no hour above 12."""
    texts = set(texts)
    padded = dict[str, str]()
    if style == "8.05" and any(re.fullmatch(r"\d\d?\.[1-5]", text) for text in texts):
        # A spreadsheet that holds such times as numbers drops their last zeros.
        padded = {text: f"{float(text):.2f}" for text in texts if re.fullmatch(r"[12]?\d(\.[1-5])?", text)}
    matches = {
        text: found
        for text in texts
        if len(text) < 60 and (found := _matches(_plain(padded.get(text, text)), style))
    }
    hours = [int(match[2]) for found in matches.values() for match in found]
    letters = max(hours, default=0) <= 12 and any(
        match["after"] == "p" for found in matches.values() for match in found
    )
    read = {}
    for text, parts in matches.items():
        times, said = zip(*(_time(match, letters) for match in parts))
        if max(times) < _LATEST:
            read[text] = Time(times, any(said))
    return read


def share_of_day(text: str, *, surely: bool) -> Time | None:
    """A time that lost its format in a spreadsheet. Among other times, `surely`, 0.75 is one too."""
    if re.fullmatch(r"[01][.,]\d+" if surely else STYLES["a share of a day"], text):
        seconds = float(text.replace(",", ".")) * DAY / SECOND
        return Time((round(seconds) * SECOND,))
    return None


def _plain(text: str) -> str:
    return (
        text.lower()
        if text.isascii()
        else unicodedata.normalize("NFKC", text.replace("½", "\0")).replace("\0", "½").lower()
    )


def _matches(text: str, style: str) -> list[re.Match[str]]:
    if style not in _CELL:
        return []
    if match := _CELL[style].fullmatch(text):
        # With no colon, a letter makes it as likely a train's name.
        is_slip = match["before"] in ("o", "l", "i") and len(match[2]) == 1  # for 0 or 1
        return [] if is_slip or (style != "8:05" and match["before"]) else [match]
    pair = _PAIR.fullmatch(text) if style == "8:05" else None
    both = [_CELL[style].fullmatch(part) for part in pair.groups()] if pair else []
    return [match for match in both if match] if all(both) else []


def _time(match: re.Match[str], letters: bool) -> tuple[int, bool]:
    hour, word = (
        int(match[2]),
        match["before"]
        if len(match["before"]) == 2 and not match["before"].isascii()
        else re.sub(r"\W", "", match["after"]),
    )
    half = {"am": 0, "오전": 0, "午前": 0, "pm": 12, "오후": 12, "午後": 12} | (
        {"a": 0, "p": 12} if letters else {}
    )
    hour = hour % 12 + half[word] if word in half and hour <= 12 else hour
    seconds = int(match[4] or 0) + 30 * bool(match["half"])
    return hour * HOUR + int(match[3]) * MINUTE + seconds * SECOND, word in half

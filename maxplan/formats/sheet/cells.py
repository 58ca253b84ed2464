"""Times of day, as sheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

from maxplan.timetable.values import DAY, HOUR, MINUTE, SECOND

TimeStyle = Literal["8:05", "8.05", "0805", "a share of a day"]

# The plainest comes first. A sheet's style is the plainest that it uses: the others could be kilometres or train numbers.
_CLOCKS: dict[TimeStyle, str] = {
    "8:05": r"(?P<hour>\d{1,2}) ?(?P<separator>[:h時시/+]) ?(?P<minute>[0-5]\d)(?:[分분]|:(?P<second>[0-5]\d)(?:[.,]0+)?)?",
    "8.05": r"(?P<hour>\d{1,2})(?P<separator>[. /+])(?P<minute>[0-5]\d)(?:\.(?P<second>[0-5]\d))?",
    "0805": r"(?P<hour>\d{1,2})(?P<separator>[/+]?)(?P<minute>[0-5]\d)(?P<second>)",
}
_LONG_SHARE = re.compile(r"[01][.,]\d{5,}")
_ANY_SHARE = re.compile(r"[01][.,]\d+")

# What may stand in a cell around its time.
_DATE = r"(?:(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4})[ T])?"
_SIGNS = r"[^\w:.,+-]*"  # brackets and footnote signs
_WORD_BEFORE = r"(?P<before>오전|오후|午前|午後|[^\W\d]?|arr|dep|an|ab)"
_HALF_MINUTE = r"(?P<half_minute>½)?"
_WORD_AFTER = r"(?P<after>[ap]\.? ?m\.?|uhr|[^\W\d]{0,2}|arr|dep)"
_NEXT_DAY_OR_FOOTNOTE = r"(?:\(?\+1\)?|\(\d\))?"
_CELLS = {
    style: re.compile(
        f"{_DATE}{_SIGNS}{_WORD_BEFORE}{_SIGNS}{clock}{_HALF_MINUTE}{_SIGNS}{_WORD_AFTER}{_SIGNS}{_NEXT_DAY_OR_FOOTNOTE}"
    )
    for style, clock in _CLOCKS.items()
}
_TWO_TIMES = re.compile(r"(.*\d\D?)(?: ?[-–/~] ?| )(\D{0,4}\d.*)")
# What shows that a sheet uses a style. All but the plainest must stand bare.
_SIGNS_OF_STYLE: dict[TimeStyle, re.Pattern[str]] = {
    "8:05": _CELLS["8:05"],
    "8.05": re.compile(_CLOCKS["8.05"]),
    "0805": re.compile(_CLOCKS["0805"]),
    "a share of a day": _LONG_SHARE,
}

# The hour at which each half of the day starts.
_HALF_DAY_WORDS = {"am": 0, "오전": 0, "午前": 0, "pm": 12, "오후": 12, "午後": 12}
_HALF_DAY_LETTERS = {"a": 0, "p": 12}
_LATEST = 48 * HOUR
_LONGEST_SAMPLE = 40  # characters, of a text that tells the style
_LONGEST_CELL = 60  # characters, of a text that holds times


class CellTime(NamedTuple):
    """What one cell says: one time, or an arrival and a departure."""

    times: tuple[int, ...]
    names_half_day: bool = False  # it says am or pm
    passes: bool = False  # it is written as 08/12: the train does not stop


def style_of(texts: Iterable[str]) -> TimeStyle | None:
    """Returns how the times among these distinct texts are written, or None if there are hardly any."""
    # 08/12 is a passing time in any style, and may be a date.
    samples = [
        text for text in texts if len(text) < _LONGEST_SAMPLE and not re.fullmatch(r"\d+[/+]\d+\D?", text)
    ]
    for style, pattern in _SIGNS_OF_STYLE.items():
        if sum(bool(pattern.fullmatch(_plain_text(text))) for text in samples) >= 2:
            return style
    return None


def times_in(texts: Iterable[str], style: TimeStyle) -> dict[str, CellTime]:
    """Returns what each text says, for those that are times."""
    texts = {text for text in texts if len(text) < _LONGEST_CELL}
    in_full = _with_last_zeros(texts) if style == "8.05" else {}
    matches_of = {text: _match_times(_plain_text(in_full.get(text, text)), style) for text in texts}
    half_days = _half_day_words([match for matches in matches_of.values() for match in matches])
    times = {text: _cell_time(matches, half_days) for text, matches in matches_of.items() if matches}
    return {text: time for text, time in times.items() if max(time.times) < _LATEST}


def share_of_day(text: str, *, among_times: bool) -> CellTime | None:
    """Returns the time for a number that lost its format in a spreadsheet, or None if it is no such number.

    A short one, such as 0.75, counts only `among_times`.
    """
    pattern = _ANY_SHARE if among_times else _LONG_SHARE
    if not pattern.fullmatch(text):
        return None
    seconds = float(text.replace(",", ".")) * DAY / SECOND
    return CellTime((round(seconds) * SECOND,))


def times_and_shares_in(texts: set[str], style: TimeStyle, *, among_times: bool) -> dict[str, CellTime]:
    """Returns what each text says, for those that are times or shares of a day."""
    times = times_in(texts, style)
    for text in texts - times.keys():
        if share := share_of_day(text, among_times=among_times):
            times[text] = share
    return times


def clocks_in(text: str, style: TimeStyle) -> list[re.Match[str]]:
    """Returns the parts of each time in a cell. They are matches in its plain text, or in the two halves of that."""
    return _match_times(_plain_text(text), style)


def _with_last_zeros(texts: set[str]) -> dict[str, str]:
    """Returns "9.20" for "9.2", and so on. A spreadsheet that holds times as numbers drops their last zeros."""
    if not any(re.fullmatch(r"\d\d?\.[1-5]", text) for text in texts):
        return {}
    return {text: f"{float(text):.2f}" for text in texts if re.fullmatch(r"[12]?\d(\.[1-5])?", text)}


def _plain_text(text: str) -> str:
    """Returns the text in lower case, with plain digits and signs for wide ones. ½ stays as it is."""
    if text.isascii():
        return text.lower()
    return unicodedata.normalize("NFKC", text.replace("½", "\0")).replace("\0", "½").lower()


def _match_times(text: str, style: TimeStyle) -> list[re.Match[str]]:
    """Returns a match for each time in a cell: none, one or two."""
    if style not in _CELLS:
        return []
    pattern = _CELLS[style]
    if match := pattern.fullmatch(text):
        return [] if _has_doubtful_letter(match, style) else [match]
    if style == "8:05" and (pair := _TWO_TIMES.fullmatch(text)):
        arrival = pattern.fullmatch(pair[1])
        departure = pattern.fullmatch(pair[2])
        if arrival and departure:
            return [arrival, departure]
    return []


def _has_doubtful_letter(match: re.Match[str], style: TimeStyle) -> bool:
    """Returns whether a letter before the time makes it likely to be something else."""
    if style != "8:05":
        return bool(match["before"])  # with no colon, it is as likely a train's name
    return match["before"] in ("o", "l", "i") and len(match["hour"]) == 1  # a slip for 0 or 1


def _half_day_words(matches: list[re.Match[str]]) -> dict[str, int]:
    """Returns the words for am and pm in a sheet. A lone a or p is one only where no hour is above 12."""
    has_twelve_hours = all(int(match["hour"]) <= 12 for match in matches)
    if has_twelve_hours and any(match["after"] == "p" for match in matches):
        return _HALF_DAY_WORDS | _HALF_DAY_LETTERS
    return _HALF_DAY_WORDS


def _cell_time(matches: list[re.Match[str]], half_days: dict[str, int]) -> CellTime:
    halves = [half_days.get(_word_beside(match)) for match in matches]
    return CellTime(
        times=tuple(map(_time_of_day, matches, halves)),
        names_half_day=any(half is not None for half in halves),
        passes=len(matches) == 1 and matches[0]["separator"] == "/",
    )


def _word_beside(match: re.Match[str]) -> str:
    """Returns the word that may say am or pm. Korean and Japanese put it before the time."""
    before = match["before"]
    if len(before) == 2 and not before.isascii():
        return before
    return re.sub(r"\W", "", match["after"])


def _time_of_day(match: re.Match[str], half_day_start: int | None) -> int:
    hour = int(match["hour"])
    if half_day_start is not None and hour <= 12:
        hour = hour % 12 + half_day_start
    seconds = int(match["second"] or 0)
    if match["half_minute"]:
        seconds += 30
    return hour * HOUR + int(match["minute"]) * MINUTE + seconds * SECOND

"""Writing a time in the way that a sheet writes its others."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from maxplan.formats.sheet import cells
from maxplan.timetable.values import DAY, HOUR, MINUTE, SECOND

_WIDE_DIGITS = str.maketrans("0123456789", "０１２３４５６７８９")
_OTHER_HALF = {"오전": "오후", "오후": "오전", "午前": "午後", "午後": "午前"}
_OTHER_LETTER = str.maketrans("apAP", "paPA")
_SHARE_DIGITS = 6  # at least, so that a share of a day is right to the second


class CellText(NamedTuple):
    """A cell that shows how to write times."""

    text: str
    keeps_marks: bool  # its footnote signs are of this very train and station


class Spelling:
    """The habits of one sheet, from the texts of its times."""

    def __init__(self, texts: Iterable[str]) -> None:
        distinct = set(texts)
        self._style = cells.style_of(distinct) or "8:05"
        self._times = cells.times_and_shares_in(distinct, self._style, among_times=True)
        clocks = [clock for text in sorted(distinct) for clock in self._clocks(text)]
        self._pads_hours = _pads_hours(
            clocks, has_half_days=any(time.names_half_day for time in self._times.values())
        )
        separators = Counter(clock["separator"] for clock in clocks if clock["separator"] not in ("/", "+"))
        self._separator = max(separators, key=separators.__getitem__, default=":")
        self._has_half_minutes = any(clock["half_minute"] for clock in clocks)
        times = [time for cell in self._times.values() for time in cell.times]
        self.counts_past_midnight = any(time >= DAY for time in times)
        self._has_seconds = any(time % MINUTE for time in times)
        self._has_seconds_field = any(clock["second"] for clock in clocks)
        # A cell with an arrival and a departure, if the sheet has any.
        self.pair = min((text for text, cell in self._times.items() if len(cell.times) == 2), default="")

    def _clocks(self, text: str) -> list[re.Match[str]]:
        return cells.clocks_in(self._in_full(text), self._style)

    def _in_full(self, text: str) -> str:
        """Returns "9.20" for "9.2", in a sheet that has lost such zeros."""
        is_cut_short = self._style == "8.05" and re.fullmatch(r"\d\d?(\.\d)?", text)
        return f"{float(text):.2f}" if is_cut_short else text

    def is_time(self, text: str) -> bool:
        return bool(self._clocks(text))

    def can_hold(self, time: int, sample: str, *, hides_seconds: bool) -> bool:
        """Returns whether a time is no finer than the sheet's."""
        if time % MINUTE == 0 or (self._has_half_minutes and time % MINUTE == 30 * SECOND):
            return True
        if time % SECOND:
            return False
        if not self._clocks(sample):  # a share of a day
            return self._has_seconds
        return self._has_seconds_field and (self._has_seconds or not hides_seconds)

    def write(self, times: Sequence[int], sample: CellText, *, passes: bool, on_dial: bool) -> str:
        """Returns the text for one time, or for an arrival and a departure. `on_dial` has hours from 1 to 12."""
        text = self._in_full(sample.text)
        clocks = self._clocks(text)
        if not clocks:
            return _as_share(times[0], text)
        if len(times) > len(clocks):
            return self.write(times, CellText(self.pair, False), passes=False, on_dial=on_dial)
        # Plain text is as long as the cell's own, unless that has such a sign as ℡.
        if len(clocks) == 1 and len(clocks[0].string) != len(text):
            text = clocks[0].string
        first_length = len(clocks[0].string)
        second_start = len(text) - len(clocks[-1].string)
        halves = [text[:first_length], text[second_start:]]
        texts = [
            self._rewrite(half, clock, time, keeps_marks=sample.keeps_marks, passes=passes, on_dial=on_dial)
            for half, clock, time in zip(halves, clocks, times)
        ]
        return text[first_length:second_start].join(texts)

    def _rewrite(
        self, text: str, clock: re.Match[str], time: int, *, keeps_marks: bool, passes: bool, on_dial: bool
    ) -> str:
        """Returns the text of one time, with other digits."""
        old = cells.times_in([clock.string], self._style).get(clock.string)
        names_half_day = bool(old and old.names_half_day) or self._has_lone_half_day_letter(text, clock)
        hour = time // HOUR
        new = self._minutes_and_seconds(clock, time)
        if names_half_day or on_dial:
            hour = (hour - 1) % 12 + 1
        if names_half_day:
            new |= _half_day_word(text, clock, is_afternoon=time % DAY >= 12 * HOUR)
        is_padded = len(clock["hour"]) == 2 if int(clock["hour"]) < 10 else self._pads_hours
        new["hour"] = f"{hour:02}" if is_padded else str(hour)
        if passes != (clock["separator"] == "/"):
            new["separator"] = "/" if passes else self._separator
        if not text[clock.start("hour")].isascii():
            new = {part: digits.translate(_WIDE_DIGITS) for part, digits in new.items()}
        start, end = (0, len(text)) if keeps_marks else _span_without_marks(clock, new)
        for part in sorted(new, key=clock.start, reverse=True):
            text = text[: clock.start(part)] + new[part] + text[clock.end(part) :]
            end += len(new[part]) - len(clock[part])
        return text[start:end]

    def _minutes_and_seconds(self, clock: re.Match[str], time: int) -> dict[str, str]:
        """Returns the new text for the parts of a time that follow its hour."""
        new = {"minute": f"{time // MINUTE % 60:02}"}
        seconds = time % MINUTE // SECOND
        if clock["second"]:
            new["second"] = f"{seconds:02}"
        elif seconds == 30 and self._has_half_minutes:
            new["minute"] += "½"
        elif seconds:
            new["minute"] += f"{'.' if self._style == '8.05' else ':'}{seconds:02}"
        if clock["half_minute"]:
            new["half_minute"] = ""
        return new

    def _has_lone_half_day_letter(self, text: str, clock: re.Match[str]) -> bool:
        """Returns whether an a or a p after the time says am or pm, which depends on the rest of the sheet."""
        known = self._times.get(text)
        return clock["after"] in ("a", "p") and bool(known and known.names_half_day)


def _pads_hours(clocks: list[re.Match[str]], *, has_half_days: bool) -> bool:
    """Returns whether a sheet writes 08:05, as against 8:05."""
    hours = [clock["hour"] for clock in clocks if int(clock["hour"]) < 10]
    if not hours:
        return not has_half_days
    return 2 * sum(len(hour) == 2 for hour in hours) >= len(hours)


def _half_day_word(text: str, clock: re.Match[str], *, is_afternoon: bool) -> dict[str, str]:
    """Returns the part of a time that says am or pm, with its new text."""
    part = "before" if clock["before"] in _OTHER_HALF else "after"
    word = text[clock.start(part) : clock.end(part)]
    was_afternoon = word[0] in "pP" or word in ("오후", "午後")
    if was_afternoon == is_afternoon:
        return {part: word}
    return {part: _OTHER_HALF.get(word) or word.translate(_OTHER_LETTER)}


def _span_without_marks(clock: re.Match[str], parts: Iterable[str]) -> tuple[int, int]:
    """Returns where a time starts and ends, with a unit such as 分 but no footnote sign."""
    end = max(map(clock.end, parts))
    if clock.string[end : end + 1] in ("分", "분"):
        end += 1
    return min(map(clock.start, parts)), end


def _as_share(time: int, sample: str) -> str:
    digits = max(len(sample) - 2, _SHARE_DIGITS)
    return f"{time / DAY:.{digits}f}".replace(".", "," if "," in sample else ".")

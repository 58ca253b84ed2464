"""Which days of the week a label names, in the languages of `words.py`. Monday is day 0."""

import re
from functools import lru_cache

from maxplan.files.decoding import folded_name

WHOLE_WEEK = frozenset(range(7))

# The words for each day, from Monday. A holiday counts as a Sunday.
_WEEK = (
    "monday mondays mon mo montag montags lundi lun lunes 월요일 月曜",
    "tuesday tuesdays tue tu di dienstag dienstags mardi martes 화요일 火曜",
    "wednesday wednesdays wed we mi mittwoch mittwochs mercredi mer miercoles 수요일 水曜",
    "thursday thursdays thu th do donnerstag donnerstags jeudi jeu jueves 목요일 木曜",
    "friday fridays fri fr freitag freitags vendredi ven viernes 금요일 金曜",
    "saturday saturdays sat sa samstag samstags samedi sam sabado sabados 토요일 土曜",
    "sunday sundays sun su so sonntag sonntags sonn dimanche dim domingo domingos 일요일 日曜 holiday holidays end feiertag feiertage "
    "feries festivo festivos 휴일 休日 祝日",
)
_SEVERAL_DAYS = {
    "weekday weekdays workday day wd mf sx werktag werktags werktage semaine laborable laborables 평일 주중 平日": frozenset(
        range(5)
    ),
    "weekend weekends wochenende 주말 土休 土日 週末": frozenset({5, 6}),
    "daily taglich quotidien diario 매일 毎日": WHOLE_WEEK,
}
_DAYS = {word: frozenset({day}) for day, words in enumerate(_WEEK) for word in words.split()}
_DAYS |= {word: days for words, days in _SEVERAL_DAYS.items() for word in words.split()}
_DAY_LETTERS = ("월화수목금토일", "月火水木金土日")
_UNTIL = {"-", "–", "~", "to", "bis", "au", "a"}
_EXCEPT = re.compile(r"\b(not|except|nicht|außer|sauf|excepto)\b|제외|운휴|運休|除く", re.IGNORECASE)
_SHORT_WORD = 3  # letters


@lru_cache(20_000)
def days_meant(label: str, *, in_title: bool = False) -> frozenset[int]:
    """Returns the days that a label names. Among the other words of a title, short ones such as "so" name none.

    >>> sorted(days_meant("Mo-Fr")), sorted(days_meant("금토일")), sorted(days_meant("平日 姪浜方面", in_title=True))
    ([0, 1, 2, 3, 4], [4, 5, 6], [0, 1, 2, 3, 4])
    """
    for letters in _DAY_LETTERS:
        if label and not label.strip(letters + " ,・"):
            return frozenset(letters.index(letter) for letter in label if letter in letters)
    days = _days_inside_words(label) | _days_as_words(label, in_title=in_title)
    if days and _EXCEPT.search(label):
        return WHOLE_WEEK - days
    return frozenset(days)


def _days_inside_words(label: str) -> set[int]:
    """Returns the days named in Korean or Japanese, which need no spaces around a word."""
    return {day for word, days in _DAYS.items() if not word.isascii() and word in label for day in days}


def _days_as_words(label: str, *, in_title: bool) -> set[int]:
    """Returns the days named by whole words, and by ranges such as "Mo-Fr"."""
    tokens = [folded_name(token) for token in re.findall(r"[^\W\d_]+|[-–~]", label)]
    has_other_words = any(token.isalpha() and token not in _DAYS and token not in _UNTIL for token in tokens)
    skips_short_words = in_title and has_other_words
    days: set[int] = set()
    for index, token in enumerate(tokens):
        if token not in _DAYS:
            continue
        if index >= 2 and tokens[index - 1] in _UNTIL and tokens[index - 2] in _DAYS:
            days |= _day_range(min(_DAYS[tokens[index - 2]]), max(_DAYS[token]))
        elif len(token) > _SHORT_WORD or not skips_short_words:
            days |= _DAYS[token]
    return days


def _day_range(first: int, last: int) -> set[int]:
    """Returns the days from `first` to `last`, which may lie in the next week."""
    if last < first:
        last += 7
    return {day % 7 for day in range(first, last + 1)}

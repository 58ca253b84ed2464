"""The errors that a user can cause, and the collecting of a file's mistakes."""

from collections.abc import Iterable
from typing import NamedTuple

MOST_PROBLEMS = 20


class MaxplanError(Exception):
    """Base of every error that maxplan raises on purpose."""


class InputError(MaxplanError, ValueError):
    """The input or a request is wrong. The command line exits with 2."""


class InfeasibleError(MaxplanError):
    """The input is sound, but the timetable cannot be made or does not hold. The command line exits with 1."""


class FileLine(NamedTuple):
    file: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


def error_at(place: FileLine, message: str, hint: str = "") -> InputError:
    return InputError(f"{place}: {message}" + (f"\n  {hint}" if hint else ""))


class Problems:
    """Collects mistakes, so that one run reports them all."""

    def __init__(self) -> None:
        self._found: dict[str, FileLine] = {}

    def add(self, place: FileLine, message: str, hint: str = "") -> None:
        self._found[str(error_at(place, message, hint))] = place
        if len(self._found) >= MOST_PROBLEMS:
            raise InputError(f"{self._report()}\nStopped after {MOST_PROBLEMS} mistakes; there may be more.")

    def raise_any(self) -> None:
        if self._found:
            raise InputError(self._report())

    def _report(self) -> str:
        return "\n".join(sorted(self._found, key=self._found.__getitem__))


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is most likely a slip for."""
    import difflib

    # difflib is slow on many or long words, and slips keep roughly their length.
    folded = {choice.casefold(): choice for choice in choices if abs(len(choice) - len(word)) < 5}
    key = word.casefold()
    if key in folded or len(key) > 100:
        return folded.get(key)
    pool = list(folded)
    if len(pool) > 2000:
        pool = [choice for choice in pool if choice[:3] == key[:3] or choice[-3:] == key[-3:]][:2000]
    return next((folded[match] for match in difflib.get_close_matches(key, pool, 1, cutoff)), None)


def suggest(word: str, choices: Iterable[str], heading: str = "Known") -> str:
    """A hint for an unknown word: the nearest choice, or else some of them."""
    choices = list(choices)
    if near := nearest(word, choices):
        return f"Did you mean {near}?"
    return f"{heading}: {some_of(choices, 14)}" if choices else ""


def some_of(names: Iterable[object], most: int = 8) -> str:
    """A list for a sentence, cut short where it is long."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def count_of(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

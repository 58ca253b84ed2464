"""The errors that a user can cause, and the words that their messages share."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

MOST_PROBLEMS = 20

_WORD = re.compile(r"[\w:]+")

_names_flags = ContextVar("names_flags", default=False)


class MaxplanError(Exception):
    """Base of every error that maxplan raises on purpose."""


class InputError(MaxplanError, ValueError):
    """The input or a request is wrong. The command line exits with 2."""


class InfeasibleError(MaxplanError):
    """The input is sound, but the timetable cannot be made or does not hold. The command line exits with 1."""


class FileLine(NamedTuple):
    file: str
    line: int = 0  # 0 where it is not known

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file


def error_at(place: FileLine, message: str, hint: str = "") -> InputError:
    """Returns an error that starts with its file and line, as a compiler's does."""
    text = f"{place}: {message}"
    if hint:
        text += f"\n  {hint}"
    return InputError(text)


class Problems:
    """Collects mistakes, so that one run reports them all."""

    def __init__(self) -> None:
        self._places: dict[str, FileLine] = {}  # by message

    def add(self, place: FileLine, message: str, hint: str = "") -> None:
        self._places[str(error_at(place, message, hint))] = place
        if len(self._places) >= MOST_PROBLEMS:
            raise InputError(f"{self._report()}\nStopped after {MOST_PROBLEMS} mistakes; there may be more.")

    def raise_any(self) -> None:
        if self._places:
            raise InputError(self._report())

    def _report(self) -> str:
        return "\n".join(sorted(self._places, key=self._places.__getitem__))


def option(name: str, value: object = None, *, flag: str | None = None) -> str:
    """Returns an option as the user types it: a parameter in Python, and a flag on the command line.

    `flag` is needed only where it is not the name with dashes.

    >>> option("max_wait"), option("period", "24h"), option("strict", True)
    ('`max_wait`', "period='24h'", 'strict=True')
    >>> with naming_flags():
    ...     option("max_wait"), option("period", "24h"), option("strict", True)
    ('--max-wait', '--period 24h', '--strict')
    """
    if not _names_flags.get():
        return f"`{name}`" if value is None else f"{name}={value!r}"
    flag = flag or "--" + name.rstrip("_").replace("_", "-")
    if value is None or value is True:
        return flag
    return f'{flag} "{value}"' if " " in str(value) else f"{flag} {value}"


def command(on_command_line: str, in_python: str) -> str:
    """Returns one of two ways to run something, for a hint: the one that fits this user."""
    return for_user(f"`maxplan {on_command_line}`", f"`maxplan.{in_python}`")


def for_user(on_command_line: str, in_python: str) -> str:
    """Returns the one of two texts that fits this user."""
    return on_command_line if _names_flags.get() else in_python


@contextmanager
def naming_flags() -> Iterator[None]:
    """Within this, `option` and `command` speak of the command line."""
    token = _names_flags.set(True)
    try:
        yield
    finally:
        _names_flags.reset(token)


def missing_extra(task: str, packages: Iterable[str], extra: str) -> InputError:
    """Returns the error for a task whose optional packages are not installed."""
    return InputError(
        f"{task} need {', '.join(packages)}, which the extra maxplan[{extra}] brings.\n"
        f"  In maxplan's folder, run: pip install '.[{extra}]' (or, with pipx: pipx install --force '.[{extra}]')"
    )


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """Returns the choice that `word` is most likely a slip for, if any."""
    import difflib

    # difflib is slow on many or long words, and a slip keeps roughly its length.
    by_key = {choice.casefold(): choice for choice in choices if abs(len(choice) - len(word)) < 5}
    key = word.casefold()
    if key in by_key or len(key) > 100:
        return by_key.get(key)
    pool = list(by_key)
    if len(pool) > 2000:
        pool = [choice for choice in pool if choice[:3] == key[:3] or choice[-3:] == key[-3:]][:2000]
    matches = difflib.get_close_matches(key, pool, 1, cutoff)
    return by_key[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str], heading: str = "Known") -> str:
    """Returns a hint for an unknown word: the nearest choice, or else some of them."""
    choices = list(choices)
    near = nearest(word, choices)
    fuller = _with_all_words(word, choices)
    if fuller and near not in fuller and (near or "").casefold() != word.casefold():
        near = min(fuller, key=len)
    if near:
        return f"Did you mean {near}?"
    return f"{heading}: {some_of(choices, 14)}" if choices else ""


def _with_all_words(typed: str, choices: list[str]) -> list[str]:
    """Returns the choices that have each typed word, in that order. A time such as 06:55 is one word."""
    words = _WORD.findall(typed.casefold())

    def has_all(choice: str) -> bool:
        left = iter(_WORD.findall(choice.casefold()))
        return all(word in left for word in words)

    return [choice for choice in choices if words and words[-1] in choice.casefold() and has_all(choice)]


def some_of(names: Iterable[object], most: int = 8) -> str:
    """Returns a list for a sentence, cut short where it is long."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def count_of(number: int, noun: str) -> str:
    """Returns such as "1 train" or "1,200 trains"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"

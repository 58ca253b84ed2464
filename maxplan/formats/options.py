"""An option of a format, declared once for Python and for the command line."""

import datetime
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from maxplan.errors import InputError, option, suggest
from maxplan.timetable import values
from maxplan.timetable.from_python import text_of


class Option(NamedTuple):
    name: str  # in Python; the flag is the same with dashes
    help: str
    metavar: str = ""
    # From the text that was given to the value. It raises ValueError, worded to follow that text.
    read: Callable[[str], Any] = str
    kind: Literal["value", "list", "switch"] = "value"
    choices: Sequence[str] = ()
    default: Any = None
    takes_timetable: bool = False  # in Python, in place of a file's name
    is_hidden: bool = False  # no user gives it: a study does, from its own tables

    @property
    def key(self) -> str:
        """What a study calls it. The name may end in _, only so that Python can take it."""
        return self.name.rstrip("_")

    @property
    def names_file(self) -> bool:
        return self.metavar in ("FILE", "NETWORK")

    def value_of(self, given: Any) -> Any:
        """Returns the value of what a user gave. None stands for nothing."""
        if self.kind == "switch":
            return bool(given)
        if self.kind == "list":
            return tuple(map(self._one_value, _as_list(given)))
        if self.takes_timetable and not isinstance(given, str | os.PathLike):
            return given
        return self.default if given is None else self._one_value(given)

    def _one_value(self, given: Any) -> Any:
        text = text_of(given)
        if self.choices and text not in self.choices:
            raise InputError(f"{option(self.name)}: '{text}' is not one of {', '.join(self.choices)}")
        try:
            return self.read(text)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{option(self.name)}: '{text}' {error}") from None


def _as_list(given: Any) -> list[Any]:
    """One value serves as a list of one. A dictionary, or a list of pairs, stands for texts such as A=B."""
    if given is None:
        return []
    if isinstance(given, Mapping):
        given = given.items()
    elif isinstance(given, str) or not isinstance(given, Iterable):
        given = [given]
    return ["=".join(map(str, item)) if isinstance(item, tuple | list) else item for item in given]


def shown(options: Sequence[Option]) -> list[Option]:
    """Returns the options that a user may give."""
    return [declared for declared in options if not declared.is_hidden]


def values_of(options: Sequence[Option], given: Mapping[str, Any], owner: str) -> dict[str, Any]:
    """Returns each option's value by its name. `owner` says in an error whose options these are."""
    names = [declared.name for declared in options]
    for name in given:
        if name not in names:
            hint = (
                suggest(name, [declared.name for declared in shown(options)], "Its options are")
                or "It has none."
            )
            raise InputError(f"{owner} has no option {option(name)}. {hint}")
    return {declared.name: declared.value_of(given.get(declared.name)) for declared in options}


def length_of_time(text: str) -> int:
    """Returns ticks. A bare number is minutes."""
    ticks = values.duration(text, "min")
    if ticks < 0:
        raise ValueError("is negative")
    return ticks


def time_above_zero(text: str) -> int:
    ticks = length_of_time(text)
    if ticks == 0:
        raise ValueError("must be above 0")
    return ticks


def time_or_none(text: str) -> int | None:
    return None if text.strip().lower() == "none" else length_of_time(text)


def time_of_day(text: str) -> int:
    if ":" not in text or text.strip().startswith("-"):
        raise ValueError("is not a time of day: write it as 06:00")
    return values.duration(text, "min", clock=True)


def share(text: str) -> Fraction:
    """Returns a percentage, with or without its sign, as a share of 1."""
    return values.number(text.strip().removesuffix("%")) / 100


def date(text: str) -> datetime.date:
    """Takes 2024-01-31 and 20240131; and a program's moment, for its day."""
    match = re.fullmatch(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)(?: \d\d:\d\d:\S+)?", text.strip())
    return values.date("-".join(match.groups()) if match else text)


def heading_of_role(roles: Sequence[str]) -> Callable[[str], tuple[str, str]]:
    """Returns a reader of ROLE=NAME, which names the column that has a role."""

    def read(text: str) -> tuple[str, str]:
        role, _, heading = text.partition("=")
        role = role.strip().lower()
        if role not in roles or not heading.strip():
            raise ValueError(f"is not ROLE=NAME, where ROLE is one of {', '.join(roles)}")
        return role, heading.strip()

    return read

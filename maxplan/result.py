"""What the result of every analysis can do: show itself, and give its figures as a dictionary or as tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    import pandas


class Result:
    """Base of all results. A result holds figures only. The module that `presenter` names puts them into words.

    That module is looked up by its name when it is first needed, so an analysis never imports one.
    """

    presenter: ClassVar[str]  # within `maxplan.present`, such as "delay.hotspots"

    def to_dict(self) -> dict[str, Any]:
        """Returns what the command prints with `--format json`, as plain dictionaries, lists and numbers."""
        answer: dict[str, Any] = _views().as_dict(self)
        return answer

    def to_frame(self, name: str | None = None) -> "pandas.DataFrame":
        """Returns one of the lists of `to_dict` as a pandas table; with no name, the main one."""
        return _views().as_frame(self, name)

    def __str__(self) -> str:
        return str(_views().as_text(self))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {_views().as_answer(self)}>"

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        return str(_views().as_html(self))


def _views() -> Any:
    return import_module("maxplan.present.views")

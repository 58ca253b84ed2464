"""Keeping Ctrl-C alive during a long call into a solver."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_WAIT = 0.2  # seconds; on Windows, an endless wait would not be interrupted either


def interruptible(
    solve: Callable[_Arguments, _Result], *arguments: _Arguments.args, **options: _Arguments.kwargs
) -> _Result:
    """Returns what `solve` returns, but lets Ctrl-C end the wait for it.

    Python handles a signal only between its own steps. So another thread makes the call, while this one waits.
    """
    outcome: Future[_Result] = Future()

    def work() -> None:
        try:
            outcome.set_result(solve(*arguments, **options))
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(_WAIT)
    return outcome.result()

"""Keeping Ctrl-C alive during a long call into a solver."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any


def interruptible(solve: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Python handles a signal only between its own steps, so the call is made by a thread while this one waits."""
    outcome: Future[Any] = Future()

    def work() -> None:
        try:
            outcome.set_result(solve(*arguments, **options))
        except Exception as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.2)  # on Windows, an endless wait would not be interrupted either
    return outcome.result()

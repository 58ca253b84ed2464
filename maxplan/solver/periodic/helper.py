"""A second search in a process of its own.

It is started as a new program, not forked or spawned: so it needs no guard in the caller's script, and it is safe beside threads.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from maxplan.solver.periodic.decide import Verdict
from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.runner import SearchTask, run


class Helper:
    def __init__(self, task: SearchTask, effort: Effort) -> None:
        self.news: SimpleQueue[Verdict] = SimpleQueue()
        home = str(Path(__file__).parents[3])
        program = f"import sys; sys.path.append({home!r}); from {__name__} import serve; serve()"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("MAXPLAN_DEBUG") else subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the caller alone
        )
        self.thread = threading.Thread(target=self._listen, args=(task, effort), daemon=True)
        self.thread.start()

    def _listen(self, task: SearchTask, effort: Effort) -> None:
        assert self.process.stdin and self.process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((task, effort.deadline, effort.sweeps), self.process.stdin)
            self.process.stdin.flush()
            while True:
                self.news.put(pickle.load(self.process.stdout))

    def stop(self) -> None:
        self.process.kill()
        self.thread.join()
        with suppress(OSError), self.process:
            pass  # closes the pipes, and waits


def serve() -> None:
    task, deadline, sweeps = pickle.load(sys.stdin.buffer)

    def tell(news: Verdict) -> None:
        pickle.dump(news, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def end_with_the_caller() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    threading.Thread(target=end_with_the_caller, daemon=True).start()
    run(task, Effort(deadline, sweeps), tell)

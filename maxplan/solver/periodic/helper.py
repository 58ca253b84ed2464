"""A second search in a process of its own.

It is started as a new program, not forked or spawned. So it needs no guard in the caller's script, and it is
safe beside threads.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from maxplan.solver.periodic.effort import Effort
from maxplan.solver.periodic.problem import Finding
from maxplan.solver.periodic.runner import SearchTask, run

# The new program's path may hold another copy of maxplan, or none. So it takes the package from the caller's
# folder. That folder is not put on the path, where its other files could hide a library.
_PROGRAM = f"""
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec

spec = PathFinder.find_spec("maxplan", [sys.argv[1]])
sys.modules["maxplan"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["maxplan"])

from {__name__} import serve

serve()
"""
_PACKAGE_HOME = Path(__file__).absolute().parents[3]


class Helper:
    """Starts a runner in another process. What that finds arrives in `news`."""

    def __init__(self, task: SearchTask, effort: Effort) -> None:
        self.news: SimpleQueue[Finding] = SimpleQueue()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(_PACKAGE_HOME)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("MAXPLAN_DEBUG") else subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the caller alone
        )
        self.thread = threading.Thread(target=self._listen, args=(task, effort), daemon=True)
        self.thread.start()

    def stop(self) -> None:
        self.process.kill()
        self.thread.join()
        with suppress(OSError), self.process:
            pass  # closes the pipes, and waits

    def _listen(self, task: SearchTask, effort: Effort) -> None:
        """Sends the task, and collects the findings until the process ends."""
        assert self.process.stdin and self.process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((task, effort.deadline, effort.sweeps), self.process.stdin)
            self.process.stdin.flush()
            while True:
                self.news.put(pickle.load(self.process.stdout))


def serve() -> None:
    """Runs the task that comes on standard input, and writes the findings to standard output."""
    task, deadline, sweeps = pickle.load(sys.stdin.buffer)

    def tell(finding: Finding) -> None:
        pickle.dump(finding, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def end_with_the_caller() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the caller's end of the pipe closes
        os._exit(0)

    threading.Thread(target=end_with_the_caller, daemon=True).start()
    run(task, Effort(deadline, sweeps), tell)

"""Times the cycle time in whichever maxplan is on the path, so it uses only what every release has.

The argument is a file with the arguments of `from_arrays`. It prints the CPU seconds of one call, and the answer.
"""

import sys
import time

import numpy as np

import maxplan

CALLS = 3

if __name__ == "__main__":
    arguments = dict(np.load(sys.argv[1]))
    if "period" in arguments:
        arguments["period"] = int(arguments["period"])
    maxplan.cycle_time(maxplan.from_arrays(**arguments))  # imports are not timed
    start = time.process_time()
    for _ in range(CALLS):
        answer = maxplan.cycle_time(maxplan.from_arrays(**arguments))
    print((time.process_time() - start) / CALLS, answer)

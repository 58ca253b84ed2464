"""Times the cycle time in whichever maxplan is on the path, so it uses only what every release has.

The argument is a file with the arguments of `from_arrays`. For each line of input, it prints the CPU seconds
of one call, and the answer.
"""

import sys
import time

import numpy as np

import maxplan

if __name__ == "__main__":
    arguments = dict(np.load(sys.argv[1]))
    if "period" in arguments:
        arguments["period"] = int(arguments["period"])
    for _ in sys.stdin:
        start = time.process_time()
        answer = maxplan.cycle_time(maxplan.from_arrays(**arguments))
        print(time.process_time() - start, answer, flush=True)

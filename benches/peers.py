"""Runs the twin of a program on CPython. Usage: peers.py NAME SIZE.

The twin's output goes to the standard output, and the seconds that it took to the standard error.
"""

import contextlib
import importlib.util
import io
import pathlib
import sys
import time

sys.setrecursionlimit(10**8)
sys.dont_write_bytecode = True
spec = importlib.util.spec_from_file_location("twin", pathlib.Path(__file__).parent / "programs" / f"{sys.argv[1]}.py")
twin = importlib.util.module_from_spec(spec)
spec.loader.exec_module(twin)
with contextlib.redirect_stdout(io.StringIO()):
    for _ in range(20):  # CPython specializes a function only after a few calls.
        twin.run(3)
started = time.process_time()
print(twin.run(int(sys.argv[2])), flush=True)
print(time.process_time() - started, file=sys.stderr)

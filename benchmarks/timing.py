"""Time things side by side, and measure a child process."""

import subprocess
import sys
import time

import numpy as np

_PEAK_MEMORY = "\nprint([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def side_by_side(*functions, rounds=7):
    """The median time of each, taking turns after one warm-up so that all meet the same machine."""
    return np.median([[seconds(function) for function in functions] for _ in range(rounds + 1)][1:], axis=0)


def in_new_process(code):
    """Wall time in seconds and peak memory in MB. Linux only."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code + _PEAK_MEMORY], check=True, capture_output=True, text=True)
    return time.perf_counter() - start, int(done.stdout.split()[-1]) / 1024

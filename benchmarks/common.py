"""What the benchmarks share."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import highspy
import numpy as np

import ufls_dsl
from ufls_dsl.shipped_files import shipped_folder

MODELS = shipped_folder("models")


def gb2030(*overrides):
    return ufls_dsl.load(MODELS / "gb2030.ufls", overrides)


def use_one_thread():
    """HiGHS keeps a pool of threads, which its first run sizes."""
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.run()


def peak_mb(who=resource.RUSAGE_SELF):
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def in_fresh_process(function, *arguments):
    """So that the peak memory is the function's own."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def timed_simulation(model, out=None):
    """The run, and at the end of each step the seconds gone and the peak memory."""
    use_one_thread()
    marks, began = [], time.perf_counter()

    def mark(done, total):
        marks.append((time.perf_counter() - began, peak_mb()))

    run = ufls_dsl.simulate(model, out, progress=mark)
    seconds, memory = np.array(marks).T
    return run, seconds, memory

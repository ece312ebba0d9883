"""Giving back the memory of a large run, so that the next one does not start on top of it."""

import ctypes
import gc
import sys


def free_memory() -> None:
    # Python looks for cycles by the number of containers, and a million numbers are in only one.
    gc.collect()
    # glibc keeps what each thread has freed. Other C libraries have no such function.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)

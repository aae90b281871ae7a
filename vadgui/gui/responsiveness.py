"""Settings of the interpreter that keep the GUI thread from waiting on background work."""

import ctypes
import gc
import os
import platform
import sys
import threading
import time

from threadpoolctl import threadpool_limits

_SWITCH_SECONDS = 1e-5
_SLOW_COLLECTION_SECONDS = 0.008
_M_ARENA_MAX = -8
_DRAWING_SECONDS, _LONGEST_PAUSE_SECONDS = 0.015, 0.08


class _Freezer:
    """A full garbage collection stops every thread, for 0.3 s once numba and scikit-learn are loaded.

    So what survives a slow one, which is nearly all modules and compiled code, is left out of later ones.
    It is still freed when its last reference goes.
    """

    def __init__(self) -> None:
        self._began = 0.0

    def __call__(self, phase: str, details: dict[str, int]) -> None:
        if details["generation"] == 2 and phase == "start":
            self._began = time.thread_time()
        elif details["generation"] == 2 and time.thread_time() - self._began > _SLOW_COLLECTION_SECONDS:
            gc.freeze()


class _RightOfWay:
    """Importing and compiling are pure Python, and would take the lock after each of a lane's calls into Qt.

    They report no progress, so they are paused from the garbage collector, which they set off all the time.
    """

    def __init__(self) -> None:
        self._until = 0.0

    def claim(self) -> None:
        """The GUI thread is about to draw."""
        self._until = time.monotonic() + _DRAWING_SECONDS

    def give(self) -> None:
        """Pause this thread until the drawing is over, but not for long."""
        deadline = time.monotonic() + _LONGEST_PAUSE_SECONDS
        while (left := min(self._until, deadline) - time.monotonic()) > 0:
            time.sleep(left)

    def __call__(self, phase: str, _details: dict[str, int]) -> None:
        if phase == "start" and threading.current_thread() is not threading.main_thread():
            self.give()


right_of_way = _RightOfWay()


def favour_this_thread() -> None:
    # Detectors already run side by side; BLAS's own threads would only spin on the same cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threadpool_limits(1, "blas")
    if platform.libc_ver()[0] == "glibc":  # it would keep freed memory in a heap for each thread
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)
    # It waits for the interpreter lock after each call into Qt or numpy; keep those waits short.
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()
    gc.set_threshold(*gc.get_threshold()[:2], 1)  # frequent full collections are short ones
    gc.callbacks.extend([right_of_way, _Freezer()])

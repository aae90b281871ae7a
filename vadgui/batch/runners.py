"""Where a sweep's tasks run: on this machine's cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from vadgui.batch.sweep import Done, Task, perform
from vadgui.errors import VadguiError, describe

_CONNECT_SECONDS = 10


def _bind_to_parent() -> None:
    """A worker leaves Ctrl+C to the parent, and does not outlive it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def on_cores(workers: int, tasks: Sequence[Task]) -> Iterator[tuple[Task, Done]]:
    """Yield each task as it ends. A single worker is this process itself."""
    workers = min(workers, len(tasks))
    if workers <= 1:
        for task in tasks:
            yield task, perform(task)
        return
    pool = ProcessPoolExecutor(
        max_workers=workers, mp_context=multiprocessing.get_context("spawn"), initializer=_bind_to_parent
    )
    try:
        futures = {pool.submit(perform, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise VadguiError("a worker died, perhaps for lack of memory; resume with fewer --workers") from None
    finally:
        pool.shutdown(cancel_futures=True)


def on_dask(address: str, tasks: Sequence[Task]) -> Iterator[tuple[Task, Done]]:
    """Yield each task as it ends. The workers need vadgui, and the files under the same paths."""
    try:
        import distributed
    except ImportError:
        raise VadguiError('--scheduler needs Dask. To get it: pip install "dask[distributed]"') from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise VadguiError(f"{address}: no Dask scheduler answers there: {describe(error)}") from None
    with client:
        # Earlier tasks go first, so that a worker mostly stays with the recording that it has loaded.
        futures = {
            client.submit(perform, task, pure=False, priority=-index): task
            for index, task in enumerate(tasks)
        }
        for future in distributed.as_completed(list(futures)):
            task = futures.pop(future)
            if failure := future.exception():
                yield task, Done(tallies={}, problems=[f"{task.name}: {describe(failure)}"])
            else:
                yield task, future.result()
